#include <stddef.h>
#include "show.h"

typedef int (*operation)(int, int);
static int add(int a, int b) { return a + b; }
static int sub(int a, int b) { return a - b; }
static operation table[] = { add, &sub };
static operation pick(int i) { return i ? sub : add; }
static int odd(unsigned n);
static int even(unsigned n) { return n == 0 || odd(n - 1); }
static int odd(unsigned n) { return n != 0 && even(n - 1); }
static int counter(void) { static int calls = 10; return calls++; }
static __thread int own = 4;

/* Each call needs a slot of its own. */
static int sum_chain(int depth, int *outer)
{
    int mine = depth;
    if (depth == 0)
        return *outer;
    int below = sum_chain(depth - 1, &mine);
    return below + mine + *outer;
}

static void bump(int *p) { ++*p; }
static int by_parameter(int n) { bump(&n); return n; }

static int classify(long n)
{
    int r = 0;
    switch (n) {
    case 0: r += 1;
    case 1: r += 2; break;
    default: r = -1; break;
    case 5 ... 7:
        switch (n & 1) { case 1: return 50; }
        r = 60;
        break;
    case -1: case 1L << 40: { r = 9; }
    }
    return r;
}

static int duff(int count)
{
    int n = (count + 3) / 4, steps = 0;
    switch (count % 4) {
    case 0: do { steps++;
    case 3:      steps++;
    case 2:      steps++;
    case 1:      steps++;
            } while (--n > 0);
    }
    return steps;
}

#define FIRST_OVER(limit) ({ __label__ found; int i; for (i = 0;; i++) if (i * i > (limit)) goto found; found: i; })
#define GLUE(a, b) a##b
#define COUNT(...) (sizeof((int[]){ __VA_ARGS__ }) / sizeof(int))

int main(void)
{
    for (long n = -1; n < 9; n++)
        show(classify(n));
    show(classify(1L << 40)); show(duff(7)); show(duff(8));
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        show(table[i](7, 2) + (*pick(i))(10, 1));
    show(pick(0) == add); show(even(9)); show(counter()); show(counter()); show(own++); show(own);
    int start = 100;
    show(sum_chain(3, &start)); show(by_parameter(1));
    int i = 0, total = 0;
    while (1) {
        if (++i % 2) continue;
        if (i > 8) break;
        int i = 3;
        total += i;
    }
    do { if (i-- % 3) continue; total++; } while (i);
    show(total);
again:
    if (total-- > 13) goto again;
    goto inside;
    if (0) {
inside:
        show(total);
    }
    show(FIRST_OVER(10)); show(FIRST_OVER(50)); show(GLUE(to, tal)); show(COUNT(4, 5, 6)); show(sizeof __func__); show(__LINE__);
    total > 0 ? show(1) : show(2);
}

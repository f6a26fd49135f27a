#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include "show.h"

#define layout(type) (show(sizeof(type)), show(_Alignof(type)))
#define wide(v) (show(v), show((unsigned __int128)(v) >> 64))

struct __attribute__((packed)) tight { char a; int b; short c; };
struct member { char a; long b __attribute__((unused, packed, deprecated)); char c; int d __attribute__((aligned(sizeof(long) * 2))); };
struct [[gnu::packed]] fields { unsigned a : 3, b : 12; unsigned char c : 7; int d : 10; };
struct shares { char a; int b : 4, c : 9; char d; };
#pragma pack(push, 2)
struct by_pragma { char a; long b; };
#pragma pack(pop)
struct after_pragma { char a; long b; } __attribute__((aligned(32)));
typedef uint32_t loose __attribute__((aligned(1)));
typedef int word __attribute__((__mode__(__word__))), vector __attribute__((vector_size(16)));
enum __attribute__((packed)) small { ONE = 1, MANY = 200 };
typedef union { int *i; long *l; } either __attribute__((transparent_union));

static int order;
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
static void __attribute__((constructor(101))) first(void) { order = order * 10 + 1; }
__attribute__((destructor)) static void last(void) { show(order); }
int real(void) { return 5; }
int other_name(void) __attribute__((alias("real")));
extern int absent(void) __attribute__((weak));
static int through(either e) { return *e.i; }
static int old(a, b) long a; char *b; { return a + *b; }

struct pair { long a; int b; };
static long add_up(int count, va_list list)
{
    long sum = 0;
    while (count--)
        sum += va_arg(list, int);
    return sum;
}
static long sum(int count, ...)
{
    va_list list, copy;
    va_start(list, count);
    struct pair p = va_arg(list, struct pair);
    long total = p.a + p.b + *va_arg(list, char *);
    va_copy(copy, list);
    total += add_up(count, copy) * 100 + va_arg(list, int);
    va_end(list);
    return total;
}

static int corner(int rows, int columns, int m[rows][columns]) { return m[rows - 1][columns - 1] + sizeof(m[0]); }
static void variable(int n)
{
    typedef int row[n + 1];
    row m[n];
    n *= 2;
    for (int i = 0; i < n / 2; i++)
        for (int j = 0; j <= n / 2; j++)
            m[i][j] = 10 * i + j;
    show(sizeof m), show(sizeof(long[n])), show(corner(n / 2, n / 2 + 1, m)), show(&m[2] - &m[0]);
}

static void note(int *p) { show(*p); }
static int cleaned(int n)
{
    __attribute__((cleanup(note))) int outer = 100;
    for (int i = 0; i < 4; i++) {
        int inner __attribute__((cleanup(note))) = i;
        if (i == 0)
            continue;
        if (i == n)
            goto out;
        if (i == 2)
            break;
    }
    return outer++;
out:
    return -1;
}

static __int128 square(__int128 x) { return x * x; }
static unsigned __int128 big = (unsigned __int128)3 << 100 | 7;
static struct { int n, more[]; } flexible = { 2, { 8, 9 } };
static struct { double ratio; int n; } floats = { 0.5, 1e3 }, copy;

int main(void)
{
    layout(struct tight), layout(struct member), layout(struct fields), layout(struct shares), layout(struct by_pragma);
    layout(struct after_pragma), layout(loose), layout(word), layout(vector), layout(enum small), layout(long double), layout(__int128);
    show(offsetof(struct member, c)), show(offsetof(struct member, d));

    static struct tight t = { 1, 2, 3 };
    struct tight *volatile p = &t;
    p->b += p->c, show(p->b);
    struct fields f = { 5, 4000, 100, -300 };
    f.b++, f.c += 30, show(f.a), show(f.b), show(f.c), show(f.d);
    struct shares s = { 1, -2, 200, 4 };
    s.c++, show(s.a), show(s.b), show(s.c), show(s.d);

    int seven = 7;
    [[maybe_unused]] typeof(const int *) q = &seven;
    const __auto_type r = *q;
    show(order), show(other_name()), show(!absent), show(through(&seven)), show(old(2L, "a")), show(r);
    show(sum(3, (struct pair){ 1, 2 }, "a", (char)4, 5, 6));
    variable(3);
    show(cleaned(1)), show(cleaned(3));

    wide(square(-(1L << 40))), wide(big / 10), wide(big % 1000003), wide(-(__int128)big / 7), wide(big++), wide(~big), show(big > 0 ? 1 : 2);
    show(flexible.more[1]);
    copy = floats, show(copy.n), show((int)(2.5 * 3));

    unsigned char narrow;
    long full;
    show(__builtin_add_overflow(200, 100, &narrow)), show(narrow), show(__builtin_sub_overflow(1u, 2, &full)), show(full);
    show(__builtin_mul_overflow(~0ul, ~0ul, &full)), show(full), show(__builtin_smull_overflow(1L << 31, seven, &full));
    show(__builtin_bswap16(0x1234)), show(__builtin_bswap32(seven)), show(__builtin_bswap64(0x0102030405060708)), show(__builtin_parity(seven));
    return 0;
}

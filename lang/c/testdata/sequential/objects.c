#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include "show.h"

struct point { short x; long y; };
struct line { struct point ends[2]; char name[4]; };
struct pair { int a, b; };
union word { int32_t s; uint32_t u; };
union halves { uint64_t all; struct { uint32_t low, high; }; };
struct flags { unsigned a : 3, : 0, b : 5; int c : 4; };
struct node { struct node *next; int value; long extra[]; };
struct padded { char c; _Alignas(64) int i; };
struct tight { char c; int i; } __attribute__((packed));

struct line sketch = { { { 1, 2 }, [1].y = 4 }, "ab" };
struct line flat = { 1, 2, 3, 4, { 'x' } };
int grid[][3] = { { 1 }, 4, 5, 6, [3] = { [1 ... 2] = 8 } };
int *corner = &grid[1][2], *loose = (int[]){ 7, 8 };
struct node ring = { &ring, 3 };
const char *greeting = "h\151" "\x21";
struct flags global_flags = { 9, 17, -2 };
union word global_word = { .s = -1 };

static struct pair swapped(struct pair p) { return (struct pair){ p.b, p.a }; }
static struct line reversed(struct line l) { struct point t = l.ends[0]; l.ends[0] = l.ends[1]; l.ends[1] = t; return l; }
static int total(const int values[], int n) { int sum = 0; while (n--) sum += *values++; return sum; }
#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

int main(void)
{
    show(sizeof(struct line)); show(offsetof(struct line, ends[1].y)); show(sizeof grid); show(sizeof(struct flags));
    show(sizeof(struct node)); show(sizeof(struct padded)); show(_Alignof(struct padded)); show(sizeof(struct tight));
    show(sketch.ends[1].x); show(sketch.ends[1].y); show(sketch.name[1]); show(sketch.name[3]); show(flat.ends[1].x); show(*flat.name);
    show(*corner); show(corner - grid[0]); show(corner[-1]); show(2[grid[3]]); show(loose[1]); show(ring.next->next->value);
    for (const char *c = greeting; *c; c++) show(*c);

    struct pair p = { 1, -2 }, q = swapped(p);
    show(q.a); show(swapped(q).b); p = (struct pair){ p.b, p.a }; show(p.a); show(p.b); show((q.a < 0 ? p : q).b);
    struct line back = reversed(sketch);
    show(back.ends[0].y); show(reversed(back).ends[0].x); flat = back; show(flat.ends[1].y); show(flat.name[0]);

    int small[5] = { 1, 2 }, escapes[4] = { [2] = 5, 6 };
    for (int i = 2; i < 5; i++) small[i] = small[i - 1] + small[i - 2];
    show(small[4]); show(total(escapes, 4));
    int picked[3] = { 10, 20, 30 }; show(picked[ring.value - 1]);
    struct point points[2] = { 0 };
    for (int i = 0; i < 2; i++) { points[i].x = i - 1; points[i].y += i + 5; }
    show(points[0].x); show(points[1].y);
    int n = ring.value, varying[n];
    for (int i = 0; i < n; i++) varying[i] = i * i;
    show(total(varying, n));

    union word w = { -2 }; show(w.u); w.u = 1u << 31; show(w.s); show(global_word.u);
    union halves h = { .all = 0x1122334455667788 }; h.low++; show(h.high); show(h.all); h.high = -1; show(h.all);
    struct flags f = { .c = 7 }; f.c++; show(f.c); show(f.a = 13); f.b -= 1; show(f.b); show(f.a - 6 < 0);
    show(global_flags.a); show(global_flags.b); global_flags.b++; show(global_flags.c); show(global_flags.b);

    struct node *node = malloc(sizeof *node + 2 * sizeof(long));
    node->value = 9; node->extra[1] = -4; node->next = (struct node *)((uintptr_t)node | 1);
    show((uintptr_t)node->next & 1); show(((struct node *)((uintptr_t)node->next & ~1UL))->extra[1]);
    show(container_of(&node->value, struct node, value) == node); free(node); free(NULL);

    struct point *many = calloc(100, sizeof *many), *copy = malloc(100 * sizeof *copy);
    show(many[99].y); memset(many, 0xff, 90 * sizeof *many); show(many[89].x); show(many[90].y);
    memcpy(copy, many, n * sizeof *many); show(copy[2].y); show(&many[7] - many); show(many + 1 > many);
    memset(&p, 1, sizeof p); show(p.b); memcpy(&h, &p, sizeof h); show(h.all);
    memset(small, 0, 2 * sizeof(int)); show(small[1]); show(small[2]);
    char text[] = "abc"; memcpy(text, "xy", 2); show(text[1]); show(sizeof text);
}

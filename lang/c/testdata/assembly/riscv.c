#include "check.h"

static u32 word = 0x80000000;
static u64 quad;

static u32 compare_and_swap(u32 *p, u32 expected, u32 value)
{
    u32 old, failed;
    asm volatile("0: lr.w.aq %0, %2\n bne %0, %z3, 1f\n sc.w.rl %1, %z4, %2\n bnez %1, 0b\n1:"
                 : "=&r"(old), "=&r"(failed), "+A"(*p) : "rJ"(expected), "rJ"(value) : "memory");
    return old;
}

int main(void)
{
    u64 r;
    assert(compare_and_swap(&word, 1, 2) == 0x80000000 && word == 0x80000000);
    assert(compare_and_swap(&word, 0x80000000, 0) == 0x80000000 && word == 0);
    asm volatile("amoadd.d.aqrl %0, %2, %1" : "=r"(r), "+A"(quad) : "r"(6UL) : "memory");
    asm volatile("ld %0, 0(%1); add%i2 %0, %0, %2; slli %0, %0, 2; sd %0, (%1)" : "=&r"(r) : "r"(&quad), "rI"(1) : "memory");
    assert(quad == 28);
    asm volatile("fence rw, w; fence.tso # two of them\n .int 0x0100000F" ::: "memory");
    return 0;
}

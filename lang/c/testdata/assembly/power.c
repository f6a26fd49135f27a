#include "check.h"

static u32 word = 4;
static u64 quad;

static u32 compare_and_swap(u32 *p, u32 expected, u32 value)
{
    u32 old;
    asm volatile("lwsync; 1: lwarx %0, 0, %1; cmpw 0, %0, %3; bne- 2f; stwcx. %2, 0, %1; bne- 1b; isync; 2:"
                 : "=&r"(old) : "r"(p), "r"(value), "r"(expected) : "memory", "cc");
    return old;
}

int main(void)
{
    u64 r;
    assert(compare_and_swap(&word, 1, 2) == 4 && word == 4);
    assert(compare_and_swap(&word, 4, 9) == 4 && word == 9);
    asm volatile("1: ldarx %0, %y1; addic %0, %0, -3; stdcx. %0, %y1; bne 1b" : "=&r"(r), "+Z"(quad) :: "cc", "xer");
    assert(quad == -3UL);
    asm volatile("lwz%U1%X1 %0, %1; subf %0, %2, %0; slwi %0, %0, 4; ori %0, %0, 1" : "=&r"(r) : "m"(word), "r"(2UL));
    assert(r == 113);
    asm volatile("andi. %0, %0, 2; beq 1f; trap; 1: cmpldi cr7, %0, 1; blt cr7, 2f; trap; 2:" : "+r"(r) :: "cr0", "cr7");
    asm volatile("or 1, 1, 1; or 2, 2, 2; sync" ::: "memory");
    return 0;
}

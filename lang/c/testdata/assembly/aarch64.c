#include "check.h"

static u32 word;
static u16 half;
static u64 both[2] __attribute__((aligned(16)));

static void exclusives(void)
{
    u32 old, sum, failed;
    asm volatile("1: ldaxr %w0, %3\n add %w1, %w0, %w4\n stlxr %w2, %w1, %3\n cbnz %w2, 1b"
                 : "=&r"(old), "=&r"(sum), "=&r"(failed), "+Q"(word) : "Ir"(5) : "memory");
    assert(old == 0 && word == 5);
    asm volatile("retry%=: ldxrh %w0, [%2]; cmp %w0, #0; bne 2f; stxrh %w1, %w3, [%2]; cbnz %w1, retry%=; 2:"
                 : "=&r"(old), "=&r"(failed) : "r"(&half), "r"(0x12345) : "memory", "cc");
    assert(half == 0x2345);
}

static void updates(void)
{
    u32 old = 5;
    asm volatile(".arch armv8-a+lse\n casal %w0, %w2, [%1]" : "+r"(old) : "r"(&word), "r"(12) : "memory");
    asm volatile("mov w0, 4; stclr w0, [%0]" :: "r"(&word) : "x0", "memory");
    asm volatile("swpl %w2, %w0, %1" : "=r"(old), "+Q"(word) : "rZ"(0));
    assert(old == 8 && word == 0);
}

static void arithmetic(void)
{
    u64 r;
    int less;
    asm("mov %0, #0x1111; movk %0, #0xabcd, lsl #32" : "=r"(r));
    assert(r == 0xabcd00001111);
    asm("ubfx %0, %0, #36, #8; bfi %0, %0, #8, #4" : "+r"(r));
    assert(r == 0xcbc);
    asm("rev16 %w0, %w1; ror %w0, %w0, #8" : "=r"(r) : "r"(0x11223344));
    assert(r == 0x33221144);
    asm("clz %w0, %w1; madd %0, %0, %0, %0; udiv %0, %0, %2" : "=&r"(r) : "r"(0x10000), "r"(7UL));
    assert(r == 34);
    asm("sdiv %w0, %w1, wzr" : "=r"(r) : "r"(3));
    assert(r == 0);
    asm("cmp %w1, #1; ccmp %w1, #0, #8, ne" : "=@cclt"(less) : "r"(1));
    assert(less);
    asm("cmp %w1, #1; ccmp %w1, #0, #8, ne" : "=@cclt"(less) : "r"(2));
    assert(!less);
}

static void pairs(void)
{
    u64 low, high;
    asm volatile("stp %1, %2, [%0]" :: "r"(both), "r"(1UL), "r"(2UL) : "memory");
    asm volatile("mov %0, %2; ldp %0, %1, [%0]" : "=&r"(low), "=r"(high) : "r"(both) : "memory");
    assert(low == 1 && high == 2);
    u32 failed;
    asm volatile("1: ldaxp %0, %1, %3; stxp %w2, %1, %0, %3; cbnz %w2, 1b" : "=&r"(low), "=&r"(high), "=&r"(failed), "+Q"(both));
    assert(both[0] == 2 && both[1] == 1);
    register u64 x0 asm("x0") = 2, x1 asm("x1") = 1, x2 asm("x2") = 7, x3 asm("x3") = 8;
    asm volatile("caspal %0, %1, %2, %3, [%4]" : "+r"(x0), "+r"(x1) : "r"(x2), "r"(x3), "r"(both) : "memory");
    assert(both[0] == 7 && both[1] == 8);
}

int main(void)
{
    exclusives();
    updates();
    arithmetic();
    pairs();
    asm volatile("sevl; wfe; yield; prfm pldl1keep, [%0]; dmb ishld" :: "r"(&word) : "memory");
    return 0;
}

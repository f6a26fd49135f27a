#include "check.h"

static u32 word;
static u64 quad;
static u32 bits[2];
static u64 both[2] __attribute__((aligned(16)));

static void updates(void)
{
    u32 r = 5;
    _Bool z;
    asm volatile("xchgl %0, %1" : "+m"(word), "+q"(r) :: "memory");
    assert(r == 0 && word == 5);
    r = 2;
    asm volatile("lock; xaddl %[r], %[w]" : [w] "+m"(word), [r] "+r"(r) :: "cc");
    assert(r == 5 && word == 7);
    asm volatile("lock negl %0; setz %1" : "+m"(word), "=rm"(z) :: "cc");
    assert(!z && word == -7u);
    asm volatile("lock\n\tnotl %0" : "+m"(word));
    asm volatile("lock subl %2, %0" : "+m"(word), "=@ccz"(z) : "ir"(6));
    assert(z && word == 0);
    asm volatile("lock; orl %1, %0" : "=m"(word) : "i"(1 << 4), "m"(word));
    asm volatile("lock andl $(~1 & 0xff), %0 # a comment" : "+m"(word));
    asm volatile("lock dec%z0 %0" : "+m"(word));
    assert(word == 15);
}

static void comparisons(void)
{
    u64 old = 1;
    u8 won;
    asm volatile("lock cmpxchgq %3, %0; setz %1" : "+m"(quad), "=q"(won), "+a"(old) : "r"(9UL) : "cc");
    assert(!won && old == 0);
    asm volatile("lock cmpxchgq %2, %0; sete %1" : "+m"(quad), "=a"(won) : "r"(9UL), "a"(old) : "cc");
    assert(won && quad == 9);
    asm volatile("cmpxchgq %2, %1" : "=a"(old), "+m"(quad) : "r"(3UL), "0"(9UL) : "cc");
    assert(old == 9 && quad == 3);
}

static void single_bits(void)
{
    _Bool was;
    asm volatile("lock btsl %2, %0; setc %1" : "+m"(bits), "=q"(was) : "r"(35) : "cc");
    assert(!was && bits[0] == 0 && bits[1] == 8);
    asm volatile("lock btrl $3, %0" : "+m"(bits[1]), "=@ccc"(was));
    assert(was && bits[1] == 0);
    asm volatile("btcl $33, %0" : "+m"(bits[0]) :: "cc");
    assert(bits[0] == 2);
}

static void arithmetic(void)
{
    u32 r = 0x11223344;
    u16 h = 0x1234;
    long n;
    asm("bswap %0" : "+r"(r));
    assert(r == 0x44332211);
    asm("xchgb %b0, %h0" : "+Q"(h));
    assert(h == 0x3412);
    asm("roll $8, %0; shrl %%cl, %0" : "+r"(r) : "c"(4) : "cc");
    assert(r == 0x03322114);
    asm("movsbq %b1, %0; leaq 3(%0,%0,2), %0" : "=r"(n) : "q"(0xfe));
    assert(n == -3);
    asm("bsrl %1, %0; jnz 1f; movl $-1, %0; 1:" : "=r"(r) : "rm"(0x50) : "cc");
    assert(r == 6);
    asm("bsfl %1, %0; cmpl $5, %0; cmovb %2, %0" : "=&r"(r) : "r"(0x50), "r"(77) : "cc");
    assert(r == 77);
    asm("{movl %1, %0|mov %0, %1}" : "=r"(r) : "n"(010));
    assert(r == 8);
}

static int is_zero(int n)
{
    asm goto("testl %0, %0; jz %l[zero]" :: "r"(n) : "cc" : zero);
    return 0;
zero:
    return 1;
}

static void pairs(void)
{
    u64 low = 1, high = 2;
    _Bool won;
    for (int turn = 0; turn < 2; turn++) {
        asm volatile("lock cmpxchg16b %0" : "+m"(both), "=@ccz"(won), "+a"(low), "+d"(high) : "b"(3UL), "c"(4UL));
        assert(won == turn && low == 0 && high == 0);
    }
    assert(both[0] == 3 && both[1] == 4);
}

int main(void)
{
    updates();
    comparisons();
    single_bits();
    arithmetic();
    pairs();
    assert(is_zero(0) && !is_zero(4));
    asm volatile("rep; nop; pause; prefetchw (%0); lock addl $0, -128(%%rsp); mfence" :: "r"(&word) : "memory");
    return 0;
}

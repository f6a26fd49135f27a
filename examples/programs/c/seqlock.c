/* A sequence lock with no ordering. A reader that sees one even count on both sides trusts what it read. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_uint sequence;
static atomic_int a, b;

static void *writer(void *arg)
{
    unsigned even = 0;
    atomic_compare_exchange_strong_explicit(&sequence, &even, 1, memory_order_relaxed, memory_order_relaxed);
    atomic_store_explicit(&a, 1, memory_order_relaxed);
    atomic_store_explicit(&b, 1, memory_order_relaxed);
    atomic_store_explicit(&sequence, 2, memory_order_relaxed);
    return arg;
}

static void *reader(void *arg)
{
    unsigned before = atomic_load_explicit(&sequence, memory_order_relaxed);
    int x = atomic_load_explicit(&a, memory_order_relaxed);
    int y = atomic_load_explicit(&b, memory_order_relaxed);
    unsigned after = atomic_load_explicit(&sequence, memory_order_relaxed);
    assert(before % 2 == 1 || before != after || x == y);
    return arg;
}

int main(void)
{
    pthread_t one, other;
    pthread_create(&one, NULL, writer, NULL);
    pthread_create(&other, NULL, reader, NULL);
}

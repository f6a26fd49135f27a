/* Lamport's ring for one producer and one consumer (ACM TOPLAS, 1983), with no ordering. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#ifndef ITEMS
#define ITEMS 3
#endif
enum { SIZE = 2 };

struct ring {
    atomic_uint head, tail;
    volatile int slots[SIZE];
};

static bool put(struct ring *ring, int item)
{
    unsigned tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    if (tail - atomic_load_explicit(&ring->head, memory_order_relaxed) == SIZE)
        return false;
    ring->slots[tail % SIZE] = item;
    atomic_store_explicit(&ring->tail, tail + 1, memory_order_relaxed);
    return true;
}

static bool get(struct ring *ring, int *item)
{
    unsigned head = atomic_load_explicit(&ring->head, memory_order_relaxed);
    if (atomic_load_explicit(&ring->tail, memory_order_relaxed) == head)
        return false;
    *item = ring->slots[head % SIZE];
    atomic_store_explicit(&ring->head, head + 1, memory_order_relaxed);
    return true;
}

static void *producer(void *ring)
{
    for (int i = 1; i <= ITEMS; i++)
        while (!put(ring, i))
            ;
    return NULL;
}

static void *consumer(void *ring)
{
    for (int i = 1; i <= ITEMS; i++) {
        int item;
        while (!get(ring, &item))
            ;
        assert(item == i);
    }
    return NULL;
}

int main(void)
{
    static struct ring ring;
    pthread_t one, other;
    pthread_create(&one, NULL, producer, &ring);
    pthread_create(&other, NULL, consumer, &ring);
}

/* The Chase-Lev work-stealing deque (SPAA 2005), with a growing array and no ordering. */
#include <stdatomic.h>
#include <stdlib.h>

enum { EMPTY = -1 };

struct ring {
    long size;
    atomic_int *items;
};

static atomic_long top, bottom;
static struct ring *_Atomic current;

void deque_init(void)
{
    struct ring *ring = calloc(1, sizeof *ring);
    ring->size = 2;
    ring->items = calloc(2, sizeof *ring->items);
    atomic_init(&current, ring);
}

static struct ring *grow(struct ring *old, long size, long t, long b)
{
    atomic_int *items = calloc(2 * size, sizeof *items);
    struct ring *ring = calloc(1, sizeof *ring);
    atomic_int *from = old->items;
    for (long i = t; i < b; i++) {
        int item = atomic_load_explicit(&from[i % size], memory_order_relaxed);
        atomic_store_explicit(&items[i % (2 * size)], item, memory_order_relaxed);
    }
    ring->size = 2 * size;
    ring->items = items;
    atomic_store_explicit(&current, ring, memory_order_relaxed);
    return ring;
}

void push(int item)
{
    long b = atomic_load_explicit(&bottom, memory_order_relaxed);
    long t = atomic_load_explicit(&top, memory_order_relaxed);
    struct ring *ring = atomic_load_explicit(&current, memory_order_relaxed);
    long size = ring->size;
    if (b - t >= size - 1) {
        ring = grow(ring, size, t, b);
        size *= 2;
    }
    atomic_int *items = ring->items;
    atomic_store_explicit(&items[b % size], item, memory_order_relaxed);
    atomic_store_explicit(&bottom, b + 1, memory_order_relaxed);
}

int take(void)
{
    long b = atomic_load_explicit(&bottom, memory_order_relaxed) - 1;
    struct ring *ring = atomic_load_explicit(&current, memory_order_relaxed);
    atomic_store_explicit(&bottom, b, memory_order_relaxed);
    long t = atomic_load_explicit(&top, memory_order_relaxed);
    if (b < t) {
        atomic_store_explicit(&bottom, t, memory_order_relaxed);
        return EMPTY;
    }
    long size = ring->size;
    atomic_int *items = ring->items;
    int item = atomic_load_explicit(&items[b % size], memory_order_relaxed);
    if (b > t)
        return item;
    long expected = t;
    if (!atomic_compare_exchange_strong_explicit(&top, &expected, t + 1, memory_order_relaxed, memory_order_relaxed))
        item = EMPTY;
    atomic_store_explicit(&bottom, t + 1, memory_order_relaxed);
    return item;
}

int steal(void)
{
    for (;;) {
        long t = atomic_load_explicit(&top, memory_order_relaxed);
        long b = atomic_load_explicit(&bottom, memory_order_relaxed);
        struct ring *ring = atomic_load_explicit(&current, memory_order_relaxed);
        if (t >= b)
            return EMPTY;
        long size = ring->size;
        atomic_int *items = ring->items;
        int item = atomic_load_explicit(&items[t % size], memory_order_relaxed);
        if (atomic_compare_exchange_strong_explicit(&top, &t, t + 1, memory_order_relaxed, memory_order_relaxed))
            return item;
    }
}

#pragma fender init deque_init()
#pragma fender op p = push(fresh) by owner
#pragma fender op t = take() by owner
#pragma fender op s = steal()

#pragma fender client "(pp|ss)"
#pragma fender client "p(ptp|s)"
#pragma fender client "p(ptt|s)"
#pragma fender client "pppt(tpt|sss)"

/*
 * Michael's lock-free allocator (PLDI 2004), with no ordering, for one size class and one heap.
 * Superblocks are tiny, so that a short client fills and empties them. The lists of descriptors
 * have a tag against ABA, where the paper has hazard pointers.
 */
#include <assert.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#ifndef BLOCKS
#define BLOCKS 3 /* in a superblock */
#endif
#ifndef DESCRIPTORS
#define DESCRIPTORS 2 /* allocated together */
#endif
#ifndef OWNERSHIP
#define OWNERSHIP 1 /* also check that no block has two owners */
#endif
enum { MAX_CREDITS = 2, LOW_BITS = 63 };

#define load(object) atomic_load_explicit(object, memory_order_relaxed)
#define store(object, value) atomic_store_explicit(object, (value), memory_order_relaxed)
#define cas(object, old, new) \
    atomic_compare_exchange_strong_explicit(object, old, new, memory_order_relaxed, memory_order_relaxed)
#define min(a, b) ((a) < (b) ? (a) : (b))

enum state { ACTIVE, FULL, PARTIAL, EMPTY };

struct anchor {
    uint64_t first_free : 10, count : 10, state : 2, tag : 42;
};

struct block {
    atomic_uintptr_t prefix; /* its descriptor while in use; the index of the next free block while free */
    void *volatile owner;    /* what the client gets to use */
};

struct descriptor {
    _Alignas(LOW_BITS + 1) _Atomic struct anchor anchor;
    struct descriptor *_Atomic next;
    struct block *_Atomic superblock;
    atomic_uint blocks;
};

/* The low bits of these pointers hold credits for the active descriptor, and a tag for a list. */
static atomic_uintptr_t active, spare_list, partial_list;
static struct descriptor *_Atomic partial;

static struct descriptor *pointer_in(uintptr_t word) { return (struct descriptor *)(word & ~(uintptr_t)LOW_BITS); }
static uintptr_t retag(uintptr_t old, struct descriptor *head) { return (uintptr_t)head | ((old + 1) & LOW_BITS); }

static struct descriptor *pop(atomic_uintptr_t *list)
{
    uintptr_t head = load(list);
    while (pointer_in(head)) {
        struct descriptor *next = load(&pointer_in(head)->next);
        if (cas(list, &head, retag(head, next)))
            break;
    }
    return pointer_in(head);
}

static struct descriptor *new_descriptor(void)
{
    for (;;) {
        struct descriptor *spare = pop(&spare_list);
        if (spare)
            return spare;
        struct descriptor *batch = aligned_alloc(LOW_BITS + 1, DESCRIPTORS * sizeof *batch);
        for (int i = 0; i < DESCRIPTORS; i++) {
            store(&batch[i].anchor, ((struct anchor){ 0 }));
            store(&batch[i].next, i + 1 < DESCRIPTORS ? &batch[i + 1] : NULL);
        }
        uintptr_t head = load(&spare_list);
        if (!pointer_in(head) && cas(&spare_list, &head, retag(head, &batch[1])))
            return batch;
        free(batch);
    }
}

static void retire(struct descriptor *d)
{
    uintptr_t head = load(&spare_list);
    do {
        store(&d->next, pointer_in(head));
    } while (!cas(&spare_list, &head, retag(head, d)));
}

static void put_partial(struct descriptor *d)
{
    struct descriptor *displaced = atomic_exchange_explicit(&partial, d, memory_order_relaxed);
    if (!displaced)
        return;
    uintptr_t head = load(&partial_list);
    do {
        store(&displaced->next, pointer_in(head));
    } while (!cas(&partial_list, &head, retag(head, displaced)));
}

static struct descriptor *get_partial(void)
{
    struct descriptor *d = load(&partial);
    while (d) {
        if (cas(&partial, &d, NULL))
            return d;
    }
    return pop(&partial_list);
}

static void update_active(struct descriptor *d, unsigned credits)
{
    uintptr_t none = 0;
    if (cas(&active, &none, (uintptr_t)d | (credits - 1)))
        return;
    struct anchor old = load(&d->anchor), new;
    do {
        new = old;
        new.count += credits;
        new.state = PARTIAL;
    } while (!cas(&d->anchor, &old, new));
    put_partial(d);
}

/* Takes a block that the caller has reserved. If that was the last credit, it takes more as well. */
static struct block *take_block(struct descriptor *d, bool was_last_credit, unsigned credits)
{
    struct anchor old = load(&d->anchor), new;
    struct block *block;
    do {
        new = old;
        block = &load(&d->superblock)[old.first_free];
        new.first_free = load(&block->prefix);
        new.tag++;
        if (was_last_credit) {
            credits = min(old.count, MAX_CREDITS);
            new.count -= credits;
            if (credits == 0)
                new.state = FULL;
        }
    } while (!cas(&d->anchor, &old, new));
    if (credits > 0)
        update_active(d, credits);
    store(&block->prefix, (uintptr_t)d);
    return block;
}

static struct block *from_active(void)
{
    uintptr_t old = load(&active);
    do {
        if (!old)
            return NULL;
    } while (!cas(&active, &old, old & LOW_BITS ? old - 1 : 0));
    return take_block(pointer_in(old), (old & LOW_BITS) == 0, 0);
}

static struct block *from_partial(void)
{
    for (struct descriptor *d; (d = get_partial()); retire(d)) {
        struct anchor old = load(&d->anchor);
        while (old.state != EMPTY) {
            struct anchor new = old;
            unsigned credits = min(old.count - 1, MAX_CREDITS);
            new.count -= credits + 1;
            new.state = credits > 0 ? ACTIVE : FULL;
            if (cas(&d->anchor, &old, new))
                return take_block(d, false, credits);
        }
    }
    return NULL;
}

static struct block *from_new_superblock(void)
{
    struct descriptor *d = new_descriptor();
    struct block *superblock = malloc(BLOCKS * sizeof *superblock);
    for (int i = 1; i < BLOCKS; i++)
        store(&superblock[i].prefix, i + 1);
    store(&d->superblock, superblock);
    store(&d->blocks, BLOCKS);
    unsigned credits = min(BLOCKS - 1, MAX_CREDITS);
    struct anchor anchor = { 1, BLOCKS - 1 - credits, ACTIVE, load(&d->anchor).tag };
    store(&d->anchor, anchor);
    uintptr_t none = 0;
    if (cas(&active, &none, (uintptr_t)d | (credits - 1))) {
        store(&superblock->prefix, (uintptr_t)d);
        return superblock;
    }
    free(superblock);
    retire(d);
    return NULL;
}

struct block *allocate(void)
{
    struct block *block;
    while (!(block = from_active()) && !(block = from_partial()) && !(block = from_new_superblock()))
        ;
    return block;
}

void release(struct block *block)
{
    struct descriptor *d = (struct descriptor *)load(&block->prefix);
    struct block *superblock = load(&d->superblock);
    struct anchor old = load(&d->anchor), new;
    do {
        new = old;
        store(&block->prefix, old.first_free);
        new.first_free = block - superblock;
        if (old.state == FULL)
            new.state = PARTIAL;
        if (old.count == load(&d->blocks) - 1)
            new.state = EMPTY;
        else
            new.count++;
    } while (!cas(&d->anchor, &old, new));
    if (new.state == EMPTY) {
        free(superblock);
        struct descriptor *expected = d;
        if (cas(&partial, &expected, NULL)) /* otherwise it is retired when it is next taken from the list */
            retire(d);
    } else if (old.state == FULL) {
        put_partial(d);
    }
}

/* The client of the DFENCE paper (PLDI 2012): each thread frees the oldest block that it holds. */
static __thread struct block *held[8];
static __thread int oldest, newest;

void m(void)
{
    int i = newest++;
    struct block *block = allocate();
    held[i] = block;
    if (OWNERSHIP)
        block->owner = &held[i];
}

void f(void)
{
    int i = oldest++;
    struct block *block = held[i];
    if (OWNERSHIP)
        assert(block->owner == &held[i]);
    release(block);
}

#pragma fender op m = m()
#pragma fender op f = f()

#pragma fender client "mmmfff|mfmf"

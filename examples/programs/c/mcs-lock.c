/* An MCS lock with no ordering (Mellor-Crummey and Scott, ACM TOCS, 1991). -D N=3 adds a thread. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef N
#define N 2
#endif

struct node {
    atomic_bool locked;
    struct node *_Atomic next;
};

static struct node nodes[N];
static struct node *_Atomic tail;
static volatile int count;

static void acquire(struct node *me)
{
    atomic_store_explicit(&me->locked, true, memory_order_relaxed);
    atomic_store_explicit(&me->next, NULL, memory_order_relaxed);
    struct node *ahead = atomic_exchange_explicit(&tail, me, memory_order_relaxed);
    if (ahead) {
        atomic_store_explicit(&ahead->next, me, memory_order_relaxed);
        while (atomic_load_explicit(&me->locked, memory_order_relaxed))
            ;
    }
}

static void release(struct node *me)
{
    struct node *behind = atomic_load_explicit(&me->next, memory_order_relaxed);
    if (!behind) {
        struct node *last = me;
        if (atomic_compare_exchange_strong_explicit(&tail, &last, NULL, memory_order_relaxed, memory_order_relaxed))
            return;
        while (!behind)
            behind = atomic_load_explicit(&me->next, memory_order_relaxed);
    }
    atomic_store_explicit(&behind->locked, false, memory_order_relaxed);
}

static void *worker(void *arg)
{
    struct node *me = &nodes[(intptr_t)arg];
    acquire(me);
    int seen = count;
    count = seen + 1;
    release(me);
    return NULL;
}

int main(void)
{
    pthread_t threads[N];
    for (intptr_t i = 0; i < N; i++)
        pthread_create(&threads[i], NULL, worker, (void *)i);
    for (int i = 0; i < N; i++)
        pthread_join(threads[i], NULL);
    assert(count == N);
}

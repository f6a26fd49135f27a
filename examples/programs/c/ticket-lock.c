/* A ticket lock with no ordering (Mellor-Crummey and Scott, ACM TOCS, 1991). -D N=3 adds a thread. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#ifndef N
#define N 2
#endif

struct ticket_lock {
    atomic_uint next, serving;
};

static struct ticket_lock the_lock;
static volatile int count;

static unsigned acquire(struct ticket_lock *lock)
{
    unsigned ticket = atomic_fetch_add_explicit(&lock->next, 1, memory_order_relaxed);
    while (atomic_load_explicit(&lock->serving, memory_order_relaxed) != ticket)
        ;
    return ticket;
}

static void release(struct ticket_lock *lock, unsigned ticket)
{
    atomic_store_explicit(&lock->serving, ticket + 1, memory_order_relaxed);
}

static void *worker(void *arg)
{
    unsigned ticket = acquire(&the_lock);
    count++;
    release(&the_lock, ticket);
    return arg;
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

/* Peterson's mutual exclusion (Information Processing Letters, 1981). Each thread enters again and again. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_int flag[2], victim;
static volatile int owner;

static void lock(int me)
{
    atomic_store_explicit(&flag[me], 1, memory_order_relaxed);
    atomic_store_explicit(&victim, me, memory_order_relaxed);
    for (;;) {
        int wants = atomic_load_explicit(&flag[1 - me], memory_order_relaxed);
        int loser = atomic_load_explicit(&victim, memory_order_relaxed);
        if (!wants || loser != me)
            return;
    }
}

static void unlock(int me)
{
    atomic_store_explicit(&flag[me], 0, memory_order_relaxed);
}

static void *worker(void *arg)
{
    int me = (intptr_t)arg;
    for (;;) {
        lock(me);
        owner = me;
        assert(owner == me);
        unlock(me);
    }
}

int main(void)
{
    pthread_t threads[2];
    for (intptr_t i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, worker, (void *)i);
}

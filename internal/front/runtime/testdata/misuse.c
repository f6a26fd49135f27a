#include "common.h"

pthread_mutex_t m;
pthread_cond_t c;
pthread_rwlock_t rw;
pthread_barrier_t b;
sem_t s;

int *_Atomic shown;

THREAD(locker) { pthread_mutex_lock(&m); return NULL; }
static void unlock(void) { pthread_mutex_unlock(&m); }
static void show_and_exit(int *p) { shown = p; pthread_exit(NULL); }
THREAD(leaver) { int local = 1; show_and_exit(&local); return NULL; }

int main(void)
{
    pthread_mutex_init(&m, NULL);
    pthread_cond_init(&c, NULL);
    pthread_rwlock_init(&rw, NULL);
    sem_init(&s, 0, 1);
#ifndef BARRIER_UNSET
    pthread_barrier_init(&b, NULL, 1);
#endif
#if AGAIN
//: AGAIN sc armv8: safe
    pthread_mutex_destroy(&m), pthread_mutex_init(&m, NULL), pthread_mutex_lock(&m);
    pthread_barrier_destroy(&b), pthread_barrier_init(&b, NULL, 1), pthread_barrier_wait(&b);
    pthread_mutex_init(malloc(sizeof m), NULL);
    assert(pthread_barrier_init(malloc(sizeof b), NULL, 0) == EINVAL);
#elif MUTEX_TWICE
//: MUTEX_TWICE sc: the mutex is not set up twice, in pthread_mutex_init(&m, NULL)
    pthread_mutex_init(&m, NULL);
#elif MUTEX_GONE
//: MUTEX_GONE sc: the mutex has not been destroyed, in pthread_mutex_trylock(&m)
    pthread_mutex_destroy(&m), pthread_mutex_trylock(&m);
#elif MUTEX_HELD
//: MUTEX_HELD sc: the lock is not held
    pthread_mutex_lock(&m), pthread_mutex_destroy(&m);
#elif MUTEX_FREE
//: MUTEX_FREE sc: the thread holds the mutex, in pthread_cond_wait(&c, &m)
    pthread_cond_wait(&c, &m);
#elif MUTEX_OF_ANOTHER
//: MUTEX_OF_ANOTHER sc c11: the thread holds the mutex
    pthread_join(START(locker), NULL), unlock();
#elif LOCAL_AFTER_EXIT
//: LOCAL_AFTER_EXIT sc c11: local
    pthread_join(START(leaver), NULL);
    return *shown;
#elif DETACHED
//: DETACHED sc c11: safe
    pthread_t t = START(locker);
    assert(!pthread_detach(t) && pthread_join(t, NULL) == EINVAL);
    pthread_attr_t a;
    pthread_attr_init(&a), pthread_attr_setdetachstate(&a, PTHREAD_CREATE_DETACHED);
    assert(!pthread_create(&t, &a, leaver, NULL) && pthread_join(t, NULL) == EINVAL);
#elif CONDITION_GONE
//: CONDITION_GONE sc: the condition variable has not been destroyed
    pthread_cond_destroy(&c), pthread_cond_signal(&c);
#elif RWLOCK_GONE
//: RWLOCK_GONE sc: the read-write lock has not been destroyed
    pthread_rwlock_destroy(&rw), pthread_rwlock_destroy(&rw);
#elif RWLOCK_FREE
//: RWLOCK_FREE sc: the read-write lock is held
    pthread_rwlock_unlock(&rw);
#elif SEMAPHORE_TWICE
//: SEMAPHORE_TWICE sc: the semaphore is not set up twice
    sem_init(&s, 0, 0);
#elif BARRIER_TWICE
//: BARRIER_TWICE sc: the barrier is not set up twice
    pthread_barrier_init(&b, NULL, 2);
#elif BARRIER_GONE
//: BARRIER_GONE sc: the barrier has not been destroyed
    pthread_barrier_destroy(&b), pthread_barrier_wait(&b);
#elif BARRIER_UNSET
//: BARRIER_UNSET sc: the barrier has been set up
    pthread_barrier_wait(&b);
#elif ALIGNMENT
//: ALIGNMENT sc: the alignment is a power of two
    aligned_alloc(24, 48);
#endif
}

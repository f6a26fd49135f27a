#include "common.h"
#include <threads.h>
#include <time.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;
struct timespec soon;
int count, ready;

#if RECURSIVE || RECURSIVE_STATIC
//: RECURSIVE sc armv8 c11: safe
//: RECURSIVE_STATIC sc: safe
#if RECURSIVE
pthread_mutex_t r;
#else
pthread_mutex_t r = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
#endif
THREAD(add) {
    pthread_mutex_lock(&r), pthread_mutex_lock(&r), pthread_mutex_unlock(&r);
    count++;
    pthread_mutex_unlock(&r);
    assert(pthread_mutex_unlock(&r) == EPERM);
    return NULL;
}
int main(void) {
#if RECURSIVE
    pthread_mutexattr_t a;
    pthread_mutexattr_init(&a), pthread_mutexattr_settype(&a, PTHREAD_MUTEX_RECURSIVE), pthread_mutex_init(&r, &a);
#endif
    RUN(add, add);
    assert(count == 2);
}

#elif RELOCK
//: RELOCK sc: hang
int main(void) { pthread_mutex_lock(&m), pthread_mutex_lock(&m); }

#elif TRIES
//: TRIES sc: safe
int main(void) {
    static pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    static pthread_rwlock_t rw;
    static sem_t s;
    int value;
    assert(!pthread_mutex_lock(&checked) && pthread_mutex_lock(&checked) == EDEADLK && pthread_mutex_trylock(&checked) == EBUSY);
    assert(!pthread_mutex_timedlock(&m, &soon) && pthread_mutex_timedlock(&m, &soon) == ETIMEDOUT);
    assert(!pthread_rwlock_tryrdlock(&rw) && !pthread_rwlock_tryrdlock(&rw) && pthread_rwlock_trywrlock(&rw) == EBUSY);
    sem_init(&s, 0, 1);
    assert(!sem_trywait(&s) && sem_trywait(&s) == -1 && errno == EAGAIN);
    assert(sem_timedwait(&s, &soon) == -1 && errno == ETIMEDOUT && !sem_getvalue(&s, &value) && value == 0);
}

#elif TIMED || TIMEOUT || STOLEN
//: TIMED sc armv8 c11: safe
//: TIMEOUT sc: assert(ready)
//: STOLEN sc: hang
THREAD(impatient) {
    pthread_mutex_lock(&m);
    int status = 0;
    while (!ready && status != ETIMEDOUT)
        status = pthread_cond_timedwait(&c, &m, &soon);
#if TIMEOUT
    assert(ready);
#endif
    pthread_mutex_unlock(&m);
    return NULL;
}
THREAD(patient) {
    pthread_mutex_lock(&m);
    while (!ready)
        pthread_cond_wait(&c, &m);
    pthread_mutex_unlock(&m);
    return NULL;
}
int main(void) {
    START(impatient), START(patient);
    pthread_mutex_lock(&m);
    ready = 1;
#if STOLEN
    pthread_cond_signal(&c);
#else
    pthread_cond_broadcast(&c);
#endif
    pthread_mutex_unlock(&m);
}

#elif ONCE
//: ONCE sc armv8 c11: safe
static void set_up(void) { count++; }
THREAD(user) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    assert(count == 1);
    return NULL;
}
int main(void) { RUN(user, user); }

#elif KEYS
//: KEYS sc c11: safe
pthread_key_t plain, key;
atomic_int ended;
static void end(void *p) { ended += *(int *)p, free(p); }
THREAD(keeper) {
    assert(!pthread_getspecific(key));
    int *own = malloc(sizeof *own);
    *own = 3;
    pthread_setspecific(key, own), pthread_setspecific(plain, malloc(1));
    assert(pthread_getspecific(key) == own);
    return NULL;
}
int main(void) {
    pthread_key_create(&plain, free), pthread_key_create(&key, end);
    RUN(keeper, keeper);
    assert(ended == 6);
}

#elif STANDARD
//: STANDARD sc armv8 c11: safe
mtx_t lock;
cnd_t changed;
static int worker(void *arg) {
    mtx_lock(&lock), ready = 1, cnd_signal(&changed), mtx_unlock(&lock);
    return -7;
}
int main(void) {
    thrd_t t;
    assert(mtx_init(&lock, mtx_plain) == thrd_success && cnd_init(&changed) == thrd_success);
    assert(thrd_create(&t, worker, NULL) == thrd_success);
    mtx_lock(&lock);
    while (!ready)
        cnd_wait(&changed, &lock);
    assert(mtx_trylock(&lock) == thrd_busy);
    mtx_unlock(&lock);
    thrd_join(t, &count);
    assert(count == -7);
    mtx_destroy(&lock), cnd_destroy(&changed);
}

#elif CLOCK
//: CLOCK sc: assert(end.tv_sec - start.tv_sec < 60)
int main(void) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start), clock_gettime(CLOCK_MONOTONIC, &end);
    assert(end.tv_sec - start.tv_sec < 60);
}
#endif

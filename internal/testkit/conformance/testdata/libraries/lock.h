// A harness for a lock. The file that includes it defines LOCK and UNLOCK, in which `me` is 0 or 1.
// It may define SET_UP, and READ_LOCK and READ_UNLOCK for the second thread. With -D BROKEN the
// first thread counts outside the lock.
#include <assert.h>
#include <pthread.h>
#include <stddef.h>

static int count, copy;

static void *worker(void *arg)
{
    long me = (long)arg;
#ifdef READ_LOCK
    if (me) {
        READ_LOCK;
        assert(count == copy);
        READ_UNLOCK;
        return NULL;
    }
#endif
    LOCK;
    copy++;
#ifndef BROKEN
    count++;
#endif
    UNLOCK;
#ifdef BROKEN
    count++;
#endif
    return NULL;
}

int main(void)
{
    pthread_t a, b;
#ifdef SET_UP
    SET_UP;
#endif
    pthread_create(&a, NULL, worker, (void *)0);
    pthread_create(&b, NULL, worker, (void *)1);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    assert(count == copy);
#ifndef READ_LOCK
    assert(count == 2);
#endif
    return 0;
}

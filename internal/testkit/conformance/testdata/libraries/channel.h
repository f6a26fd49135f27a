// A harness for a stack or a queue. The file that includes it defines `item`, which has a `value`;
// PUT, which adds it; and TAKE, which removes it or gives NULL. It may define SET_UP. With
// -D BROKEN the item is filled in too late.
#include <assert.h>
#include <pthread.h>
#include <stddef.h>

static void *producer(void *arg)
{
#ifndef BROKEN
    item.value = 7;
#endif
    PUT;
#ifdef BROKEN
    item.value = 7;
#endif
    return NULL;
}

static void *consumer(void *arg)
{
    struct item *taken = TAKE;
    if (taken)
        assert(taken->value == 7);
    return NULL;
}

int main(void)
{
    pthread_t a, b;
#ifdef SET_UP
    SET_UP;
#endif
    pthread_create(&a, NULL, producer, NULL);
    pthread_create(&b, NULL, consumer, NULL);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    return 0;
}

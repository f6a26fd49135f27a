#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define THREAD(name) static void *name(void *arg)
#define START(function) ({ pthread_t started; pthread_create(&started, NULL, function, NULL); started; })
#define RUN(one, other) do { pthread_t first = START(one), second = START(other); pthread_join(first, NULL); pthread_join(second, NULL); } while (0)

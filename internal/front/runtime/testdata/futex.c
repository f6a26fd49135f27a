#include "common.h"
#include <linux/futex.h>
#include <poll.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static long futex(atomic_int *word, int op, int value, struct timespec *timeout)
{
    return syscall(SYS_futex, word, op, value, timeout, NULL, FUTEX_BITSET_MATCH_ANY);
}

atomic_int word, other;
int count;

THREAD(waiter) {
    while (!word)
        futex(&word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL);
    return NULL;
}

#if MUTEX
//: MUTEX sc tso armv8 c11: safe
THREAD(add) {
    int free = 0;
    if (!atomic_compare_exchange_strong(&word, &free, 1))
        while (atomic_exchange(&word, 2))
            futex(&word, FUTEX_WAIT_PRIVATE, 2, NULL);
    count++;
    if (atomic_exchange(&word, 0) == 2)
        futex(&word, FUTEX_WAKE_PRIVATE, 1, NULL);
    return NULL;
}
int main(void) { RUN(add, add); assert(count == 2); }

#elif ALL || ONE || EACH || ELSEWHERE
//: ALL sc c11: safe
//: EACH sc: safe
//: ONE sc c11: hang
//: ELSEWHERE sc: hang
int main(void) {
    START(waiter), START(waiter);
    word = 1;
#if ALL
    assert(futex(&word, FUTEX_WAKE, 2, NULL) <= 2);
#elif ELSEWHERE
    assert(futex(&other, FUTEX_WAKE, 2, NULL) == 0);
#else
    futex(&word, FUTEX_WAKE, 1, NULL);
#endif
#if EACH
    futex(&word, FUTEX_WAKE, 1, NULL);
#endif
}

#elif SPURIOUS
//: SPURIOUS sc: assert(word)
int main(void) { if (futex(&word, FUTEX_WAIT, 0, &(struct timespec){1}) == 0) assert(word); }

#elif ERRORS
//: ERRORS sc: safe
int main(void) {
    assert(futex(&word, FUTEX_WAIT, 1, NULL) == -1 && errno == EAGAIN);
    assert(futex(&word, FUTEX_WAIT, 0, &(struct timespec){1}) == 0 || errno == EINTR || errno == ETIMEDOUT);
    assert(poll(NULL, 0, 10) == 0);
}

#elif REQUEUE
//: REQUEUE sc: refused: testdata/futex.c:10:12: of the futex operations
int main(void) { futex(&word, 3, 1, NULL); }
#endif

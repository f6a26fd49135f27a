#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include "show.h"

struct tagged { uint32_t index; int16_t tag, spare; };

atomic_int counter = ATOMIC_VAR_INIT(5);
_Atomic(uint8_t) byte = 250;
atomic_bool truth;
atomic_flag flag = ATOMIC_FLAG_INIT;
long cells[4], *_Atomic cursor = cells, *plain_cursor = cells;
_Atomic struct tagged head;
short plain = -1;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static int load_as(atomic_int *p, memory_order order) { return atomic_load_explicit(p, order); }
static bool swap_if(atomic_int *p, int *expected) { return atomic_compare_exchange_strong(p, expected, 77); }

int main(void)
{
    show(counter++); show(++counter); show(counter -= 10); show(counter *= 4); show(counter >>= 1); show(counter |= 1);
    show(byte += 10); show(byte--); show(atomic_fetch_sub(&byte, 5)); show(byte); show(byte /= 2);
    truth = 2; show(truth); show(truth ^= 1); show(atomic_exchange(&truth, 9)); show(truth);
    show(atomic_flag_test_and_set(&flag)); show(atomic_flag_test_and_set_explicit(&flag, memory_order_acquire));
    atomic_flag_clear(&flag); show(atomic_flag_test_and_set(&flag));
    cursor += 2; show(cursor-- - cells); show(cursor - cells);
    show(__atomic_add_fetch(&plain_cursor, 8, __ATOMIC_RELAXED) - cells);

    atomic_store(&counter, 1); atomic_init(&counter, 2);
    int expected = 3;
    show(atomic_compare_exchange_strong(&counter, &expected, 4)); show(expected);
    if (atomic_compare_exchange_strong(&counter, &expected, expected + 1)) show(expected);
    while (!atomic_compare_exchange_weak(&counter, &expected, -expected)) ;
    int far = 0;
    show(swap_if(&counter, &far)); show(far); show(swap_if(&counter, &far));
    show(load_as(&counter, memory_order_acquire)); show(load_as(&counter, memory_order_relaxed));
    show(atomic_fetch_and(&counter, 12)); show(atomic_fetch_xor(&counter, 5)); show(atomic_fetch_or(&counter, 2)); show(counter);

    struct tagged old = atomic_load(&head), next = { 7, -1, 0 };
    show(atomic_compare_exchange_strong(&head, &old, next)); show(atomic_compare_exchange_strong(&head, &old, next));
    show(old.index); show(old.tag); next.tag = 3; head = next; old = head; show(old.tag); show(atomic_exchange(&head, old).index);

    short in = 4, out;
    show(__atomic_load_n(&plain, __ATOMIC_ACQUIRE)); __atomic_store(&plain, &in, __ATOMIC_RELEASE);
    __atomic_load(&plain, &out, __ATOMIC_SEQ_CST); show(out); in = -9; __atomic_exchange(&plain, &in, &out, __ATOMIC_ACQ_REL); show(out);
    show(__atomic_compare_exchange(&plain, &out, &in, false, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED)); show(out);
    show(__atomic_compare_exchange_n(&plain, &out, 32767, false, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
    show(__atomic_add_fetch(&plain, 1, __ATOMIC_RELAXED)); show(__atomic_nand_fetch(&plain, -1, __ATOMIC_RELAXED));
    show(__sync_fetch_and_add(&plain, 2)); show(__sync_sub_and_fetch(&plain, 1)); show(__sync_val_compare_and_swap(&plain, 0, 1));
    show(__sync_bool_compare_and_swap(&plain, -32768, 6)); show(__sync_lock_test_and_set(&plain, 1)); __sync_lock_release(&plain); show(plain);
    __sync_synchronize(); atomic_thread_fence(memory_order_acq_rel); __asm__ volatile("" ::: "memory");

    show(pthread_mutex_lock(&mutex)); show(pthread_mutex_trylock(&mutex)); pthread_mutex_unlock(&mutex); show(pthread_mutex_trylock(&mutex));
    show(pthread_equal(pthread_self(), pthread_self()) != 0);
}

#include <ck_spinlock.h>

static ck_spinlock_anderson_t lock;
static ck_spinlock_anderson_thread_t slots[2], *mine[2];

#define SET_UP ck_spinlock_anderson_init(&lock, slots, 2)
#define LOCK ck_spinlock_anderson_lock(&lock, &mine[me])
#define UNLOCK ck_spinlock_anderson_unlock(&lock, mine[me])
#include "lock.h"

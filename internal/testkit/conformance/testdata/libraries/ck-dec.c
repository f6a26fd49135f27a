#include <ck_spinlock.h>

static ck_spinlock_dec_t lock = CK_SPINLOCK_DEC_INITIALIZER;

#define LOCK ck_spinlock_dec_lock(&lock)
#define UNLOCK ck_spinlock_dec_unlock(&lock)
#include "lock.h"

#include <ck_spinlock.h>

static ck_spinlock_cas_t lock = CK_SPINLOCK_CAS_INITIALIZER;

#define LOCK ck_spinlock_cas_lock(&lock)
#define UNLOCK ck_spinlock_cas_unlock(&lock)
#include "lock.h"

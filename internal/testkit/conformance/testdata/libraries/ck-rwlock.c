#include <ck_rwlock.h>

static ck_rwlock_t lock = CK_RWLOCK_INITIALIZER;

#define LOCK ck_rwlock_write_lock(&lock)
#define UNLOCK ck_rwlock_write_unlock(&lock)
#define READ_LOCK ck_rwlock_read_lock(&lock)
#define READ_UNLOCK ck_rwlock_read_unlock(&lock)
#include "lock.h"

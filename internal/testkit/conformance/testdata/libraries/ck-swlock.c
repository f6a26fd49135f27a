#include <ck_swlock.h>

static ck_swlock_t lock = CK_SWLOCK_INITIALIZER;

#define LOCK ck_swlock_write_lock(&lock)
#define UNLOCK ck_swlock_write_unlock(&lock)
#define READ_LOCK ck_swlock_read_lock(&lock)
#define READ_UNLOCK ck_swlock_read_unlock(&lock)
#include "lock.h"

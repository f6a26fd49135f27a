#include <ck_pflock.h>

static ck_pflock_t lock = CK_PFLOCK_INITIALIZER;

#define LOCK ck_pflock_write_lock(&lock)
#define UNLOCK ck_pflock_write_unlock(&lock)
#define READ_LOCK ck_pflock_read_lock(&lock)
#define READ_UNLOCK ck_pflock_read_unlock(&lock)
#include "lock.h"

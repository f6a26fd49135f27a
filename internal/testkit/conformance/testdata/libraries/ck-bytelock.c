#include <ck_bytelock.h>

static ck_bytelock_t lock = CK_BYTELOCK_INITIALIZER;

#define LOCK ck_bytelock_write_lock(&lock, 1)
#define UNLOCK ck_bytelock_write_unlock(&lock)
#define READ_LOCK ck_bytelock_read_lock(&lock, 2)
#define READ_UNLOCK ck_bytelock_read_unlock(&lock, 2)
#include "lock.h"

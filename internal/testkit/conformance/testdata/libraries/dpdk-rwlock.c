#include <rte_rwlock.h>

static rte_rwlock_t lock;

#define LOCK rte_rwlock_write_lock(&lock)
#define UNLOCK rte_rwlock_write_unlock(&lock)
#define READ_LOCK rte_rwlock_read_lock(&lock)
#define READ_UNLOCK rte_rwlock_read_unlock(&lock)
#include "lock.h"

#define ALLOW_EXPERIMENTAL_API
#include <rte_pflock.h>

static rte_pflock_t lock;

#define LOCK rte_pflock_write_lock(&lock)
#define UNLOCK rte_pflock_write_unlock(&lock)
#define READ_LOCK rte_pflock_read_lock(&lock)
#define READ_UNLOCK rte_pflock_read_unlock(&lock)
#include "lock.h"

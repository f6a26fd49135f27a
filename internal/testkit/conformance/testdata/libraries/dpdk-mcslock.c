#include <rte_mcslock.h>

static rte_mcslock_t *lock, nodes[2];

#define LOCK rte_mcslock_lock(&lock, &nodes[me])
#define UNLOCK rte_mcslock_unlock(&lock, &nodes[me])
#include "lock.h"

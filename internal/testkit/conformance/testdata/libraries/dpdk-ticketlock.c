#include <rte_ticketlock.h>

static rte_ticketlock_t lock = RTE_TICKETLOCK_INITIALIZER;

#define LOCK rte_ticketlock_lock(&lock)
#define UNLOCK rte_ticketlock_unlock(&lock)
#include "lock.h"

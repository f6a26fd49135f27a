#include <ck_spinlock.h>

static ck_spinlock_clh_t *lock, nodes[3], *mine[2] = {&nodes[0], &nodes[1]};

#define SET_UP ck_spinlock_clh_init(&lock, &nodes[2])
#define LOCK ck_spinlock_clh_lock(&lock, mine[me])
#define UNLOCK ck_spinlock_clh_unlock(&mine[me])
#include "lock.h"

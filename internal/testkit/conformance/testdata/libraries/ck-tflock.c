#include <ck_tflock.h>

static ck_tflock_ticket_t lock = CK_TFLOCK_TICKET_INITIALIZER;

#define LOCK ck_tflock_ticket_write_lock(&lock)
#define UNLOCK ck_tflock_ticket_write_unlock(&lock)
#define READ_LOCK ck_tflock_ticket_read_lock(&lock)
#define READ_UNLOCK ck_tflock_ticket_read_unlock(&lock)
#include "lock.h"

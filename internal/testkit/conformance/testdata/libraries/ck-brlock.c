#include <ck_brlock.h>

static ck_brlock_t lock = CK_BRLOCK_INITIALIZER;
static ck_brlock_reader_t reader;

#define SET_UP ck_brlock_read_register(&lock, &reader)
#define LOCK ck_brlock_write_lock(&lock)
#define UNLOCK ck_brlock_write_unlock(&lock)
#define READ_LOCK ck_brlock_read_lock(&lock, &reader)
#define READ_UNLOCK ck_brlock_read_unlock(&reader)
#include "lock.h"

#include <ck_fifo.h>

static struct item { int value; } item;
static ck_fifo_mpmc_t fifo;
static ck_fifo_mpmc_entry_t stub, entry, *garbage;
static void *result;

#define SET_UP ck_fifo_mpmc_init(&fifo, &stub)
#define PUT ck_fifo_mpmc_enqueue(&fifo, &entry, &item)
#define TAKE (ck_fifo_mpmc_dequeue(&fifo, &result, &garbage) ? result : NULL)
#include "channel.h"

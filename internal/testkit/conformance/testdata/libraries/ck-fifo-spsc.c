#include <ck_fifo.h>

static struct item { int value; } item;
static ck_fifo_spsc_t fifo;
static ck_fifo_spsc_entry_t stub, entry;
static void *result;

#define SET_UP ck_fifo_spsc_init(&fifo, &stub)
#define PUT ck_fifo_spsc_enqueue(&fifo, &entry, &item)
#define TAKE (ck_fifo_spsc_dequeue(&fifo, &result) ? result : NULL)
#include "channel.h"

#include <ck_ring.h>

static struct item { int value; } item;
static ck_ring_t ring;
static ck_ring_buffer_t buffer[4];
static void *result;

#define SET_UP ck_ring_init(&ring, 4)
#define PUT ck_ring_enqueue_spsc(&ring, buffer, &item)
#define TAKE (ck_ring_dequeue_spsc(&ring, buffer, &result) ? result : NULL)
#include "channel.h"

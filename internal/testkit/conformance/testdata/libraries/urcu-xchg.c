#define _LGPL_SOURCE
#include <urcu/uatomic.h>

static struct item { int value; } item, *slot;

#define PUT uatomic_cmpxchg(&slot, NULL, &item)
#define TAKE uatomic_xchg(&slot, NULL)
#include "channel.h"

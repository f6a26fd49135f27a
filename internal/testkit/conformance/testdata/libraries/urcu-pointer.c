#define _LGPL_SOURCE
#include <urcu/pointer.h>

static struct item { int value; } item, *published;

#define PUT rcu_assign_pointer(published, &item)
#define TAKE rcu_dereference(published)
#include "channel.h"

#define _LGPL_SOURCE
#include <urcu/wfstack.h>

static struct item { struct cds_wfs_node node; int value; } item;
static struct cds_wfs_stack stack;

#define SET_UP cds_wfs_init(&stack)
#define PUT cds_wfs_push(&stack, &item.node)
#define TAKE (struct item *)cds_wfs_pop_blocking(&stack)
#include "channel.h"

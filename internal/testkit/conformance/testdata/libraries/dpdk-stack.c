#include <rte_stack.h>

static struct item { int value; } item;
static struct { struct rte_stack s; struct rte_stack_lf_elem elements[1]; } stack;
static void *given = &item, *result;

// This does what rte_stack_create does, which is not in the header.
static void set_up(void)
{
    stack.s.flags = RTE_STACK_F_LF;
    __rte_stack_lf_push_elems(&stack.s.stack_lf.free, stack.elements, stack.elements, 1);
}

#define SET_UP set_up()
#define PUT rte_stack_push(&stack.s, &given, 1)
#define TAKE (rte_stack_pop(&stack.s, &result, 1) ? result : NULL)
#include "channel.h"

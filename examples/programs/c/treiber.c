/* Treiber's lock-free stack, with no ordering. Nodes are never freed. */
#include <stdatomic.h>
#include <stdlib.h>

enum { EMPTY = -1 };

struct node {
    int value;
    struct node *next;
};

static struct node *_Atomic top;

void push(int value)
{
    struct node *node = malloc(sizeof *node);
    node->value = value;
    for (;;) {
        struct node *old = atomic_load_explicit(&top, memory_order_relaxed);
        node->next = old;
        if (atomic_compare_exchange_weak_explicit(&top, &old, node, memory_order_relaxed, memory_order_relaxed))
            return;
    }
}

int pop(void)
{
    for (;;) {
        struct node *old = atomic_load_explicit(&top, memory_order_relaxed);
        if (!old)
            return EMPTY;
        struct node *next = old->next;
        if (atomic_compare_exchange_weak_explicit(&top, &old, next, memory_order_relaxed, memory_order_relaxed))
            return old->value;
    }
}

#pragma fender op p = push(fresh)
#pragma fender op t = pop()

#pragma fender client "p|t"
#pragma fender client "pt|tp"
#pragma fender client "pp|tt"

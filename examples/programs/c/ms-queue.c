/* The Michael-Scott lock-free queue (PODC 1996), with no ordering. Nodes are never freed. */
#include <stdatomic.h>
#include <stdlib.h>

enum { EMPTY = -1 };

struct node {
    int value;
    struct node *_Atomic next;
};

struct queue {
    struct node *_Atomic head, *_Atomic tail;
};

void queue_init(struct queue *q)
{
    struct node *dummy = calloc(1, sizeof *dummy);
    atomic_init(&q->head, dummy);
    atomic_init(&q->tail, dummy);
}

void enqueue(struct queue *q, int value)
{
    struct node *node = calloc(1, sizeof *node), *tail;
    node->value = value;
    atomic_store_explicit(&node->next, NULL, memory_order_relaxed);
    for (;;) {
        tail = atomic_load_explicit(&q->tail, memory_order_relaxed);
        struct node *next = atomic_load_explicit(&tail->next, memory_order_relaxed);
        if (tail != atomic_load_explicit(&q->tail, memory_order_relaxed))
            continue;
        if (!next) {
            if (atomic_compare_exchange_strong_explicit(&tail->next, &next, node, memory_order_relaxed, memory_order_relaxed))
                break;
        } else {
            atomic_compare_exchange_strong_explicit(&q->tail, &tail, next, memory_order_relaxed, memory_order_relaxed);
        }
    }
    atomic_compare_exchange_strong_explicit(&q->tail, &tail, node, memory_order_relaxed, memory_order_relaxed);
}

int dequeue(struct queue *q)
{
    for (;;) {
        struct node *head = atomic_load_explicit(&q->head, memory_order_relaxed);
        struct node *tail = atomic_load_explicit(&q->tail, memory_order_relaxed);
        struct node *next = atomic_load_explicit(&head->next, memory_order_relaxed);
        if (head != atomic_load_explicit(&q->head, memory_order_relaxed))
            continue;
        if (head == tail) {
            if (!next)
                return EMPTY;
            atomic_compare_exchange_strong_explicit(&q->tail, &tail, next, memory_order_relaxed, memory_order_relaxed);
        } else {
            int value = next->value;
            if (atomic_compare_exchange_strong_explicit(&q->head, &head, next, memory_order_relaxed, memory_order_relaxed))
                return value;
        }
    }
}

struct queue queue;

#pragma fender init queue_init(&queue)
#pragma fender op e = enqueue(&queue, fresh)
#pragma fender op d = dequeue(&queue)

#pragma fender client "e|d"
#pragma fender client "e|e"
#pragma fender client "ee|dd"
#pragma fender client "ed|ed"
#pragma fender client "ed|de"
#pragma fender client "e|e|d"

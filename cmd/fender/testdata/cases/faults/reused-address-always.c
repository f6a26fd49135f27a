// `always` on a processor needs the buffer machine, and malloc may still return the freed block. tso: violated.
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

atomic_int same;

int main(void)
{
    void *first = malloc(4);
    uintptr_t address = (uintptr_t)first;
    free(first);
    same = (uintptr_t)malloc(4) == address;
}

#pragma fender always !same

// Linearizability on a processor needs the buffer machine, and malloc may still return the freed block. tso: violated.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

void renew(void)
{
    void *first = malloc(4);
    uintptr_t address = (uintptr_t)first;
    free(first);
    assert((uintptr_t)malloc(4) != address);
}

#pragma fender op r = renew()
#pragma fender client "r"

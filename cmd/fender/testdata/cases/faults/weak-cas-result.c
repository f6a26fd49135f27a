// A weak compare-and-swap may fail in a serial run too, so 0 is a result that one explains. c11: safe.
#include <stdatomic.h>

atomic_int taken;

int try_take(void)
{
    int expected = 0;
    return atomic_compare_exchange_weak(&taken, &expected, 1);
}

#pragma fender op t = try_take()
#pragma fender client "t|t"

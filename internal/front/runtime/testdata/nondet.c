#include "common.h"
#include <dat3m.h>

int limit = 500, table[40];

static void assume_abort_if_not(int holds) { if (!holds) abort(); }
static int is_magic(long n) { return 3 * n + 1 == 3001; }

int main(void)
{
    int k = __VERIFIER_nondet_int();
#if BOUNDED
//: BOUNDED sc: safe
    __VERIFIER_assume(k >= 10 && k < 40);
    table[k]++;
#elif BOUNDED_BY_A_CALL
//: BOUNDED_BY_A_CALL sc: safe
    assume_abort_if_not((unsigned)k < 40);
    table[k]++;
#elif INSIDE
//: INSIDE sc: divi
    __VERIFIER_assume(k > 0 && k <= 100);
    return 1 / (k * k - 1369);
#elif COMPARED
//: COMPARED sc: assert(!is_magic(k))
    assert(!is_magic(k));
#elif MATCHED
//: MATCHED sc: assert(table[0] <= limit)
    table[0] = k;
    assert(table[0] <= limit);
#elif CUT
//: CUT sc: with only some values of __VERIFIER_nondet_int
    __VERIFIER_assume(k > 70);
    assert(k > 60);
#endif
}

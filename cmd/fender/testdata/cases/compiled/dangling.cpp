// A local is gone once its function returns, even if that function is inlined. Violated, unless FIXED.
#include <cassert>

static void point(int **out, bool wanted)
{
#ifdef FIXED
    static
#endif
    int local = 1;
    if (wanted)
        *out = &local;
}

int main()
{
    int *p = nullptr;
    point(&p, true);
#ifdef LATER
    for (int turn = 0; turn < 2; turn++)
#endif
    assert(*p == 1);
}

// Code runs before main, after it, and at a call of exit. Violated with any of the macros, and otherwise safe.
#include <cassert>
#include <cstdlib>

static int turns;
static void fail() { assert(turns < 0); }

#ifdef INIT_ARRAY
__attribute__((used, section(".init_array"))) static void (*first)() = fail;
#endif
#ifdef FINI_ARRAY
__attribute__((used, section(".fini_array"))) static void (*last)() = fail;
#endif
#ifdef DESTRUCTOR
__attribute__((destructor)) static void finish() { fail(); }
#endif

static struct Checker {
    ~Checker() { assert(turns == 1); }
} checker;

int main()
{
#ifdef EARLY_EXIT
    std::exit(0);
#endif
    turns++;
}

#if __has_include(<features.h>)
#include <features.h>
#endif
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert assert
#endif
#define static_assert _Static_assert

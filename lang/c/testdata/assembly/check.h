// These programs run on the real processors too, so they need no library but for assert.
#ifdef FREESTANDING
#define assert(c) ((c) ? (void)0 : __builtin_trap())
#else
#include <assert.h>
#endif

typedef unsigned long u64;
typedef unsigned int u32;
typedef unsigned short u16;
typedef unsigned char u8;

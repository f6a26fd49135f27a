/* Each program here shows values, and the test compares fender's with those of gcc's build. */
#ifdef __FENDER__
static volatile long shown;
#define show(value) ((void)(shown = (long)(value)))
#else
#include <stdio.h>
#define show(value) ((void)printf("%ld\n", (long)(value)))
#endif

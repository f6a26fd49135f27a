#pragma once
/* The types of ARM's intrinsics. Their functions need no prototypes. */
#include <stdint.h>
typedef float float32_t;
typedef double float64_t;
typedef uint8_t poly8_t;
typedef uint16_t poly16_t;
typedef uint64_t poly64_t;
typedef unsigned __int128 poly128_t;

#define __FENDER_VECTOR(name, bytes) \
    typedef char name##_t __attribute__((vector_size(bytes))); \
    typedef struct { name##_t val[2]; } name##x2_t; \
    typedef struct { name##_t val[3]; } name##x3_t; \
    typedef struct { name##_t val[4]; } name##x4_t;
#define __FENDER_VECTORS(kind) \
    __FENDER_VECTOR(kind##8x8, 8) __FENDER_VECTOR(kind##16x4, 8) __FENDER_VECTOR(kind##32x2, 8) __FENDER_VECTOR(kind##64x1, 8) \
    __FENDER_VECTOR(kind##8x16, 16) __FENDER_VECTOR(kind##16x8, 16) __FENDER_VECTOR(kind##32x4, 16) __FENDER_VECTOR(kind##64x2, 16)
__FENDER_VECTORS(int)
__FENDER_VECTORS(uint)
__FENDER_VECTORS(float)
__FENDER_VECTORS(poly)

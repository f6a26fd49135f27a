#pragma once
/* The types of x86's intrinsics. Their functions need no prototypes. */
#include <stdlib.h>
typedef long __m64 __attribute__((vector_size(8)));
typedef long __attribute__((vector_size(16))) __m128, __m128i, __m128d, __m128i_u, __v4sf, __v2df, __v2di, __v4si, __v8hi, __v16qi;
typedef long __attribute__((vector_size(32))) __m256, __m256i, __m256d, __m256i_u;
typedef long __attribute__((vector_size(64))) __m512, __m512i, __m512d;
typedef unsigned char __mmask8;
typedef unsigned short __mmask16;
typedef unsigned __mmask32;
typedef unsigned long long __mmask64;
#define _MM_HINT_NTA 0
#define _MM_HINT_T2 1
#define _MM_HINT_T1 2
#define _MM_HINT_T0 3
#define _MM_SHUFFLE(a, b, c, d) ((a) << 6 | (b) << 4 | (c) << 2 | (d))
#define _mm_prefetch(address, hint) __builtin_prefetch(address)
#define _XBEGIN_STARTED (~0u)
#define _XABORT_EXPLICIT 1
#define _XABORT_RETRY 2
#define _XABORT_CONFLICT 4
#define _XABORT_CAPACITY 8
#define _XABORT_CODE(status) ((status) >> 24 & 255)

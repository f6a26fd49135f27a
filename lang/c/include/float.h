#pragma once
#define FLT_RADIX __FLT_RADIX__
#define FLT_MANT_DIG __FLT_MANT_DIG__
#define FLT_DIG __FLT_DIG__
#define FLT_MIN_EXP __FLT_MIN_EXP__
#define FLT_MAX_EXP __FLT_MAX_EXP__
#define FLT_EPSILON __FLT_EPSILON__
#define FLT_MIN __FLT_MIN__
#define FLT_MAX __FLT_MAX__
#define DBL_MANT_DIG __DBL_MANT_DIG__
#define DBL_DIG __DBL_DIG__
#define DBL_MIN_EXP __DBL_MIN_EXP__
#define DBL_MAX_EXP __DBL_MAX_EXP__
#define DBL_EPSILON __DBL_EPSILON__
#define DBL_MIN __DBL_MIN__
#define DBL_MAX __DBL_MAX__
#if defined __x86_64__
#define LDBL_MANT_DIG 64
#define LDBL_DIG 18
#elif defined __powerpc64__
#define LDBL_MANT_DIG 106
#define LDBL_DIG 31
#else
#define LDBL_MANT_DIG 113
#define LDBL_DIG 33
#endif
#ifdef __powerpc64__
#define LDBL_MIN_EXP (-968)
#define LDBL_MAX_EXP 1024
#else
#define LDBL_MIN_EXP (-16381)
#define LDBL_MAX_EXP 16384
#endif

/* What a compiler defines before it reads a file. */
#define __FENDER__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __GNUC__ 12
#define __GNUC_MINOR__ 0
#define __GNUC_PATCHLEVEL__ 0
#define __LP64__ 1
#define __CHAR_BIT__ 8
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZE_TYPE__ unsigned long
#define __PTRDIFF_TYPE__ long
#define __INTPTR_TYPE__ long
#define __UINTPTR_TYPE__ unsigned long
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__

#define __ATOMIC_RELAXED 0
#define __ATOMIC_CONSUME 1
#define __ATOMIC_ACQUIRE 2
#define __ATOMIC_RELEASE 3
#define __ATOMIC_ACQ_REL 4
#define __ATOMIC_SEQ_CST 5

#define __extension__
#define __FUNCTION__ __func__
#define __PRETTY_FUNCTION__ __func__
#define __builtin_offsetof(type, member) ((unsigned long)&((type *)0)->member)
#define __builtin_types_compatible_p(a, b) __fender_same_type(_Generic(0, a: 0, b: 0))
typedef void *__builtin_va_list;
#define __builtin_va_arg(list, type) (*(type *)(va_arg)(list))
int __predefined_declarator; /* the parser asks for this */

#ifndef FENDER_NONDET_MIN
#define FENDER_NONDET_MIN (-1)
#endif
#ifndef FENDER_NONDET_MAX
#define FENDER_NONDET_MAX 3
#endif
enum { __fender_nondet_min = FENDER_NONDET_MIN, __fender_nondet_max = FENDER_NONDET_MAX };

/* What a compiler has built in, and can be written in C. */
#define __FUNCTION__ __func__
#define __PRETTY_FUNCTION__ __func__
#define __builtin_FILE() __FILE__
#define __builtin_LINE() __LINE__
#define __builtin_FUNCTION() __func__
#define __builtin_offsetof(type, member) ((unsigned long)&((type *)0)->member)
#define __builtin_types_compatible_p(a, b) __fender_same_type(_Generic(0, a: 0, b: 0))

typedef void *__builtin_va_list;
#define __builtin_va_start(list, ...) ((void)((list) = __fender_further_arguments()))
#define __builtin_va_arg(list, type) \
    (*(__typeof__(type) *)(((list) += (sizeof(type) + 7) / 8 * 8) - (sizeof(type) + 7) / 8 * 8))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) ((void)0)

#if __STDC_VERSION__ > 201710L
#define bool _Bool
#define true 1
#define false 0
#define nullptr ((void *)0)
#define constexpr const
#define alignas _Alignas
#define alignof _Alignof
#define static_assert _Static_assert
#define thread_local _Thread_local
#define typeof_unqual __typeof_unqual__
#endif

#ifndef FENDER_NONDET_MIN
#define FENDER_NONDET_MIN (-1)
#endif
#ifndef FENDER_NONDET_MAX
#define FENDER_NONDET_MAX 3
#endif
enum { __fender_nondet_min = FENDER_NONDET_MIN, __fender_nondet_max = FENDER_NONDET_MAX };

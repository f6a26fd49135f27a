/* Not a program: its tokens are compared with clang's. */
#define text(...) #__VA_ARGS__
#define expanded(...) text(__VA_ARGS__)
#define glue(a, b) a##b
#define twice(x) x x

/* What portable headers test. */
__STDC__ __STDC_HOSTED__ __STDC_VERSION__ __STRICT_ANSI__ __linux__ linux __GNUC__ __clang_major__ __OPTIMIZE__ _REENTRANT
__x86_64__ __aarch64__ __riscv_xlen __CHAR_UNSIGNED__ __SSE4_2__ __AVX2__ __ARM_FEATURE_ATOMICS __ARM_FEATURE_RCPC
__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16 __BYTE_ORDER__ __SIZE_TYPE__ __GNUC_STDC_INLINE__ __GNUC_GNU_INLINE__
__has_builtin(__builtin_expect) __has_builtin(__builtin_mul_overflow) __has_builtin(__builtin_nothing) __has_builtin(__atomic_load_n)
__has_attribute(__packed__) __has_attribute(noclone) __has_extension(c_atomic) __has_feature(thread_sanitizer)
#if defined __has_include && __has_include("once.h") && __has_include(<stdatomic.h>) && !__has_include(<no/such.h>)
found
#endif

/* Conditions. */
#ifdef nothing
#bogus ' directive
#elifdef text
elifdef
#else
otherwise
#endif
#if 0
#if 1 /*
#endif */
#else
#endif
#elifndef nothing
elifndef
#endif
#define IS_SET defined(glue) && !defined unset
#if IS_SET && -1 > 0u && -1 < 0 && (2 || 1 / 0) && 1 << 2 + 1 == 8 && (0 ? 1u : -1) > 0 && -7 / 2 == -3 && ~0 >> 1 == -1 && 010 + 0x10 == 24
arithmetic
#endif
#if '\377' < 0 && 'a' == 97 && '\0' == 0 && '\n' == 10
signed_char
#endif
  # /* spaced */ if unknown_name == 0
  #
zero
#endif

/* A macro is not expanded within itself, even later. */
#define self self + 1
#define ping(x) pong(x) ping
#define pong(x) ping(x) x
#define same(x) x
#define open same(
#define call same
self same(self) ping(1)(2) same(same)(3) open 4) call(5) call
(6) same

/* # and ##. */
#define empty
#define three(a, b, c) a##b##c
#define hashes # ## #
text(  a  +   "b\n"  '"' /* c */ d
 e) expanded(twice(self) empty.) text() expanded(hashes)
glue(sa, me)(7) glue(, x) glue(x, ) glue(1, e3) glue(<<, =) glue(L, "w") three(, , ) three(a, , c) glue(self, self) glue(a b, c d)

/* Variable arguments. */
#define gnu(format, rest...) f(format, ##rest)
#define only(...) g(0, ##__VA_ARGS__)
#define optional(a, ...) h(a __VA_OPT__(, __VA_ARGS__ and a##a)) #__VA_OPT__(a)
#define count(...) fourth(__VA_ARGS__, 3, 2, 1, 0)
#define fourth(a, b, c, d, ...) d
gnu(1) gnu(1, ) gnu(1, self, (2, 3)) only(1) optional(1) optional(1, empty) optional(1, 2, 3) count(a) count((a, b), c)

/* Lines. */
#define lo\
ng(x) x \
    + "str\
ing"
long(1) na\
me 1.5e+3 0x1p-2 a+++b /* a comment
that goes on */ __LINE__ __COUNTER__ twice(__COUNTER__) __FILE__ __INCLUDE_LEVEL__
same(
#ifdef text
inside
#endif
)

#include "once.h"
#define HEADER "once.h"
#include HEADER
#include "guarded.h"
#include "guarded.h"
#undef GUARDED
#include "guarded.h"
#pragma push_macro("self")
#undef self
self _Pragma("pop_macro(\"self\")") self
#line 500 "testdata/renamed.c"
__LINE__ __FILE__

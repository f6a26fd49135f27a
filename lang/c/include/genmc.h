#pragma once
#include <pthread.h>
#include <stdbool.h>

typedef pthread_t __VERIFIER_thread_t;
typedef void *__VERIFIER_hp_t;
typedef int __VERIFIER_plock_t;

/* These mark accesses for another checker's optimisations, and do not change them. */
#define __VERIFIER_final_write(...) ({ __VA_ARGS__; })
#define __VERIFIER_local_write(...) ({ __VA_ARGS__; })
#define __VERIFIER_final_CAS(...) ({ __VA_ARGS__; })
#define __VERIFIER_helped_CAS(...) ({ __VA_ARGS__; })
#define __VERIFIER_helping_CAS(...) ({ __VA_ARGS__; })
#define __VERIFIER_speculative_read(...) ({ __VA_ARGS__; })
#define __VERIFIER_confirming_read(...) ({ __VA_ARGS__; })
#define __VERIFIER_confirming_CAS(...) ({ __VA_ARGS__; })
#define __VERIFIER_optional(code) do { if (__VERIFIER_nondet_bool()) { code; } } while (0)

#pragma once
#if defined __aarch64__ || defined __riscv
#define __NR_futex 98
#define __NR_gettid 178
#else
#define __NR_futex 202
#define __NR_gettid 186
#endif
#define SYS_futex __NR_futex
#define SYS_gettid __NR_gettid

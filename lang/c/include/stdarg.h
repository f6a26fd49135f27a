#pragma once
typedef __builtin_va_list va_list, __gnuc_va_list;
#define __GNUC_VA_LIST 1
#define _VA_LIST_DEFINED
#define va_start(...) __builtin_va_start(__VA_ARGS__)
#define va_arg(list, type) __builtin_va_arg(list, type)
#define va_copy(to, from) __builtin_va_copy(to, from)
#define __va_copy(to, from) __builtin_va_copy(to, from)
#define va_end(list) __builtin_va_end(list)

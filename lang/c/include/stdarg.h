#pragma once
typedef __builtin_va_list va_list;
#define va_arg(list, type) (*(type *)va_arg(list))

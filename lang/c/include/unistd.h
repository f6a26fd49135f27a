#pragma once
#include <stddef.h>
typedef long ssize_t, off_t, time_t;
typedef int pid_t;
typedef unsigned useconds_t;
struct timespec { time_t tv_sec; long tv_nsec; };

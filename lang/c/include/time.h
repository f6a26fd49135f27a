#pragma once
#include <unistd.h>
typedef int clockid_t;
typedef long clock_t;
struct timeval { time_t tv_sec; long tv_usec; };
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCKS_PER_SEC 1000000L
#define TIME_UTC 1

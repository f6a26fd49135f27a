#pragma once
#include <stddef.h>
typedef unsigned long nfds_t;
struct pollfd { int fd; short events, revents; };

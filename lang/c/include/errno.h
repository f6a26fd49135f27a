#pragma once
#define errno (*__errno_location())
#define EPERM 1
#define ENOENT 2
#define EINTR 4
#define EAGAIN 11
#define ENOMEM 12
#define EBUSY 16
#define EEXIST 17
#define EINVAL 22
#define ENOSPC 28
#define EDEADLK 35
#define ENOBUFS 105
#define ETIMEDOUT 110
#define ENOSYS 38
#define EWOULDBLOCK EAGAIN

#pragma once
#define _BITS_PTHREADTYPES_COMMON_H 1

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t, pthread_spinlock_t;
typedef int pthread_mutexattr_t, pthread_condattr_t, pthread_rwlockattr_t, pthread_barrierattr_t;

union pthread_attr_t { long unused; };
#ifndef __have_pthread_attr_t
typedef union pthread_attr_t pthread_attr_t;
#define __have_pthread_attr_t 1
#endif

/* The runtime keeps the state of each object 16 bytes in, where glibc has the kind of a mutex. */
typedef struct { int held, depth, owner, unused, __fender_kind; } pthread_mutex_t;
typedef struct { unsigned long sleepers, unused; int state; } pthread_cond_t;
typedef struct { int count; long unused; int state; } pthread_rwlock_t, pthread_barrier_t, __fender_semaphore;

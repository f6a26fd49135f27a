package runtime

import "fender/lang"

// A mutex is a word that is 0 unless it is held. Taking it is an acquire, and giving it back a release.
// One of another kind also has its owner, and how many more times that has locked it.

var mutexType = objectType{"mutex", "pthread_mutex_destroy mtx_destroy"}

const (
	depthOffset = 4
	ownerOffset = 8

	recursive     = 1 // in pthread.h and threads.h alike
	errorChecking = 2

	thrdBusy     = 1
	thrdTimedOut = 4
)

func init() {
	define("pthread_mutex_init", "xx int", func(c *call) *lang.Expr {
		kind := c.variable(zero)
		if c.hasMutexKinds() {
			c.when(c.arg(1), func() { c.set(kind, masked(c.load(intAt(c.arg(1), 0), lang.Plain), kindBits)) })
		}
		return c.initMutex(c.arg(0), kind.Expr())
	})
	define("mtx_init", "xx int", func(c *call) *lang.Expr { return c.initMutex(c.arg(0), masked(c.arg(1), recursive)) })
	mutexType.defineDestroyers(requireFree)

	define("pthread_mutex_lock mtx_lock", "x int", func(c *call) *lang.Expr { return c.lockMutex(c.arg(0), 0) })
	// Time may run out at any moment, so a timed lock is one that tries.
	for names, failure := range map[string]int64{
		"pthread_mutex_trylock": busy, "mtx_trylock": thrdBusy,
		"pthread_mutex_timedlock pthread_mutex_clocklock": timedOut, "mtx_timedlock": thrdTimedOut,
	} {
		define(names, "x. int", func(c *call) *lang.Expr { return c.lockMutex(c.arg(0), failure) })
	}
	define("pthread_mutex_unlock mtx_unlock", "x int", func(c *call) *lang.Expr {
		c.unlockMutex(c.arg(0))
		return nil
	})

	setKind := func(c *call) *lang.Expr {
		if c.hasMutexKinds() {
			c.store(intAt(c.arg(0), 0), c.arg(1), lang.Plain)
		}
		return nil
	}
	define("pthread_mutexattr_init", "x int", setKind)
	define("pthread_mutexattr_settype", "xx int", setKind)
	define("pthread_mutexattr_gettype", "xx int", func(c *call) *lang.Expr {
		kind := zero
		if c.hasMutexKinds() {
			kind = c.load(intAt(c.arg(0), 0), lang.Plain)
		}
		c.store(bytesAt(c.arg(1), 4), kind, lang.Plain)
		return nil
	})
	// The other attributes change nothing here. They read back as the default.
	define(`pthread_mutexattr_destroy pthread_mutexattr_setpshared pthread_mutexattr_setprotocol pthread_mutexattr_setprioceiling
		pthread_condattr_init pthread_condattr_destroy pthread_condattr_setclock pthread_condattr_setpshared
		pthread_rwlockattr_init pthread_rwlockattr_destroy pthread_rwlockattr_setpshared
		pthread_barrierattr_init pthread_barrierattr_destroy pthread_barrierattr_setpshared`, ". int", nothing)
	define(`pthread_mutexattr_getpshared pthread_mutexattr_getprotocol pthread_mutexattr_getprioceiling pthread_condattr_getpshared
		pthread_rwlockattr_getpshared pthread_barrierattr_getpshared`, "_x int", func(c *call) *lang.Expr {
		c.store(bytesAt(c.arg(1), 4), zero, lang.Plain)
		return nil
	})

	defineSpinLock()
}

// defineSpinLock defines a lock that is one int, and so has no state: a destroyed one stays taken.
func defineSpinLock() {
	onWord := func(names, signature string, write func(*call, cell)) {
		define(names, signature, func(c *call) *lang.Expr {
			write(c, intAt(c.arg(0), 0))
			return nil
		})
	}
	onWord("pthread_spin_init", "x_ int", func(c *call, word cell) { c.store(word, zero, lang.Plain) })
	onWord("pthread_spin_destroy", "x int", func(c *call, word cell) {
		c.duty = lang.Bookkeeping
		requireFree(c, word)
		c.store(word, one, lang.Plain)
	})
	onWord("pthread_spin_lock __VERIFIER_plock_lock", "x int", (*call).lock)
	onWord("pthread_spin_trylock", "x int", func(c *call, word cell) {
		c.leave(times(lang.Not(c.swap(word, zero, one, lang.Acquiring)), busy))
	})
	onWord("pthread_spin_unlock __VERIFIER_plock_unlock", "x int", (*call).unlock)
}

// take waits until a word is 0, and gives it another value.
func (c *call) take(word cell, held *lang.Expr) {
	c.access(word, lang.Instr{Op: lang.Cas, A: zero, B: held, Blocks: true, Mode: lang.Acquiring})
	c.code[len(c.code)-1].Dst = 0
}

func (c *call) lock(word cell) { c.dutifully(lang.Locks, func() { c.take(word, one) }) }

func (c *call) unlock(word cell) {
	c.dutifully(lang.Unlocks, func() { c.store(word, zero, lang.Releasing) })
}

func (l *linker) hasMutexKinds() bool {
	return l.MutexKinds || l.passes("pthread_mutexattr_settype", kindBits) || l.passes("mtx_init", recursive)
}

func (c *call) initMutex(mutex, kind *lang.Expr) *lang.Expr {
	c.setUp(mutexType, mutex, kind)
	c.store(intAt(mutex, 0), zero, lang.Plain)
	if c.hasMutexKinds() {
		c.dutifully(lang.Bookkeeping, func() {
			c.store(intAt(mutex, depthOffset), zero, lang.Plain)
			c.store(intAt(mutex, ownerOffset), zero, lang.Plain)
		})
	}
	return nil
}

// mutexKind returns the kind of a mutex that is in use, and whether that kind knows its owner.
func (c *call) mutexKind(mutex *lang.Expr) (kind, hasOwner *lang.Expr) {
	if !c.hasMutexKinds() {
		c.use(mutexType, mutex)
		return zero, zero
	}
	kind = masked(c.state(mutexType, mutex), kindBits)
	return kind, either(equals(kind, recursive), equals(kind, errorChecking))
}

func (l *linker) heldValue() *lang.Expr {
	if l.checksHolders {
		return self
	}
	return one
}

// lockMutex waits for a mutex if failure is 0. Otherwise it tries, and leaves with failure.
func (c *call) lockMutex(mutex *lang.Expr, failure int64) *lang.Expr {
	word, depth, owner := intAt(mutex, 0), intAt(mutex, depthOffset), intAt(mutex, ownerOffset)
	kind, hasOwner := c.mutexKind(mutex)
	c.dutifully(lang.Bookkeeping, func() {
		c.when(hasOwner, func() {
			c.when(lang.Binary(lang.Eq, c.load(owner, lang.Relaxed), self), func() {
				c.when(equals(kind, recursive), func() {
					c.store(depth, plus(c.load(depth, lang.Plain), 1), lang.Plain)
					c.leave(zero)
				})
				if failure != busy {
					c.leave(lang.Const(deadlock))
				}
			})
		})
	})
	if failure != 0 && c.MarksTries && !c.hasMutexKinds() {
		var succeeded *lang.Expr
		c.dutifully(lang.Tries, func() { succeeded = c.swap(word, zero, c.heldValue(), lang.Acquiring) })
		return times(lang.Not(succeeded), failure)
	}
	if failure == 0 {
		c.dutifully(lang.Locks, func() { c.take(word, c.heldValue()) })
	} else {
		c.leaveIf(lang.Not(c.swap(word, zero, c.heldValue(), lang.Acquiring)), lang.Const(failure))
	}
	c.dutifully(lang.Bookkeeping, func() { c.when(hasOwner, func() { c.store(owner, self, lang.Relaxed) }) })
	return nil
}

func (c *call) unlockMutex(mutex *lang.Expr) {
	word, depth, owner := intAt(mutex, 0), intAt(mutex, depthOffset), intAt(mutex, ownerOffset)
	_, hasOwner := c.mutexKind(mutex)
	c.dutifully(lang.Bookkeeping, func() {
		c.when(hasOwner, func() {
			c.leaveIf(differs(c.load(owner, lang.Relaxed), self), lang.Const(notPermitted))
			more := c.load(depth, lang.Plain)
			c.when(more, func() {
				c.store(depth, plus(more, -1), lang.Plain)
				c.leave(zero)
			})
			c.store(owner, zero, lang.Relaxed)
		})
		c.require(lang.Binary(lang.Eq, c.load(word, lang.Plain), c.heldValue()), "the thread holds the mutex")
	})
	c.unlock(word)
}

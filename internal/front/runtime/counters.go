package runtime

import "fender/lang"

// Read-write locks, semaphores and barriers each keep a count in their first int.

var (
	rwlockType    = objectType{"read-write lock", "pthread_rwlock_destroy"}
	semaphoreType = objectType{"semaphore", "sem_destroy"}
	barrierType   = objectType{"barrier", "pthread_barrier_destroy"}
)

// defineUse defines functions whose first argument is an object that is in use.
func (t objectType) defineUse(names, signature string, write func(c *call, count cell)) {
	define(names, signature, func(c *call) *lang.Expr {
		write(c, c.use(t, c.arg(0)))
		return nil
	})
}

func (c *call) initCount(t objectType, count *lang.Expr) *lang.Expr {
	c.setUp(t, c.arg(0), zero)
	c.store(intAt(c.arg(0), 0), count, lang.Plain)
	return nil
}

// addWhenAbove waits until a count is above floor, and adds to it as an acquire.
func (c *call) addWhenAbove(count cell, floor, addend int64) {
	retry := c.here()
	seen := c.await(count, lang.Gt, lang.Const(floor), lang.Relaxed)
	c.jumpIf(lang.Not(c.swap(count, seen, plus(seen, addend), lang.Acquiring)), retry)
}

// addIfAbove is addWhenAbove, with code that leaves in place of the wait.
func (c *call) addIfAbove(count cell, floor, addend int64, leave func()) {
	retry := c.here()
	seen := c.load(count, lang.Relaxed)
	c.when(lang.Binary(lang.Le, seen, lang.Const(floor)), leave)
	c.jumpIf(lang.Not(c.swap(count, seen, plus(seen, addend), lang.Acquiring)), retry)
}

// A read-write lock counts its readers, or is -1.
func init() {
	writer := lang.Const(-1)
	define("pthread_rwlock_init", "x_ int", func(c *call) *lang.Expr { return c.initCount(rwlockType, zero) })
	rwlockType.defineDestroyers(requireFree)
	rwlockType.defineUse("pthread_rwlock_wrlock", "x int", func(c *call, count cell) {
		c.dutifully(lang.Locks, func() { c.take(count, writer) })
	})
	rwlockType.defineUse("pthread_rwlock_rdlock", "x int", func(c *call, count cell) {
		retry := c.here()
		c.duty = lang.Bookkeeping
		seen := c.await(count, lang.Gt, writer, lang.Relaxed)
		c.duty = lang.Shares
		c.jumpIf(lang.Not(c.swap(count, seen, plus(seen, 1), lang.Acquiring)), retry)
	})
	for way, failure := range map[string]int64{"try": busy, "timed": timedOut, "clock": timedOut} {
		rwlockType.defineUse("pthread_rwlock_"+way+"wrlock", "x. int", func(c *call, count cell) {
			c.leave(times(lang.Not(c.swap(count, zero, writer, lang.Acquiring)), failure))
		})
		rwlockType.defineUse("pthread_rwlock_"+way+"rdlock", "x. int", func(c *call, count cell) {
			c.addIfAbove(count, -1, 1, func() { c.leave(lang.Const(failure)) })
		})
	}
	rwlockType.defineUse("pthread_rwlock_unlock", "x int", func(c *call, count cell) {
		c.duty = lang.Bookkeeping
		seen := c.load(count, lang.Relaxed)
		c.require(seen, "the read-write lock is held")
		c.duty = lang.Unlocks
		c.fetch(count, lang.Add, plus(times(lang.Binary(lang.Lt, seen, zero), 2), -1), lang.Releasing)
	})
}

func init() {
	define("sem_init", "x_x int", func(c *call) *lang.Expr { return c.initCount(semaphoreType, c.arg(2)) })
	semaphoreType.defineDestroyers(nil)
	semaphoreType.defineUse("sem_wait", "x int", func(c *call, count cell) { c.addWhenAbove(count, 0, -1) })
	for names, failure := range map[string]int64{"sem_trywait": tryAgain, "sem_timedwait sem_clockwait": timedOut} {
		semaphoreType.defineUse(names, "x. int", func(c *call, count cell) {
			c.addIfAbove(count, 0, -1, func() { c.fail(lang.Const(failure)) })
		})
	}
	semaphoreType.defineUse("sem_post", "x int", func(c *call, count cell) { c.fetch(count, lang.Add, one, lang.Releasing) })
	semaphoreType.defineUse("sem_getvalue", "xx int", func(c *call, count cell) {
		c.store(bytesAt(c.arg(1), 4), c.load(count, lang.Relaxed), lang.Plain)
	})
}

// A barrier holds, from the low end, the threads that have arrived, its round modulo 2, and its count.
const (
	barrierRound = 1 << 8
	barrierCount = 1 << 9
)

func init() {
	define("pthread_barrier_init", "x_x int", func(c *call) *lang.Expr {
		c.leaveIf(lang.Not(c.arg(2)), lang.Const(invalid))
		return c.initCount(barrierType, times(c.arg(2), barrierCount))
	})
	barrierType.defineDestroyers(func(c *call, word cell) {
		c.require(lang.Not(masked(c.load(word, lang.Relaxed), barrierRound-1)), "no thread waits at the barrier")
	})
	barrierType.defineUse("pthread_barrier_wait", "x int", (*call).meet)
}

// meet returns PTHREAD_BARRIER_SERIAL_THREAD, which is -1, to the last thread to arrive.
func (c *call) meet(word cell) {
	seen := plus(c.fetch(word, lang.Add, one, lang.AcqRel), 1)
	arrived, count := masked(seen, barrierRound-1), lang.Binary(lang.Div, seen, lang.Const(barrierCount))
	c.require(count, "the barrier has been set up")
	c.when(lang.Binary(lang.Eq, arrived, count), func() {
		c.fetch(word, lang.Xor, plus(arrived, barrierRound), lang.AcqRel)
		c.leave(lang.Const(-1))
	})
	c.awaitChange(word, seen, lang.Const(barrierRound), lang.Acquiring)
}

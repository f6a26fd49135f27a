package runtime

import "fender/lang"

// The values of a once flag after 0.
const (
	onceRunning = 1
	onceDone    = 2
)

func init() {
	define("pthread_once call_once", "xx int", func(c *call) *lang.Expr {
		flag := intAt(c.arg(0), 0)
		c.when(c.swap(flag, zero, lang.Const(onceRunning), lang.Relaxed), func() {
			c.invoke(c.arg(1))
			c.store(flag, lang.Const(onceDone), lang.Releasing)
			c.leave(zero)
		})
		c.await(flag, lang.Eq, lang.Const(onceDone), lang.Acquiring)
		return nil
	})

	// The guard of a static local in C++ has a byte that says that it is done, which compiled code
	// reads too. The next byte is a lock.
	guardByte := func(c *call, index int64) cell {
		p := intAt(c.arg(0), index)
		p.size = 1
		return p
	}
	define("__cxa_guard_acquire", "x int", func(c *call) *lang.Expr {
		c.lock(guardByte(c, 1))
		isDone := c.load(guardByte(c, 0), lang.Relaxed)
		c.when(isDone, func() { c.unlock(guardByte(c, 1)) })
		return lang.Not(isDone)
	})
	define("__cxa_guard_release", "x void", func(c *call) *lang.Expr {
		c.store(guardByte(c, 0), one, lang.Releasing)
		c.unlock(guardByte(c, 1))
		return nil
	})
	define("__cxa_guard_abort", "x void", func(c *call) *lang.Expr {
		c.unlock(guardByte(c, 1))
		return nil
	})
}

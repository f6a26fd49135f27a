package runtime

import (
	"fmt"

	"fender/lang"
)

// Thread-specific data, and what runs when a thread ends.

const (
	maxKeys          = 128 // the least that POSIX allows. A deleted key is not used again.
	maxFinalisers    = 64  // of one thread
	destructorRounds = 4
	keyMakers        = "pthread_key_create __pthread_key_create tss_create"
	finaliserMakers  = "__cxa_thread_atexit __cxa_thread_atexit_impl"
)

func (c *call) destructor(key *lang.Expr) cell {
	return c.shared("(key destructor)", maxKeys).element(key)
}
func (c *call) specific(key *lang.Expr) cell {
	return c.private("(thread-specific data)", maxKeys).element(key)
}

// keysSet is one more than the highest key that the thread has set.
func (c *call) keysSet() cell { return c.private("(keys set)", 1) }

func (c *call) finaliserCount() cell { return c.private("(finaliser count)", 1) }

// finaliser is a function, which its argument follows.
func (c *call) finaliser(index *lang.Expr) cell {
	return c.private("(finalisers)", 2*maxFinalisers).element(times(index, 2))
}

// bookkeeping writes a function whose accesses order nothing that the program can rely on.
func bookkeeping(write func(*call) *lang.Expr) func(*call) *lang.Expr {
	return func(c *call) *lang.Expr {
		c.duty = lang.Bookkeeping
		return write(c)
	}
}

func init() {
	define(keyMakers, "xx int", func(c *call) *lang.Expr {
		var key *lang.Expr
		c.dutifully(lang.Bookkeeping, func() {
			key = c.fetch(c.shared("(key count)", 1), lang.Add, one, lang.Relaxed)
			c.refuseUnless(below(key, lang.Const(maxKeys)), fmt.Sprintf("the program makes more than the limit of %d thread-specific keys", maxKeys))
			c.when(c.arg(1), func() { c.store(c.destructor(key), c.arg(1), lang.Relaxed) })
		})
		c.store(bytesAt(c.arg(0), 4), key, lang.Plain)
		return nil
	})
	define("pthread_key_delete tss_delete", "x int", bookkeeping(func(c *call) *lang.Expr {
		c.store(c.destructor(c.arg(0)), zero, lang.Relaxed)
		return nil
	}))
	define("pthread_getspecific tss_get", "x pointer", bookkeeping(func(c *call) *lang.Expr {
		return c.load(c.specific(c.arg(0)), lang.Plain)
	}))
	define("pthread_setspecific tss_set", "xx int", bookkeeping(func(c *call) *lang.Expr {
		c.store(c.specific(c.arg(0)), c.arg(1), lang.Plain)
		if c.passes(keyMakers, -1) {
			c.store(c.keysSet(), lang.Binary(lang.Max, c.load(c.keysSet(), lang.Plain), plus(c.arg(0), 1)), lang.Plain)
		}
		return nil
	}))
	define(finaliserMakers, "xx_ int", bookkeeping(func(c *call) *lang.Expr {
		count := c.load(c.finaliserCount(), lang.Plain)
		c.refuseUnless(below(count, lang.Const(maxFinalisers)),
			fmt.Sprintf("a thread has more than the limit of %d thread-local objects with destructors", maxFinalisers))
		c.store(c.finaliser(count), c.arg(0), lang.Plain)
		c.store(c.finaliser(count).element(one), c.arg(1), lang.Plain)
		c.store(c.finaliserCount(), plus(count, 1), lang.Plain)
		return nil
	}))
	define("__errno_location", " pointer", func(c *call) *lang.Expr {
		errno, _ := c.errno()
		return errno.base
	})
}

// runDestructors runs those of thread-local objects, newest first, and then those of keys.
func (c *call) runDestructors() {
	c.dutifully(lang.Bookkeeping, func() {
		if c.uses(finaliserMakers) {
			c.runFinalisers()
		}
		if c.passes(keyMakers, -1) {
			c.runKeyDestructors()
		}
	})
}

func (c *call) runFinalisers() {
	again := c.here()
	count := c.load(c.finaliserCount(), lang.Plain)
	c.when(count, func() {
		last := c.finaliser(plus(count, -1))
		c.store(c.finaliserCount(), plus(count, -1), lang.Plain)
		c.invoke(c.load(last, lang.Plain), c.load(last.element(one), lang.Plain))
		c.jump(again)
	})
}

// runKeyDestructors goes round again while destructors set keys.
func (c *call) runKeyDestructors() {
	round := c.variable(zero)
	again := c.here()
	keys := c.load(c.keysSet(), lang.Plain)
	c.when(both(keys, below(round.Expr(), lang.Const(destructorRounds))), func() {
		c.store(c.keysSet(), zero, lang.Plain)
		c.eachIndex(keys, func(key *lang.Expr) {
			value := c.load(c.specific(key), lang.Plain)
			c.when(value, func() {
				c.store(c.specific(key), zero, lang.Plain)
				destructor := c.load(c.destructor(key), lang.Relaxed)
				c.when(destructor, func() { c.invoke(destructor, value) })
			})
		})
		c.set(round, plus(round.Expr(), 1))
		c.jump(again)
	})
}

// eachIndex writes a loop from 0 to just below count.
func (c *call) eachIndex(count *lang.Expr, body func(index *lang.Expr)) {
	index := c.variable(zero)
	c.while(below(index.Expr(), count), func() {
		body(index.Expr())
		c.set(index, plus(index.Expr(), 1))
	})
}

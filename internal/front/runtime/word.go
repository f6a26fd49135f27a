package runtime

import "fender/lang"

// What Rust's library waits with: futexes, and a condition variable of one int whose mutex is a spin lock.

const wordThreads = 32

func init() {
	define("__fender_word_wait", "xx void", bookkeeping(func(c *call) *lang.Expr {
		c.waitOnWord(false)
		return nil
	}))
	// The result is 0 if time has run out.
	define("__fender_word_timed_wait", "xx int", bookkeeping(func(c *call) *lang.Expr {
		c.waitOnWord(true)
		return c.choose(2)
	}))
	define("__fender_word_signal", "x void", bookkeeping(func(c *call) *lang.Expr {
		c.signal(bytesAt(c.arg(0), 4))
		return nil
	}))
	define("__fender_word_broadcast", "x void", bookkeeping(func(c *call) *lang.Expr {
		c.fetch(bytesAt(c.arg(0), 4), lang.Second, zero, lang.Relaxed)
		return nil
	}))
	define("__fender_trusted_syscall", "x* long", bookkeeping((*call).trustedSyscall))
}

// trustedSyscall is for a library that is known to wake a futex's sleepers whenever it changes the
// futex. So a wait can watch the futex itself, and a wake-up need do nothing.
func (c *call) trustedSyscall() *lang.Expr {
	c.leaveIf(either(equals(c.arg(0), gettidCallX86), equals(c.arg(0), gettidCall)), self)
	c.refuseUnless(either(equals(c.arg(0), futexCallX86), equals(c.arg(0), futexCall)), "of the system calls, only futex and gettid are supported")
	op := masked(c.arg(2), 1<<32-1-futexFlags)
	c.when(either(equals(op, futexWait), equals(op, futexWaitBitset)), func() {
		c.when(c.arg(4), func() { c.fail(lang.Const(timedOut)) })
		c.await(bytesAt(c.arg(1), 4), lang.Ne, cut(c.arg(3), widths["uint"]), lang.Relaxed)
	})
	return nil
}

// waitOnWord does as wait does or, if it is timed, as waitAWhile.
func (c *call) waitOnWord(isTimed bool) {
	sleepers, mutex := bytesAt(c.arg(0), 4), intAt(c.arg(1), 0)
	c.refuseUnless(below(threadID, lang.Const(wordThreads)), "only the first 32 threads can wait on a Condvar")
	spurious, awake := c.newLabel(), c.newLabel()
	c.jumpIf(c.choose(2), spurious)
	others := c.fetch(sleepers, lang.Or, ownBit, lang.Relaxed)
	c.unlock(mutex)
	if isTimed {
		c.fetch(sleepers, lang.AndNot, ownBit, lang.Relaxed)
	} else {
		c.awaitChange(sleepers, lang.Binary(lang.Or, others, ownBit), ownBit, lang.Relaxed)
	}
	c.jump(awake)
	c.land(spurious)
	c.unlock(mutex)
	c.land(awake)
	c.lock(mutex)
}

package runtime

import "fender/lang"

// The kernel's queue of sleepers is a slot for each thread, which holds the address that it sleeps on,
// and a word with a bit for each slot that is in use. A waiter joins the queue and then reads the
// futex. A waker has written the futex, and then reads the queue. As in Linux, each has a full fence
// in between, so one sees the other.
//
// The kernel joins and reads in one step, under a lock. A lock here would order its users, and so
// hide races. In its place, the low bit of a slot marks a waiter that is between the two, and a run in
// which a waker meets it is dropped: the runs with the waker before and after it remain.

// Linux's numbers, on x86-64 and on the newer processors.
const (
	futexCallX86, futexCall   = 202, 98
	gettidCallX86, gettidCall = 186, 178

	futexWait, futexWaitBitset = 0, 9
	futexWake, futexWakeBitset = 1, 10
	futexFlags                 = 128 | 256 // private, and on the real-time clock
)

func init() {
	define("syscall", "x* long", func(c *call) *lang.Expr {
		isOneOf := func(e *lang.Expr, a, b int64) *lang.Expr { return either(equals(e, a), equals(e, b)) }
		c.leaveIf(isOneOf(c.arg(0), gettidCallX86, gettidCall), self)
		isFutex := isOneOf(c.arg(0), futexCallX86, futexCall)
		c.refuseUnless(either(isFutex, isOneOf(c.arg(0), gettidCallX86, gettidCall)), "of the system calls, only futex and gettid are supported")
		c.when(isFutex, func() {
			op, value := masked(c.arg(2), 1<<32-1-futexFlags), cut(c.arg(3), widths["uint"])
			matchesAll := equals(cut(c.arg(6), widths["int"]), -1)
			is := func(plain, withBitset int64) *lang.Expr {
				if isZero(equals(op, withBitset)) {
					return equals(op, plain)
				}
				return either(equals(op, plain), both(equals(op, withBitset), matchesAll))
			}
			waits, wakes := is(futexWait, futexWaitBitset), is(futexWake, futexWakeBitset)
			c.refuseUnless(either(waits, wakes), "of the futex operations, only waiting and waking are supported, with no bitset but FUTEX_BITSET_MATCH_ANY")
			c.when(waits, func() { c.futexWait(c.arg(1), value, c.arg(4)) })
			c.when(wakes, func() { c.futexWake(c.arg(1), value) })
		})
		return nil
	})
}

func (c *call) futexSleepers() cell { return c.shared("(futex sleepers)", 1) }

func (c *call) futexSlot(id *lang.Expr) cell { return c.shared("(futex)", lang.MaxThreads).element(id) }

// futexWait either sleeps, or returns at once: because the futex has changed, or for no reason. As
// that is chosen first, a lost wake-up still shows as a hang.
func (c *call) futexWait(address, expected, timeout *lang.Expr) {
	holdsExpected := func() *lang.Expr {
		c.fullFence()
		return lang.Binary(lang.Eq, c.load(bytesAt(address, 4), lang.Relaxed), expected)
	}
	c.when(c.toss(), func() {
		c.when(lang.Not(holdsExpected()), func() { c.fail(lang.Const(tryAgain)) })
		c.when(timeout, func() { c.when(c.toss(), func() { c.fail(lang.Const(timedOut)) }) })
		c.wakeForNoReason()
	})

	slot := c.futexSlot(threadID)
	c.dutifully(lang.Bookkeeping, func() {
		c.store(slot, plus(address, 1), lang.Relaxed)
		c.fetch(c.futexSleepers(), lang.Or, ownBit, lang.Releasing)
	})
	c.assume(holdsExpected())
	c.dutifully(lang.Bookkeeping, func() {
		c.store(slot, address, lang.Relaxed)
		// A timed wait never sleeps. It is in the queue only to use up a wake-up that another may need.
		c.when(timeout, func() { c.assume(lang.Not(c.fetch(slot, lang.Second, zero, lang.Acquiring))) })
		c.await(slot, lang.Eq, zero, lang.Acquiring)
		c.fetch(c.futexSleepers(), lang.AndNot, ownBit, lang.Relaxed)
	})
	c.leave(zero)
}

// wakeForNoReason leaves as if woken or interrupted. A thread does so only once, since the loop around
// a wait often writes, and each further lap would leave other threads more old values to read.
func (c *call) wakeForNoReason() {
	c.program.AddCaveat("A futex wait ends for no reason at most once in each thread.")
	hasDone := c.private("(woken for no reason)", 1)
	c.dutifully(lang.Bookkeeping, func() {
		c.assume(lang.Not(c.load(hasDone, lang.Plain)))
		c.store(hasDone, one, lang.Plain)
	})
	c.when(c.toss(), func() { c.fail(lang.Const(interrupted)) })
	c.leave(zero)
}

// futexWake wakes any of the sleepers on an address, as many as it may, and returns how many.
func (c *call) futexWake(address, most *lang.Expr) {
	most = lang.Binary(lang.UMax, most, one)
	c.fullFence()
	c.dutifully(lang.Bookkeeping, func() {
		rest, id := c.variable(c.load(c.futexSleepers(), lang.Acquiring)), c.variable(zero)
		woken, hasSkipped := c.variable(zero), c.variable(zero)
		wantsMore := below(woken.Expr(), most)
		c.while(both(rest.Expr(), wantsMore), func() {
			next := c.newLabel()
			c.jumpIf(lang.Not(masked(rest.Expr(), 1)), next)
			slot := c.futexSlot(id.Expr())
			seen := c.load(slot, lang.Relaxed)
			c.assume(differs(seen, plus(address, 1)))
			c.jumpIf(differs(seen, address), next)
			c.when(both(below(one, rest.Expr()), below(most, lang.Const(lang.MaxThreads))), func() {
				c.when(c.toss(), func() {
					c.set(hasSkipped, one)
					c.jump(next)
				})
			})
			c.set(woken, lang.Binary(lang.Add, woken.Expr(), c.swap(slot, address, zero, lang.Relaxed)))
			c.land(next)
			c.set(rest, lang.Binary(lang.UShr, rest.Expr(), one))
			c.set(id, plus(id.Expr(), 1))
		})
		c.assume(lang.Not(both(hasSkipped.Expr(), wantsMore)))
		c.leave(woken.Expr())
	})
}

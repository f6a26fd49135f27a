package runtime

import "fender/lang"

// A condition variable is a word with a bit for each thread that sleeps on it. A wait may end for no
// reason, so a program can learn nothing from one, and it orders nothing beyond what its mutex does.

var conditionType = objectType{"condition variable", "pthread_cond_destroy cnd_destroy"}

const untimedWaits = "pthread_cond_wait cnd_wait"

var ownBit = lang.Binary(lang.Shl, one, threadID)

func sleepersOf(first cell) cell {
	first.size, first.signed = 8, false
	return first
}

func init() {
	onCondition := func(names, signature string, write func(c *call, sleepers cell)) {
		define(names, signature, bookkeeping(func(c *call) *lang.Expr {
			write(c, sleepersOf(c.use(conditionType, c.arg(0))))
			return nil
		}))
	}
	define("pthread_cond_init cnd_init", "x. int", bookkeeping(func(c *call) *lang.Expr {
		c.setUp(conditionType, c.arg(0), zero)
		c.store(sleepersOf(intAt(c.arg(0), 0)), zero, lang.Plain)
		return nil
	}))
	conditionType.defineDestroyers(nil)
	onCondition(untimedWaits, "xx int", (*call).wait)
	for names, failure := range map[string]int64{"pthread_cond_timedwait pthread_cond_clockwait": timedOut, "cnd_timedwait": thrdTimedOut} {
		onCondition(names, "xx. int", func(c *call, sleepers cell) {
			c.waitAWhile(sleepers)
			c.leave(times(c.toss(), failure))
		})
	}
	onCondition("pthread_cond_signal cnd_signal", "x int", (*call).signal)
	onCondition("pthread_cond_broadcast cnd_broadcast", "x int", func(c *call, sleepers cell) {
		c.fetch(sleepers, lang.Second, zero, lang.Relaxed)
	})
}

// wait sets the thread's bit, and sleeps until a signal clears it. Whether it wakes for no reason is
// chosen before it sleeps, so a lost signal still shows as a hang.
func (c *call) wait(sleepers cell) {
	spurious, awake := c.newLabel(), c.newLabel()
	c.jumpIf(c.toss(), spurious)
	others := c.fetch(sleepers, lang.Or, ownBit, lang.Relaxed)
	c.unlockMutex(c.arg(1))
	c.awaitChange(sleepers, lang.Binary(lang.Or, others, ownBit), ownBit, lang.Relaxed)
	c.jump(awake)
	c.land(spurious)
	c.unlockMutex(c.arg(1))
	c.land(awake)
	c.lockMutex(c.arg(1), 0)
}

// waitAWhile never sleeps, since time may run out at any moment. It sets its bit only in the runs where
// it uses up a signal, which a sleeper may have needed.
func (c *call) waitAWhile(sleepers cell) {
	done := c.newLabel()
	if c.uses(untimedWaits) {
		c.when(c.toss(), func() {
			c.fetch(sleepers, lang.Or, ownBit, lang.Relaxed)
			c.unlockMutex(c.arg(1))
			c.assume(lang.Not(lang.Binary(lang.And, c.load(sleepers, lang.Relaxed), ownBit)))
			c.jump(done)
		})
	}
	c.unlockMutex(c.arg(1))
	c.land(done)
	c.lockMutex(c.arg(1), 0)
}

// signal clears the bit of any one sleeper.
func (c *call) signal(sleepers cell) {
	retry := c.here()
	seen := c.load(sleepers, lang.Relaxed)
	c.when(seen, func() {
		rest, chosen := c.variable(seen), c.newLabel()
		withoutLowest := lang.Binary(lang.And, rest.Expr(), plus(rest.Expr(), -1))
		c.while(withoutLowest, func() {
			c.jumpIf(c.toss(), chosen)
			c.set(rest, withoutLowest)
		})
		c.land(chosen)
		bit := lang.Binary(lang.Xor, rest.Expr(), withoutLowest)
		c.jumpIf(lang.Not(c.swap(sleepers, seen, lang.Binary(lang.AndNot, seen, bit), lang.Relaxed)), retry)
	})
}

package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// Each object here is one cell, and orders no more than POSIX promises: taking it is an acquire,
// and giving it back is a release. A thread that waits takes no steps.

const busy = 16 // EBUSY

// onObject defines a function whose first argument points to a cell of type t.
func onObject(names string, args int, t *ctype, lower func(*lowerer, call, place) value) {
	define(names, args, func(l *lowerer, c call) value { return lower(l, c, l.cellAt(c.args[0], t)) })
}

func (l *lowerer) cellAt(pointer cc.ExpressionNode, t *ctype) place {
	p := l.object(pointer)
	p.t = t
	return p
}

func init() {
	reset := func(l *lowerer, c call, p place) value {
		l.atomicStore(atomicUse{at: c.at, place: p, mode: lang.Relaxed}, success)
		return success
	}
	onObject("pthread_mutex_init pthread_spin_init pthread_rwlock_init", 2, intType, reset)
	onObject("pthread_mutex_lock pthread_spin_lock", 1, intType, func(l *lowerer, c call, p place) value {
		l.lock(c.at, p)
		return success
	})
	onObject("pthread_mutex_trylock pthread_spin_trylock", 1, intType, func(l *lowerer, c call, p place) value {
		_, ok := l.swapNumber(atomicUse{at: c.at, place: p, mode: lang.Acquiring}, zero, one, false)
		return scalar(intType, times(lang.Not(ok), busy))
	})
	onObject("pthread_mutex_unlock pthread_spin_unlock", 1, intType, func(l *lowerer, c call, p place) value {
		l.unlock(c.at, p)
		return success
	})

	// A wait may end for no reason, so a program can learn nothing from a condition variable.
	onCondition := func(name string, args int, lower func(*lowerer, call, place) value) {
		onObject(name, args, ulongType, func(l *lowerer, c call, p place) value {
			l.dutifully(lang.Bookkeeping, func() { lower(l, c, p) })
			return success
		})
	}
	onCondition("pthread_cond_init", 2, reset)
	onObject("pthread_cond_wait", 2, ulongType, (*lowerer).wait)
	onCondition("pthread_cond_signal", 1, (*lowerer).signal)
	onCondition("pthread_cond_broadcast", 1, func(l *lowerer, c call, p place) value {
		l.fetchNumber(atomicUse{at: c.at, place: p, mode: lang.Relaxed}, lang.Second, zero)
		return success
	})

	// A read-write lock counts its readers, or is -1.
	onObject("pthread_rwlock_wrlock", 1, intType, func(l *lowerer, c call, p place) value {
		l.take(c.at, p, lang.Const(-1))
		return success
	})
	onObject("pthread_rwlock_rdlock", 1, intType, func(l *lowerer, c call, p place) value { return l.addWhenAbove(c, p, -1, 1) })
	onObject("pthread_rwlock_unlock", 1, intType, func(l *lowerer, c call, p place) value {
		isWriter := lang.Binary(lang.Lt, l.atomicLoad(atomicUse{at: c.at, place: p, mode: lang.Relaxed}).e, zero)
		l.fetchNumber(atomicUse{at: c.at, place: p, mode: lang.Releasing}, lang.Add, plus(times(isWriter, 2), -1))
		return success
	})

	onObject("sem_init", 3, intType, func(l *lowerer, c call, p place) value {
		l.atomicStore(atomicUse{at: c.at, place: p, mode: lang.Relaxed}, l.value(c.args[2]))
		return success
	})
	onObject("sem_wait", 1, intType, func(l *lowerer, c call, p place) value { return l.addWhenAbove(c, p, 0, -1) })
	onObject("sem_post", 1, intType, func(l *lowerer, c call, p place) value {
		l.fetchNumber(atomicUse{at: c.at, place: p, mode: lang.Releasing}, lang.Add, one)
		return success
	})

	onObject("pthread_barrier_init", 3, intType, func(l *lowerer, c call, p place) value {
		l.atomicStore(atomicUse{at: c.at, place: p, mode: lang.Relaxed}, scalar(intType, times(l.integer(c.args[2]).e, barrierCount)))
		return success
	})
	onObject("pthread_barrier_wait", 1, intType, (*lowerer).meet)
}

func (l *lowerer) lock(at cc.Node, p place) {
	l.dutifully(lang.Locks, func() { l.take(at, p, one) })
}

func (l *lowerer) take(at cc.Node, p place, held *lang.Expr) {
	l.perform(atomicUse{at: at, place: p, mode: lang.Acquiring}, lang.Instr{Op: lang.Cas, A: zero, B: held, Blocks: true})
}

func (l *lowerer) unlock(at cc.Node, p place) {
	l.dutifully(lang.Unlocks, func() { l.atomicStore(atomicUse{at: at, place: p, mode: lang.Releasing}, success) })
}

func (l *lowerer) addWhenAbove(c call, p place, floor, addend int64) value {
	retry := l.newLabel()
	l.land(retry)
	seen := l.await(c.at, p, lang.Gt, lang.Const(floor))
	_, ok := l.swapNumber(atomicUse{at: c.at, place: p, mode: lang.Acquiring}, seen, plus(seen, addend), false)
	l.jumpIf(c.at, lang.Not(ok), retry)
	return success
}

// awaitChange blocks until the given bits of the object differ from those that were seen.
func (l *lowerer) awaitChange(at cc.Node, p place, seen, bits *lang.Expr) {
	now, again := l.newReg(), l.newLabel()
	l.set(at, now, seen)
	l.land(again)
	l.set(at, now, l.await(at, p, lang.Ne, now.Expr()))
	l.jumpIf(at, lang.Not(lang.Binary(lang.And, lang.Binary(lang.Xor, now.Expr(), seen), bits)), again)
}

// wait sets the thread's bit in the condition variable, and sleeps until a signal clears it. It may
// also wake for no reason. That is chosen before it sleeps, so a lost signal still shows as a hang.
func (l *lowerer) wait(c call, waiters place) value {
	mutex, bit := l.cellAt(c.args[1], intType), lang.Binary(lang.Shl, one, plus(self, -1))
	l.dutifully(lang.Bookkeeping, func() { l.sleep(c, waiters, mutex, bit) })
	l.lock(c.at, mutex)
	return success
}

func (l *lowerer) sleep(c call, waiters, mutex place, bit *lang.Expr) {
	spurious, awake := l.newLabel(), l.newLabel()
	l.jumpIf(c.at, l.choose(c.at, 0, 1), spurious)
	others := l.fetchNumber(atomicUse{at: c.at, place: waiters, mode: lang.Relaxed}, lang.Or, bit)
	l.unlock(c.at, mutex)
	l.awaitChange(c.at, waiters, lang.Binary(lang.Or, others, bit), bit)
	l.jump(c.at, awake)
	l.land(spurious)
	l.unlock(c.at, mutex)
	l.land(awake)
}

// signal clears the bit of any one waiter.
func (l *lowerer) signal(c call, waiters place) value {
	u := atomicUse{at: c.at, place: waiters, mode: lang.Relaxed}
	rest, retry, skip, chosen, done := l.newReg(), l.newLabel(), l.newLabel(), l.newLabel(), l.newLabel()
	withoutLowest := lang.Binary(lang.And, rest.Expr(), plus(rest.Expr(), -1))
	l.land(retry)
	seen := l.atomicLoad(u).e
	l.jumpIf(c.at, lang.Not(seen), done)
	l.set(c.at, rest, seen)
	l.land(skip)
	l.jumpIf(c.at, lang.Not(withoutLowest), chosen)
	l.jumpIf(c.at, l.choose(c.at, 0, 1), chosen)
	l.set(c.at, rest, withoutLowest)
	l.jump(c.at, skip)
	l.land(chosen)
	_, ok := l.swapNumber(u, seen, lang.Binary(lang.AndNot, seen, lang.Binary(lang.Xor, rest.Expr(), withoutLowest)), false)
	l.jumpIf(c.at, lang.Not(ok), retry)
	l.land(done)
	return success
}

// A barrier holds, from the low end, the threads that have arrived, its round modulo 2, and its count.
const (
	barrierRound = 1 << 8
	barrierCount = 1 << 9
)

// meet returns PTHREAD_BARRIER_SERIAL_THREAD, which is -1, to the last thread to arrive.
func (l *lowerer) meet(c call, p place) value {
	u := atomicUse{at: c.at, place: p, mode: lang.AcqRel}
	seen := l.snapshot(c.at, plus(l.fetchNumber(u, lang.Add, one), 1))
	arrived := lang.Binary(lang.Rem, seen, lang.Const(barrierRound))
	isLast := l.snapshot(c.at, lang.Binary(lang.Eq, arrived, lang.Binary(lang.Div, seen, lang.Const(barrierCount))))
	l.when(c.at, isLast, func() { l.fetchNumber(u, lang.Xor, plus(arrived, barrierRound)) })
	l.when(c.at, lang.Not(isLast), func() { l.awaitChange(c.at, p, seen, lang.Const(barrierRound)) })
	return scalar(intType, times(isLast, -1))
}

func (l *lowerer) fetchNumber(u atomicUse, combine lang.Operator, operand *lang.Expr) (old *lang.Expr) {
	return l.fetch(u, combine, word{low: operand}).e
}

func (l *lowerer) swapNumber(u atomicUse, expected, desired *lang.Expr, isWeak bool) (old value, succeeded *lang.Expr) {
	return l.compareAndSwap(u, scalar(u.place.t, expected), scalar(u.place.t, desired), isWeak)
}

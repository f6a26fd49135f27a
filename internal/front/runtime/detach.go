package runtime

import "fender/lang"

// Joining a detached thread fails at once, as in glibc. A thread's attributes hold only whether it
// starts detached.

const (
	detachers  = "pthread_detach thrd_detach"
	setsDetach = "pthread_attr_setdetachstate"
)

func init() {
	define(detachers, "x int", func(c *call) *lang.Expr {
		c.detach(c.arg(0))
		return nil
	})
	set := func(c *call) *lang.Expr {
		if c.uses(setsDetach + " pthread_attr_getdetachstate") {
			c.store(intAt(c.arg(0), 0), c.arg(1), lang.Plain)
		}
		return nil
	}
	define("pthread_attr_init", "x int", set)
	define(setsDetach, "xx int", set)
	define("pthread_attr_getdetachstate", "xx int", func(c *call) *lang.Expr {
		c.store(bytesAt(c.arg(1), 4), c.load(intAt(c.arg(0), 0), lang.Plain), lang.Plain)
		return nil
	})
}

func (l *linker) mayJoinDetached() bool {
	return l.RawHandles && l.uses(joiners) && (l.uses(detachers) || l.passes(setsDetach, -1))
}

func (c *call) detachedSlot(handle *lang.Expr) cell {
	return c.shared("(thread detached)", lang.MaxThreads).element(plus(handle, -1))
}

func (c *call) detach(handle *lang.Expr) {
	if c.mayJoinDetached() {
		c.dutifully(lang.Bookkeeping, func() { c.store(c.detachedSlot(handle), one, lang.Relaxed) })
	}
}

// applyAttributes detaches a new thread if its attributes, which may be null, say so.
func (c *call) applyAttributes(handle, attributes *lang.Expr) {
	if c.mayJoinDetached() && c.uses(setsDetach) {
		c.when(attributes, func() { c.when(c.load(intAt(attributes, 0), lang.Plain), func() { c.detach(handle) }) })
	}
}

// isDetached is 0 in a program that cannot join a detached thread.
func (c *call) isDetached(handle *lang.Expr) *lang.Expr {
	if !c.mayJoinDetached() {
		return zero
	}
	return c.access(c.detachedSlot(handle), lang.Instr{Op: lang.Load, Mode: lang.Relaxed, Duty: lang.Bookkeeping})
}

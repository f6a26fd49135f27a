package runtime

import "fender/lang"

// An objectType is a kind of object that must be set up once before use, and not used once it is
// destroyed. Its state is an int where glibc's mutex has its kind. Only those two calls write the
// state, so reading it is no step that threads can disturb.
type objectType struct {
	name       string
	destroyers string
}

const (
	stateOffset = 16

	kindBits    = 3
	isSetUp     = 1 << 8
	isDestroyed = 1 << 9
)

// setUp marks an object as initialised by a call, with a kind.
func (c *call) setUp(t objectType, object, kind *lang.Expr) {
	state := intAt(object, stateOffset)
	c.dutifully(lang.Bookkeeping, func() {
		c.require(differs(masked(c.peek(state), ^kindBits), lang.Const(isSetUp)), "the "+t.name+" is not set up twice")
		c.store(state, lang.Binary(lang.Or, kind, lang.Const(isSetUp)), lang.Plain)
	})
}

// state reads the state of an object that is in use.
func (c *call) state(t objectType, object *lang.Expr) *lang.Expr {
	state := c.access(intAt(object, stateOffset), lang.Instr{Op: lang.Load, Mode: lang.Plain, Duty: lang.Bookkeeping})
	c.require(differs(state, lang.Const(isDestroyed)), "the "+t.name+" has not been destroyed")
	return state
}

// use returns the first int of an object. It checks the state, if the program destroys any such object.
func (c *call) use(t objectType, object *lang.Expr) cell {
	if c.uses(t.destroyers) {
		c.state(t, object)
	}
	return intAt(object, 0)
}

// defineDestroyers defines the calls that end an object's life. Check may require more of it.
func (t objectType) defineDestroyers(check func(c *call, first cell)) {
	define(t.destroyers, "x int", bookkeeping(func(c *call) *lang.Expr {
		first := c.use(t, c.arg(0))
		if check != nil {
			check(c, first)
		}
		c.store(intAt(c.arg(0), stateOffset), lang.Const(isDestroyed), lang.Plain)
		return nil
	}))
}

// requireFree is the check of a lock that is being destroyed.
func requireFree(c *call, word cell) {
	c.require(lang.Not(c.load(word, lang.Plain)), "the lock is not held")
}

package space

import "fender/lang"

// An End is a state where all threads have ended. It is valid until the search moves on.
type End interface {
	// Eval computes an observable. One that cannot be computed is 0.
	Eval(expr *lang.Expr) int64
	// Result is what a call of the client returned.
	Result(call int) int64
	// Before has a bit for each call that returned before this one began. It is 0 without History.
	Before(call int) uint64
	// Written lists the cells that no longer hold their initial values, by address.
	Written() []Cell
	// Changed is Written, along with the cells that say which objects have been freed.
	Changed() []Cell
}

// End returns the cursor's state as an End.
func (c *Cursor) End() End { return cursorEnd{c} }

type cursorEnd struct{ c *Cursor }

func (e cursorEnd) Eval(expr *lang.Expr) int64 {
	value, _ := e.c.eval(expr)
	return value
}

func (e cursorEnd) Result(call int) int64 {
	made := &e.c.Machine.Program.Calls[call]
	return e.c.threads[made.Thread].members[0].results[made.Result.Index()]
}

func (e cursorEnd) Before(call int) uint64 {
	if e.c.before == nil {
		return 0
	}
	before := e.c.before[call]
	return uint64(before.values.At(e.c.state.at(before.field)))
}

func (e cursorEnd) Written() []Cell { return e.c.Written() }

func (e cursorEnd) Changed() []Cell { return e.c.changed() }

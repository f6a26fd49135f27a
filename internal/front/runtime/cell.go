package runtime

import (
	"cmp"
	"slices"

	"fender/lang"
)

// A cell is a place in memory, with the type of what it holds.
type cell struct {
	base, offset *lang.Expr
	size         int64
	signed       bool
	// isOwn says that the cell is the runtime's business, so a trace shows the call and not its value.
	isOwn bool
}

// bytesAt is the unsigned cell that a pointer points to. If the pointer is plainly a part of an
// object, the cell keeps the object apart, so that its bounds are checked.
func bytesAt(pointer *lang.Expr, size int64) cell {
	if pointer.Op == lang.Add && (pointer.A.Op == lang.VarAddr || pointer.B.Op == lang.Constant) {
		return bytesAt(pointer.A, size).moved(pointer.B)
	}
	return cell{base: pointer, offset: zero, size: size}
}

// intAt is an int of one of the runtime's objects.
func intAt(pointer *lang.Expr, offset int64) cell {
	p := bytesAt(pointer, 4).moved(lang.Const(offset))
	p.signed, p.isOwn = true, true
	return p
}

func (p cell) moved(distance *lang.Expr) cell {
	if isZero(p.offset) {
		p.offset = distance
	} else if !isZero(distance) {
		p.offset = lang.Binary(lang.Add, p.offset, distance)
	}
	return p
}

// element is the cell that comes index cells after p.
func (p cell) element(index *lang.Expr) cell { return p.moved(times(index, p.size)) }

func (p cell) width() lang.Width {
	if p.size == 8 {
		return lang.Width{}
	}
	return lang.Width{Bits: uint8(8 * p.size), Signed: p.signed}
}

func (p cell) place() lang.Place {
	place := lang.Place{Base: p.base, Offset: p.offset, Size: p.size}
	if isZero(p.offset) {
		place.Offset = nil
	}
	return place
}

// shared returns the first of an array of words that the runtime keeps for itself.
func (c *call) shared(name string, words int64) cell {
	return c.hidden(lang.Var{Name: name, Shape: wordsShape(words)}, 8)
}

// private is like shared, with an array for each thread.
func (c *call) private(name string, words int64) cell {
	return c.hidden(lang.Var{Name: name, Shape: wordsShape(words), PerThread: true}, 8)
}

func wordsShape(words int64) *lang.Shape {
	word := &lang.Shape{Size: 8}
	if words == 1 {
		return word
	}
	return &lang.Shape{Size: 8 * words, Elem: word}
}

func (c *call) hidden(v lang.Var, size int64) cell {
	index, ok := c.vars[v.Name]
	if !ok {
		index, v.Pos = len(c.program.Vars), c.in.Pos
		c.vars[v.Name] = index
		c.program.Vars = append(c.program.Vars, v)
	}
	return cell{base: lang.AddrOf(index), offset: zero, size: size, isOwn: true}
}

// dutifully gives a duty to the accesses that write makes.
func (c *call) dutifully(duty lang.Duty, write func()) {
	outer := c.duty
	c.duty = duty
	write()
	c.duty = outer
}

// access emits an instruction that constraints and traces name by the call, and returns what it reads.
func (c *call) access(p cell, in lang.Instr) *lang.Expr {
	reads, writes := in.Op != lang.Store && in.Op != lang.Free, in.Op != lang.Load && in.Op != lang.Await
	if reads {
		in.Dst, in.Width = c.proc.NewReg(""), p.width()
	}
	if in.Op == lang.Cas {
		in.Failure = lang.Relaxed
	}
	in.Place, in.Duty = p.place(), cmp.Or(in.Duty, c.duty)
	in.Access = c.addAccess(lang.Access{Reads: reads, Writes: writes, Mode: in.Mode, Failure: in.Failure, InLibrary: p.isOwn})
	c.emit(in)
	return in.Dst.Expr()
}

func (c *call) addAccess(a lang.Access) int {
	a.Text, a.Pos, a.Before, a.After = c.in.Text, c.in.Pos, lang.None, lang.None
	c.program.Accesses = append(c.program.Accesses, a)
	return len(c.program.Accesses) - 1
}

func (c *call) load(p cell, mode lang.Mode) *lang.Expr {
	return c.access(p, lang.Instr{Op: lang.Load, Mode: mode})
}

// peek reads a cell that may never have been written.
func (c *call) peek(p cell) *lang.Expr {
	return c.access(p, lang.Instr{Op: lang.Load, Mode: lang.Plain, Copies: true})
}

func (c *call) store(p cell, value *lang.Expr, mode lang.Mode) {
	c.access(p, lang.Instr{Op: lang.Store, A: value, Mode: mode})
}

// storeUnlessNull writes a result through a pointer that the caller need not give.
func (c *call) storeUnlessNull(pointer *lang.Expr, size int64, value func() *lang.Expr) {
	c.when(pointer, func() { c.store(bytesAt(pointer, size), value(), lang.Plain) })
}

func (c *call) fetch(p cell, combine lang.Operator, operand *lang.Expr, mode lang.Mode) (old *lang.Expr) {
	return c.access(p, lang.Instr{Op: lang.Fetch, Combine: combine, A: operand, Mode: mode})
}

// swap is a compare-and-swap, which is relaxed if it fails.
func (c *call) swap(p cell, expected, desired *lang.Expr, mode lang.Mode) (succeeded *lang.Expr) {
	c.access(p, lang.Instr{Op: lang.Cas, A: expected, B: desired, Mode: mode})
	return c.code[len(c.code)-1].FoundExpected()
}

// await blocks until the cell, combined with the operand, is not 0, and returns its value then.
func (c *call) await(p cell, combine lang.Operator, operand *lang.Expr, mode lang.Mode) *lang.Expr {
	return c.access(p, lang.Instr{Op: lang.Await, Combine: combine, A: operand, Mode: mode})
}

// awaitChange blocks until the given bits of the cell differ from those that were seen.
func (c *call) awaitChange(p cell, seen, bits *lang.Expr, mode lang.Mode) {
	now := c.variable(seen)
	again := c.here()
	c.set(now, c.await(p, lang.Ne, now.Expr(), mode))
	c.jumpIf(lang.Not(lang.Binary(lang.And, lang.Binary(lang.Xor, now.Expr(), seen), bits)), again)
}

func (c *call) fullFence() { c.emit(lang.Instr{Op: lang.Fence, Mode: lang.SeqCst, Fixed: true}) }

// Linux's error numbers.
const (
	notPermitted = 1
	interrupted  = 4
	tryAgain     = 11
	busy         = 16
	invalid      = 22
	deadlock     = 35
	timedOut     = 110
)

// errno returns the thread's errno. It is not ok if the program cannot read that.
func (c *call) errno() (p cell, ok bool) {
	isErrno := func(v lang.Var) bool { return v.Name == "errno" && v.PerThread }
	if index := slices.IndexFunc(c.program.Vars, isErrno); index >= 0 {
		return intAt(lang.AddrOf(index), 0), true
	}
	if !c.uses("__errno_location") {
		return p, false
	}
	return intAt(c.hidden(lang.Var{Name: "errno", Shape: &lang.Shape{Size: 4}, PerThread: true}, 4).base, 0), true
}

// fail returns -1 from the function, with errno set.
func (c *call) fail(number *lang.Expr) {
	if errno, ok := c.errno(); ok {
		c.dutifully(lang.Bookkeeping, func() { c.store(errno, number, lang.Plain) })
	}
	c.leave(lang.Const(-1))
}

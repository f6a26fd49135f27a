package runtime

import (
	"cmp"

	"fender/lang"
)

// A call is the code that is being written in place of one Invoke.
type call struct {
	*linker
	proc *lang.Proc
	pc   int
	in   lang.Instr

	code   []lang.Instr // its jumps name labels until the end
	labels []int
	result lang.Reg // of an early return
	end    label
	duty   lang.Duty // of the accesses that are being written
}

// A label is a place in the code of a call.
type label int

// write returns the code of a function's body, as Expand takes it.
func (c *call) write(body func(*call) *lang.Expr) []lang.Instr {
	c.end = c.newLabel()
	result := cmp.Or(body(c), zero)
	if c.result != 0 {
		c.set(c.result, result)
		result = c.result.Expr()
	}
	c.land(c.end)
	if c.in.Dst != 0 {
		c.set(c.in.Dst, result)
	}
	for i := range c.code {
		if in := &c.code[i]; in.Op == lang.Jump || in.Op == lang.Branch {
			in.Index = lang.Within(c.labels[in.Index])
		}
	}
	return c.code
}

// arg returns an argument, or 0 if the call has too few.
func (c *call) arg(i int) *lang.Expr {
	if i >= len(c.in.Args) {
		return zero
	}
	return c.in.Args[i]
}

func (c *call) emit(in lang.Instr) {
	in.Pos = c.in.Pos
	c.code = append(c.code, in)
}

func (c *call) set(r lang.Reg, e *lang.Expr) { c.emit(lang.Instr{Op: lang.Assign, Dst: r, A: e}) }

// variable returns a new register that starts with a value.
func (c *call) variable(initial *lang.Expr) lang.Reg {
	r := c.proc.NewReg("")
	c.set(r, initial)
	return r
}

func (c *call) newLabel() label {
	c.labels = append(c.labels, lang.None)
	return label(len(c.labels) - 1)
}

func (c *call) land(target label) { c.labels[target] = len(c.code) }

// here returns a label for what is written next.
func (c *call) here() label {
	target := c.newLabel()
	c.land(target)
	return target
}

func (c *call) jump(target label) { c.emit(lang.Instr{Op: lang.Jump, Index: int(target)}) }

func (c *call) jumpIf(cond *lang.Expr, target label) {
	if cond.Op != lang.Constant {
		c.emit(lang.Instr{Op: lang.Branch, A: cond, Index: int(target)})
	} else if cond.Value != 0 {
		c.jump(target)
	}
}

// when writes code that runs only if cond is not 0.
func (c *call) when(cond *lang.Expr, then func()) {
	if isZero(cond) {
		return
	}
	skip := c.newLabel()
	c.jumpIf(lang.Not(cond), skip)
	then()
	c.land(skip)
}

// while writes a loop.
func (c *call) while(cond *lang.Expr, body func()) {
	head := c.here()
	c.when(cond, func() {
		body()
		c.jump(head)
	})
}

// leave returns from the function at once.
func (c *call) leave(result *lang.Expr) {
	if c.result == 0 {
		c.result = c.proc.NewReg("")
	}
	c.set(c.result, result)
	c.jump(c.end)
}

func (c *call) leaveIf(cond, result *lang.Expr) { c.when(cond, func() { c.leave(result) }) }

// choose gives any number below count.
func (c *call) choose(count int64) *lang.Expr {
	r := c.proc.NewReg("")
	c.emit(lang.Instr{Op: lang.Choose, Dst: r, A: zero, B: lang.Const(count - 1)})
	return r.Expr()
}

// toss gives 0 or 1.
func (c *call) toss() *lang.Expr { return c.choose(2) }

// require makes it a violation for cond to be 0. The claim says what must hold.
func (c *call) require(cond *lang.Expr, claim string) {
	if cond.Op != lang.Constant || cond.Value == 0 {
		c.emit(lang.Instr{Op: lang.Assert, A: cond, Text: claim + ", in " + c.in.Text})
	}
}

// refuseUnless makes it an error in the input for cond to be 0.
func (c *call) refuseUnless(cond *lang.Expr, message string) {
	if cond.Op != lang.Constant || cond.Value == 0 {
		c.emit(lang.Instr{Op: lang.Assert, A: cond, Text: message, Refuses: true, Approximated: cond.Op != lang.Constant})
	}
}

func (c *call) assume(cond *lang.Expr) { c.emit(lang.Instr{Op: lang.Assume, A: cond, Text: c.in.Text}) }

// invoke calls a function through a pointer.
func (c *call) invoke(function *lang.Expr, args ...*lang.Expr) *lang.Expr {
	in := lang.Instr{Op: lang.Invoke, Index: lang.None, A: function, Args: args, Dst: c.proc.NewReg("")}
	if function.Op == lang.ProcAddr {
		in.Index, in.A = int(function.Value), nil
	}
	c.emit(in)
	return in.Dst.Expr()
}

var zero, one = lang.Const(0), lang.Const(1)

func isZero(e *lang.Expr) bool { return e.Op == lang.Constant && e.Value == 0 }

func plus(e *lang.Expr, n int64) *lang.Expr {
	if n == 0 {
		return e
	}
	return lang.Binary(lang.Add, e, lang.Const(n))
}

func times(e *lang.Expr, n int64) *lang.Expr  { return lang.Binary(lang.Mul, e, lang.Const(n)) }
func masked(e *lang.Expr, n int64) *lang.Expr { return lang.Binary(lang.And, e, lang.Const(n)) }
func equals(e *lang.Expr, n int64) *lang.Expr { return lang.Binary(lang.Eq, e, lang.Const(n)) }
func differs(a, b *lang.Expr) *lang.Expr      { return lang.Binary(lang.Ne, a, b) }
func below(a, b *lang.Expr) *lang.Expr        { return lang.Binary(lang.ULt, a, b) }
func either(a, b *lang.Expr) *lang.Expr       { return lang.Binary(lang.LogicalOr, a, b) }
func both(a, b *lang.Expr) *lang.Expr         { return lang.Binary(lang.LogicalAnd, a, b) }

func cut(e *lang.Expr, w lang.Width) *lang.Expr {
	if w.Bits == 0 {
		return e
	}
	return lang.Binary(w.Extension(), e, lang.Const(int64(w.Bits)))
}

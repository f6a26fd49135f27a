package rlx

import "fender/lang"

// A value is a number, or stands for one that waits on pending loads.
type value struct {
	n    int64
	term int32 // index into thread.terms plus one; 0 if the number is known
}

func known(n int64) value { return value{n: n} }

func (v value) known() bool { return v.term == 0 }

// A term is a computation that waits. Its operands come before it in thread.terms.
type term struct {
	op      lang.Operator
	a, b, c value
}

// Operators of the machine's own.
const (
	loaded   = lang.Pick + 1 + iota // what a pending access will read
	resolved                        // a, now that it is known
	placed                          // the address of the c units at a + b, or minus a FaultKind
	carved                          // the address of an object of a units, whose other bits are b
	echoed                          // c, which a compare-and-swap has read; it may be guessed to be b, if a holds
)

// isPick reports whether the term is b or c, as a says, and a may be guessed.
func (x *term) isPick() bool { return x.op == lang.Pick || x.op == echoed }

// chosen returns the operand that a choice has come to stand for, if it has.
func (x *term) chosen() (v value, ok bool) {
	switch {
	case x.op == lang.Pick && x.a.known() && x.a.n != 0:
		return x.b, true
	case x.op == lang.Pick && x.a.known(), x.op == echoed && x.c.known():
		return x.c, true
	}
	return value{}, false
}

func (t *thread) newTerm(x term) value {
	t.terms = append(t.terms, x)
	return value{term: int32(len(t.terms))}
}

// compute applies an operator now if it can, and otherwise makes a term. Dependencies are
// syntactic: 0 * r still waits for r.
func (t *thread) compute(op lang.Operator, a, b, c value) value {
	if a.term|b.term|c.term == 0 {
		return known(t.apply(op, a.n, b.n, c.n))
	}
	x := term{op, a, b, c}
	if v, ok := x.chosen(); ok {
		return v
	}
	// Sharing equal terms lets a guess be recognised when a loop meets its condition again.
	for i := range t.terms {
		if t.terms[i] == x {
			return value{term: int32(i + 1)}
		}
	}
	return t.newTerm(x)
}

func (t *thread) binary(op lang.Operator, a, b value) value { return t.compute(op, a, b, value{}) }

func (t *thread) isZero(v value) value { return t.binary(lang.Eq, v, value{}) }

func (t *thread) cut(v value, width lang.Width) value {
	if width.Bits == 0 {
		return v
	}
	return t.binary(width.Extension(), v, known(int64(width.Bits)))
}

func (t *thread) apply(op lang.Operator, a, b, c int64) int64 {
	switch op {
	case lang.Select, lang.Pick:
		if a != 0 {
			return b
		}
		return c
	case echoed:
		return c
	case placed:
		addr, fault := t.it.CellAt(a, b, c)
		return addr - int64(fault)
	case carved:
		return b | a&lang.MaxHeapSize<<heapOffsetBits
	}
	return op.Apply(a, b)
}

// eval computes an expression of the current instruction. A nil one is 0.
func (t *thread) eval(e *lang.Expr) value {
	if e == nil {
		return value{}
	}
	return t.evalIf(e, nil)
}

// A condition is the way into a part of an expression: each test in the chain came out as stated.
type condition struct {
	test  value
	holds bool
	outer *condition
}

// evalIf computes all of e, for its dependencies, but only a division that is reached can fail.
func (t *thread) evalIf(e *lang.Expr, reached *condition) value {
	switch {
	case e.Op == lang.Constant:
		return known(e.Value)
	case e.Op == lang.Register:
		return t.regs[t.top().base+lang.Reg(e.Value).Index()]
	case e.Op <= lang.Memory:
		return known(t.it.Constant(e, t.id))
	}
	a := t.evalIf(e.A, reached)
	switch e.Op {
	case lang.Select, lang.Pick:
		b := t.evalIf(e.B, &condition{a, true, reached})
		return t.compute(e.Op, a, b, t.evalIf(e.C, &condition{a, false, reached}))
	case lang.LogicalAnd, lang.LogicalOr:
		return t.binary(e.Op, a, t.evalIf(e.B, &condition{a, e.Op == lang.LogicalAnd, reached}))
	}
	b := t.evalIf(e.B, reached)
	if e.Op.Divides() && b.n == 0 {
		harmless := b
		for c := reached; c != nil; c = c.outer {
			skipped := c.test
			if c.holds {
				skipped = t.isZero(skipped)
			}
			harmless = t.binary(lang.LogicalOr, skipped, harmless)
		}
		t.require(harmless, DivisionByZero)
	}
	return t.binary(e.Op, a, b)
}

// resolve gives a term its number. Those that wait for it learn of that in propagate.
func (t *thread) resolve(id int32, n int64) {
	if id != 0 {
		t.terms[id-1] = term{op: resolved, a: known(n)}
	}
}

func (t *thread) refresh(v *value) {
	if v.term != 0 && t.terms[v.term-1].op == resolved {
		*v = t.terms[v.term-1].a
	}
}

// propagate finishes the computations whose operands have arrived.
func (t *thread) propagate() {
	for i := range t.terms {
		x := &t.terms[i]
		if x.op == loaded || x.op == resolved {
			continue
		}
		t.refresh(&x.a)
		t.refresh(&x.b)
		t.refresh(&x.c)
		if x.a.term|x.b.term|x.c.term == 0 {
			t.resolve(int32(i+1), t.apply(x.op, x.a.n, x.b.n, x.c.n))
		} else if v, ok := x.chosen(); ok {
			*x = term{op: resolved, a: v}
		}
	}
	for i := range t.regs {
		t.refresh(&t.regs[i])
	}
	for i := range t.buffer {
		e := &t.buffer[i]
		t.refresh(&e.addr)
		t.refresh(&e.a)
		t.refresh(&e.b)
	}
}

package space

import (
	"cmp"

	"fender/internal/base/intern"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/lang"
	"fender/rlx"
)

// A Violation is what is wrong with a state.
type Violation struct {
	Kind     ViolationKind
	Thread   int            // that faults, or that can never end
	Fault    rlx.Fault      // of Faults; of Races, its Instr is the later access
	Rival    *lang.Instr    // of Races: the earlier access
	Property *lang.Property // of BreaksAlways and BreaksFinal
}

// A ViolationKind is a way in which a state can be wrong.
type ViolationKind uint8

// The kinds.
const (
	NoViolation ViolationKind = iota
	Faults
	BreaksAlways
	BreaksFinal
	Rejected // by Config.Accepts
	Hangs
	Races // only under a language's model
)

// Pos is the place in the source that the violation is about, if there is one.
func (v Violation) Pos() source.Pos {
	switch {
	case v.Kind == Faults, v.Kind == Races:
		return v.Fault.Instr.Pos
	case v.Property != nil:
		return v.Property.Pos
	}
	return source.Pos{}
}

// Compare orders violations by what they are, and not by where the search met them.
func (v Violation) Compare(w Violation) int {
	return cmp.Or(cmp.Compare(v.Kind, w.Kind), cmp.Compare(v.Pos().Offset, w.Pos().Offset), cmp.Compare(v.Fault.Kind, w.Fault.Kind))
}

// Judge returns what is wrong with the state, or a Violation of kind NoViolation.
func (c *Cursor) Judge() Violation {
	ended, unsettled, doubtful, faulty := true, 0, false, false
	for _, g := range c.threads {
		if g == nil {
			ended = false
			continue
		}
		ended = ended && g.ended
		doubtful = doubtful || g.doubtful
		if g.unsettled {
			unsettled++
		}
		if g.fault.IsLimit() {
			c.fail(limit.At(g.fault.Instr.Pos, "%v%s", g.fault, c.counterOf(g)))
		} else if g.fault.Kind != rlx.NoFault {
			faulty = true
		}
	}
	if faulty && unsettled == 0 {
		if violation := c.judgeFaults(); violation.Kind != NoViolation {
			return violation
		}
	}
	// A fault or a label can wait until every update is complete, but memory moves on. One
	// unfinished update is sure to finish: only a second could contend for its cell.
	if unsettled == 0 || unsettled == 1 && !doubtful && c.alwaysReadsMemory {
		if broken := c.brokenInvariant(); broken != nil {
			return Violation{Kind: BreaksAlways, Property: broken}
		}
	}
	if ended {
		return c.judgeEnd()
	}
	if c.config.Hangs && unsettled == 0 {
		if thread, hangs := c.hungThread(); hangs {
			return Violation{Kind: Hangs, Thread: thread}
		}
	}
	return Violation{}
}

// judgeFaults returns the first thread's fault that is a violation. A refusal is an error instead.
func (c *Cursor) judgeFaults() (first Violation) {
	for thread, g := range c.threads {
		switch {
		case g == nil || g.fault.Kind == rlx.NoFault || g.fault.IsLimit():
		case g.fault.Kind == rlx.Refused && g.fault.Instr.High != nil:
			c.fail(SizeError{g.fault.Instr.Pos.Errorf("%v", g.fault)})
		case g.fault.Kind == rlx.Refused:
			c.fail(g.fault.Instr.Pos.Errorf("%v", g.fault))
		case first.Kind == NoViolation && !c.config.IgnoresFaults:
			first = Violation{Kind: Faults, Thread: thread, Fault: g.fault}
		}
	}
	return first
}

func (c *Cursor) brokenInvariant() *lang.Property {
	program := c.Machine.Program
	if len(program.Always) == 0 || c.config.Lenient {
		return nil
	}
	// Most invariants are about labels alone, and few combinations of those ever come up.
	const labelBits = 4
	if c.alwaysReadsMemory || len(program.Labels) >= 1<<labelBits || len(c.threads) > 64/labelBits {
		return c.firstFalse(program.Always)
	}
	var labels uint64
	for thread, g := range c.threads {
		if g != nil {
			labels |= uint64(g.label+1) << (labelBits * thread)
		}
	}
	key := intern.Key{A: uint32(labels >> 32), B: uint32(labels)}
	broken, ok := c.invariants.Get(key)
	if !ok {
		broken = c.firstFalse(program.Always)
		c.invariants.Put(key, broken)
	}
	return broken
}

func (c *Cursor) firstFalse(properties []lang.Property) *lang.Property {
	for i := range properties {
		if value, ok := c.eval(properties[i].Cond); !ok || value == 0 {
			return &properties[i]
		}
	}
	return nil
}

func (c *Cursor) judgeEnd() Violation {
	program := c.Machine.Program
	if program.Filter != nil {
		if counts, ok := c.eval(program.Filter); ok && counts == 0 {
			return Violation{}
		}
	}
	if !c.ended.Load() {
		c.ended.Store(true)
	}
	if broken := c.firstFalse(program.Final); broken != nil && !c.config.Lenient {
		return Violation{Kind: BreaksFinal, Property: broken}
	}
	if c.config.Accepts != nil && !c.config.Accepts(c.End()) {
		return Violation{Kind: Rejected}
	}
	return Violation{}
}

// eval computes an expression of a property. It is not ok if that divides by zero, or reads
// outside a variable.
func (c *Cursor) eval(e *lang.Expr) (int64, bool) { return e.Eval(c.leaf) }

func (c *Cursor) leaf(e *lang.Expr) (int64, bool) {
	switch e.Op {
	case lang.AtLabel:
		if g := c.threads[e.Thread]; g != nil && int64(g.label) == e.Value {
			return 1, true
		}
		return 0, true
	case lang.ThreadReg:
		if g := c.threads[e.Thread]; g != nil && g.ended {
			return g.members[0].results[lang.Reg(e.Value).Index()], true
		}
		return 0, true
	case lang.Memory:
		base, ok := c.eval(e.A)
		var offset int64
		if ok && e.B != nil {
			offset, ok = c.eval(e.B)
		}
		addr, fault := c.Machine.CellAt(base, offset, 1)
		if !ok || fault != rlx.NoFault {
			return 0, false
		}
		return c.valueAt(addr), true
	}
	return c.Machine.Constant(e, 0), true
}

func (c *Cursor) valueAt(addr int64) int64 {
	at := c.cells[addr]
	if at == nil {
		if c.cells == nil {
			c.cells = map[int64]*cell{}
		}
		at, _ = c.memory.cell(addr, 0)
		c.cells[addr] = at
	}
	return at.values.At(c.state.at(at.field))
}

package views

import (
	"cmp"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/space"
	"fender/internal/views/local"
	"fender/lang"
	"fender/rlx"
)

// judge returns what is wrong with a state, hangs apart. It also says whether runs go on from there.
func (w *worker) judge(s *state) (violation space.Violation, goesOn bool) {
	if !s.promises().isEmpty() {
		return violation, true
	}
	hasEnded := true
	for t := range s.threads {
		at := s.threads[t].at
		hasEnded = hasEnded && at != nil && at.Kind == local.Ended
		if at == nil || at.Kind != local.Failed && at.Latent.Kind == rlx.NoFault {
			continue
		}
		switch fault := cmp.Or(at.Latent, rlx.Fault{Kind: at.Fault, Instr: at.Instr}); {
		case fault.Kind == rlx.Refused:
			w.fail(at.Instr.Pos.Errorf("%v", fault))
			return violation, false
		case fault.IsLimit():
			w.fail(limit.At(at.Instr.Pos, "%v", fault))
			return violation, false
		case fault.Kind == rlx.NoFault:
			return space.Violation{Kind: space.Races, Thread: int(s.threads[t].name), Fault: fault}, false
		case !w.config.IgnoresFaults:
			return space.Violation{Kind: space.Faults, Thread: int(s.threads[t].name), Fault: fault}, false
		case at.Latent.Kind != rlx.NoFault:
			return violation, false
		}
	}
	e := end{w.machine, s}
	if broken := e.firstFalse(w.source.Always); broken != nil {
		return space.Violation{Kind: space.BreaksAlways, Property: broken}, false
	}
	if hasEnded {
		return w.judgeEnd(e), false
	}
	return violation, true
}

func (w *worker) judgeEnd(e end) space.Violation {
	if filter := w.source.Filter; filter != nil {
		if counts, ok := filter.Eval(e.leaf); ok && counts == 0 {
			return space.Violation{}
		}
	}
	w.hasEnded = true
	if broken := e.firstFalse(w.source.Final); broken != nil {
		return space.Violation{Kind: space.BreaksFinal, Property: broken}
	}
	if w.config.Accepts != nil && !w.config.Accepts(e) {
		return space.Violation{Kind: space.Rejected}
	}
	return space.Violation{}
}

// An end shows a state to the properties. Memory holds the last writes.
type end struct {
	*machine
	state *state
}

func (e end) firstFalse(properties []lang.Property) *lang.Property {
	for i := 0; i < len(properties) && !e.config.Lenient; i++ {
		if value, ok := properties[i].Cond.Eval(e.leaf); !ok || value == 0 {
			return &properties[i]
		}
	}
	return nil
}

func (e end) leaf(leaf *lang.Expr) (int64, bool) {
	switch leaf.Op {
	case lang.AtLabel:
		at := e.state.threads[leaf.Thread].at
		return int64(truth(at != nil && at.Kind == local.Leave && int64(at.Instr.Index) == leaf.Value)), true
	case lang.ThreadReg:
		if at := e.state.threads[leaf.Thread].at; at != nil && at.Results != nil {
			return at.Results[lang.Reg(leaf.Value).Index()], true
		}
		return 0, true
	case lang.Memory:
		base, ok := leaf.A.Eval(e.leaf)
		var offset int64
		if ok && leaf.B != nil {
			offset, ok = leaf.B.Eval(e.leaf)
		}
		addr, fault := e.program.CellAt(base, offset, 1)
		if !ok || fault != rlx.NoFault {
			return 0, false
		}
		return e.valueAt(extent{addr, leaf.Value}), true
	}
	return e.program.Constant(leaf, 0), true
}

// valueAt returns some bytes of memory, or with no size, the cell that starts there.
func (e end) valueAt(at extent) int64 {
	value, _ := e.program.Initial(at.addr, at.size)
	for id, content := range e.state.values {
		if !content.isWritten {
			continue
		}
		c := e.memory.at(int32(id))
		if c.addr == at.addr && (at.size == 0 || c.size == 0) {
			return content.value
		}
		for b := max(c.addr, at.addr); b < min(c.addr+c.size, at.addr+at.size); b++ {
			shift := 8 * (b - at.addr)
			value = value&^(0xff<<shift) | content.value>>(8*(b-c.addr))&0xff<<shift
		}
	}
	return value
}

func (e end) Eval(expr *lang.Expr) int64 {
	value, _ := expr.Eval(e.leaf)
	return value
}

func (e end) Result(call int) int64 {
	made := &e.source.Calls[call]
	if at := e.state.threads[made.Thread].at; at != nil && at.Results != nil {
		return at.Results[made.Result.Index()]
	}
	return 0
}

func (e end) Before(call int) uint64 {
	if !e.config.History {
		return 0
	}
	before, _ := e.state.latest(e.beforeCell(call))
	return uint64(before)
}

func (e end) Written() []space.Cell {
	return slices.DeleteFunc(e.Changed(), func(c space.Cell) bool { return e.program.LifeCell(c.Addr) == c.Addr })
}

func (e end) Changed() (changed []space.Cell) {
	for id, content := range e.state.values {
		if c := e.memory.at(int32(id)); content.isWritten && c.object != 0 {
			changed = append(changed, space.Cell{Addr: c.addr, Value: content.value})
		}
	}
	slices.SortFunc(changed, func(a, b space.Cell) int { return cmp.Compare(a.Addr, b.Addr) })
	return changed
}

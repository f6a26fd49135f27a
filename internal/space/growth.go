package space

import (
	"cmp"
	"fmt"
	"slices"

	"fender/internal/base/source"
	"fender/lang"
	"fender/rlx"
)

// MaxValues is how many values one register or cell may take before a search concludes that it
// grows without end.
const MaxValues = 1 << 17

// A Growth is a register or a cell that has taken many values.
type Growth struct {
	What   string // "register i", or the name of a cell
	Pos    source.Pos
	Values int
}

// Runaway returns what has passed MaxValues, if anything has. It surveys registers only when the
// number of thread states has grown by half, so it may be called often. No cursor may be in use.
func (s *Space) Runaway() (Growth, bool) {
	if n := s.locals.Load(); n > MaxValues && n > s.surveyed.Load()*3/2 || s.overgrown.Load() {
		s.surveyed.Store(n)
		growth := s.fastest(16 * MaxValues)
		return growth, growth.Values > MaxValues
	}
	return Growth{}, false
}

// Fastest returns the register or cell that has taken the most values. It looks at few enough
// states for an interrupted search to end soon. No cursor may be in use.
func (s *Space) Fastest() Growth { return s.fastest(1 << 16) }

// fastest looks at so many of each thread's newest states.
func (s *Space) fastest(newest int) Growth {
	candidates := append(s.registerGrowth(newest), Growth{})
	for _, c := range s.memory.touched() {
		if c.writer != nil {
			// A register that carries a cell's value to its store is one step ahead of it at most.
			const lead = 2
			candidates = append(candidates, Growth{NewNamer(s.Machine).Cell(c.addr), c.writer.Pos, c.values.Len() + lead})
		}
	}
	return slices.MinFunc(candidates, func(a, b Growth) int {
		return cmp.Or(cmp.Compare(b.Values, a.Values), cmp.Compare(a.Pos.Offset, b.Pos.Offset), cmp.Compare(a.What, b.What))
	})
}

func (s *Space) registerGrowth(newest int) []Growth {
	type register struct {
		proc *lang.Proc
		reg  lang.Reg
	}
	values := map[register]map[int64]bool{}
	interpreter := s.Machine.NewInterpreter()
	for _, t := range s.tables {
		for _, l := range t.locals[max(0, len(t.locals)-newest):] {
			for _, r := range interpreter.Describe(l.state).Registers {
				key := register{r.Proc, r.Reg}
				if values[key] == nil {
					values[key] = map[int64]bool{}
				}
				values[key][r.Value.N] = true
			}
		}
	}
	var growths []Growth
	for r, taken := range values {
		if name := r.proc.Regs[r.reg.Index()]; name != "" {
			growths = append(growths, Growth{"register " + name, whereChanged(r.proc, r.reg), len(taken)})
		}
	}
	return growths
}

// counterOf names the register that has run furthest in a loop with no access, if that is g's fault.
func (c *Cursor) counterOf(g *group) (text string) {
	if g.fault.Kind != rlx.EndlessComputation {
		return ""
	}
	var furthest int64
	for _, r := range c.interpreter.Describe(g.members[0].state).Registers {
		name, size := r.Proc.Regs[r.Reg.Index()], max(r.Value.N, -r.Value.N)
		changes := whereChanged(r.Proc, r.Reg) != r.Proc.Pos
		if _, _, isPointer := c.Machine.Locate(r.Value.N); name != "" && changes && !isPointer && size > furthest {
			furthest, text = size, fmt.Sprintf(", and register %s has reached %d", name, r.Value.N)
		}
	}
	return text
}

// whereChanged finds the assignment that most likely makes a register grow.
func whereChanged(proc *lang.Proc, reg lang.Reg) source.Pos {
	pos := proc.Pos
	for pc := range proc.Code {
		in := &proc.Code[pc]
		if in.Dst != reg || in.Op == lang.Assign && in.A.Op == lang.Constant {
			continue
		}
		feedsItself := false
		in.Walk(func(e *lang.Expr) { feedsItself = feedsItself || e.Op == lang.Register && lang.Reg(e.Value) == reg })
		pos = in.Pos
		if feedsItself {
			break
		}
	}
	return pos
}

package static

import (
	"fmt"
	"slices"

	"fender/lang"
)

// A term spells an address as a sum, so that two addresses can be compared whatever their values:
// &p->lock and &p->count differ by a constant as long as p stays the same.
type term struct {
	parts  []part // sorted by atom, with no factor of 0
	offset int64
}

type part struct {
	atom   *atom
	factor int64
}

// An atom is a value that a term does not look into.
type atom struct {
	number   int
	isGlobal bool       // it is the address of a variable that all threads share
	reads    []register // it is another value once one of these is written
	loadedAt *term      // if it is what a cell holds that no running thread writes
}

func constant(n int64) term { return term{offset: n} }

// plus returns t + factor*u.
func (t term) plus(factor int64, u term) term {
	sum := term{slices.Clone(t.parts), t.offset + factor*u.offset}
	for _, p := range u.parts {
		i, found := slices.BinarySearchFunc(sum.parts, p.atom, func(q part, a *atom) int { return q.atom.number - a.number })
		if !found {
			sum.parts = slices.Insert(sum.parts, i, part{atom: p.atom})
		}
		sum.parts[i].factor += factor * p.factor
	}
	sum.parts = slices.DeleteFunc(sum.parts, func(p part) bool { return p.factor == 0 })
	return sum
}

// varying returns the parts that may differ from thread to thread.
func (t term) varying() []part {
	return slices.DeleteFunc(slices.Clone(t.parts), func(p part) bool { return p.atom.isGlobal })
}

func (t term) reads() (all []register) {
	for _, p := range t.parts {
		for _, r := range p.atom.reads {
			if !slices.Contains(all, r) {
				all = append(all, r)
			}
		}
	}
	return all
}

func (t term) String() string {
	text := fmt.Sprint(t.offset)
	for _, p := range t.parts {
		text += fmt.Sprintf("+%d*#%d", p.factor, p.atom.number)
	}
	return text
}

// A speller finds terms. It sees through a register that is written in one place, from others that
// are too: none of those can have changed between there and a use.
type speller struct {
	*graph
	isStable func(load node) bool
	atoms    map[string]*atom
	terms    map[register]term
	writers  map[*lang.Proc][]int // by register: the one instruction that writes it, onEntry or severalPlaces
}

const (
	onEntry       = -1
	severalPlaces = -2
)

func newSpeller(g *graph, isStable func(node) bool) *speller {
	return &speller{g, isStable, map[string]*atom{}, map[register]term{}, map[*lang.Proc][]int{}}
}

// written lists the registers that an instruction writes. Some may be 0.
func written(in *lang.Instr) [3]lang.Reg {
	if in.High != nil {
		return [3]lang.Reg{in.Dst, in.Succeeded, in.High.Dst}
	}
	return [3]lang.Reg{in.Dst, in.Succeeded}
}

func (s *speller) writerOf(proc *lang.Proc, r lang.Reg) int {
	if s.writers[proc] == nil {
		writers := slices.Repeat([]int{onEntry}, len(proc.Regs))
		for pc := range proc.Code {
			for _, dst := range written(&proc.Code[pc]) {
				switch {
				case dst == 0:
				case writers[dst.Index()] == onEntry && !isLive(proc, 0, dst):
					writers[dst.Index()] = pc
				default:
					writers[dst.Index()] = severalPlaces
				}
			}
		}
		s.writers[proc] = writers
	}
	return s.writers[proc][r.Index()]
}

// isSettled reports whether each register of some expressions is written in one place.
func (s *speller) isSettled(f *frame, all ...*lang.Expr) bool {
	settled := true
	for _, e := range all {
		e.Walk(func(e *lang.Expr) {
			settled = settled && (e.Op != lang.Register || s.writerOf(f.proc, lang.Reg(e.Value)) != severalPlaces)
		})
	}
	return settled
}

func (s *speller) atom(name string, like atom) term {
	if s.atoms[name] == nil {
		like.number = len(s.atoms)
		s.atoms[name] = &like
	}
	return term{parts: []part{{s.atoms[name], 1}}}
}

func (s *speller) addressAt(n node) term {
	f, place := s.frameOf[n], s.instr(n).Place
	return s.spell(f, place.Base).plus(1, s.spell(f, place.Offset))
}

func (s *speller) spell(f *frame, e *lang.Expr) term {
	switch {
	case e == nil:
		return term{}
	case e.Op == lang.Constant:
		return constant(e.Value)
	case e.Op == lang.Register:
		return s.spellRegister(register{f, lang.Reg(e.Value)})
	case e.Op < lang.Add:
		return s.atom(fmt.Sprint("leaf", e.Op, e.Value), atom{isGlobal: e.Op == lang.VarAddr && !s.program.Vars[e.Value].PerThread})
	}
	a, b, c := s.spell(f, e.A), s.spell(f, e.B), s.spell(f, e.C)
	switch {
	case e.Op == lang.Add:
		return a.plus(1, b)
	case e.Op == lang.Sub:
		return a.plus(-1, b)
	case e.Op == lang.Mul && len(b.parts) == 0:
		return term{}.plus(b.offset, a)
	case e.Op == lang.Mul && len(a.parts) == 0:
		return term{}.plus(a.offset, b)
	}
	operands := term{parts: slices.Concat(a.parts, b.parts, c.parts)}
	return s.atom(fmt.Sprintf("op%d(%v,%v,%v)", e.Op, a, b, c), atom{reads: operands.reads()})
}

func (s *speller) spellRegister(r register) term {
	if t, known := s.terms[r]; known {
		return t
	}
	f, pc := r.frame, s.writerOf(r.frame.proc, r.reg)
	t := s.atom(fmt.Sprint("register", f.index, r.reg), atom{reads: []register{r}})
	s.terms[r] = t // code that no run reaches may define it by itself
	switch {
	case pc == onEntry && len(f.callers) == 1 && len(f.spawners) == 0 && r.reg.Index() < f.proc.Params:
		if call := f.callers[0]; r.reg.Index() < len(s.instr(call).Args) {
			t = s.spell(s.frameOf[call], s.instr(call).Args[r.reg.Index()])
		}
	case pc >= 0:
		in := &f.proc.Code[pc]
		if in.Op == lang.Assign && s.isSettled(f, in.A) {
			t = s.spell(f, in.A)
		} else if in.Op == lang.Load && in.High == nil && s.isSettled(f, in.Place.Base, in.Place.Offset) && s.isStable(f.at(pc)) {
			at := s.addressAt(f.at(pc))
			loaded := atom{reads: at.reads()}
			if in.Width.Bits == 0 {
				loaded.loadedAt = &at
			}
			t = s.atom(fmt.Sprintf("load%d%v(%v)", in.Place.Size, in.Width, at), loaded)
		}
	}
	s.terms[r] = t
	return t
}

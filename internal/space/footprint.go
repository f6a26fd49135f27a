package space

import (
	"encoding/binary"
	"slices"

	"fender/lang"
	"fender/rlx"
)

// This file finds the cells that a thread may touch, by running its code with every loaded value
// unknown. In `store cells[4*self + i] = r` within a counted loop, that gives the thread's own cells.

// A region is a set of cells.
type region struct {
	isAll bool // it has been reached through a pointer
	vars  map[int]bool
	cells map[int64]bool
}

func (r *region) has(variable int, addr int64) bool {
	return r.isAll || r.vars[variable] || r.cells[addr]
}

// A footprint is what a thread may touch, and what of that it may write.
type footprint struct{ touches, writes region }

// maxVisits is how often an instruction is run with different values, before they count as unknown.
const maxVisits = 256

// A surveyor works out one thread's footprint.
type surveyor struct {
	footprint
	machine *rlx.Machine
	thread  int
	visits  map[codePoint]int
	seen    map[string]bool
	key     []byte
	pending []call
}

type codePoint struct{ proc, pc int }

// A call is a place in a procedure, with the values of its registers. A procedure is surveyed apart
// from its caller, which takes its result to be unknown.
type call struct {
	codePoint
	regs []maybe
}

type maybe struct {
	n       int64
	isKnown bool
}

func footprintOf(machine *rlx.Machine, thread int) footprint {
	s := &surveyor{machine: machine, thread: thread, visits: map[codePoint]int{}, seen: map[string]bool{}}
	for _, r := range []*region{&s.touches, &s.writes} {
		r.vars, r.cells = map[int]bool{}, map[int64]bool{}
	}
	spec := machine.Program.Threads[thread]
	var args []maybe
	for _, arg := range spec.Args {
		args = append(args, maybe{arg, true})
	}
	s.enter(spec.Proc, args)
	for len(s.pending) > 0 && !s.writes.isAll {
		last := len(s.pending) - 1
		c := s.pending[last]
		s.pending = s.pending[:last]
		s.run(c)
	}
	return s.footprint
}

func (s *surveyor) enter(proc int, args []maybe) {
	callee := s.machine.Program.Procs[proc]
	regs := slices.Repeat([]maybe{{isKnown: true}}, len(callee.Regs))
	copy(regs[:callee.Params], args)
	s.reach(call{codePoint{proc, 0}, regs})
}

// reach queues a call, unless one like it has been queued.
func (s *surveyor) reach(c call) {
	live := s.machine.Program.Procs[c.proc].Live(c.pc)
	c.regs = slices.Clone(c.regs)
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key[:0], uint64(c.proc)), uint64(c.pc))
	isWorn := s.visits[c.codePoint] >= maxVisits
	for i := range c.regs {
		if isWorn || live[i/64]>>(i%64)&1 == 0 {
			c.regs[i] = maybe{}
		}
		if c.regs[i].isKnown {
			s.key = binary.AppendVarint(binary.AppendUvarint(s.key, uint64(i)), c.regs[i].n)
		}
	}
	if !s.seen[string(s.key)] {
		s.seen[string(s.key)] = true
		s.visits[c.codePoint]++
		s.pending = append(s.pending, c)
	}
}

// run follows a call as far as its next jump.
func (s *surveyor) run(c call) {
	for code := s.machine.Program.Procs[c.proc].Code; ; c.pc++ {
		in := &code[c.pc]
		var result maybe
		switch in.Op {
		case lang.Return, lang.Exit:
			return
		case lang.Jump, lang.Branch:
			s.branch(c, in)
			return
		case lang.Assign:
			result = s.eval(in.A, c.regs)
		case lang.Invoke:
			s.invoke(in, c.regs)
		case lang.Load, lang.Await:
			s.note(&s.touches, in, c.regs)
		case lang.Store, lang.Cas, lang.Fetch, lang.Free:
			s.note(&s.touches, in, c.regs)
			s.note(&s.writes, in, c.regs)
		}
		if in.Dst != 0 {
			c.regs[in.Dst.Index()] = result
		}
	}
}

func (s *surveyor) branch(c call, in *lang.Instr) {
	cond := maybe{1, true}
	if in.Op == lang.Branch {
		cond = s.eval(in.A, c.regs)
	}
	if !cond.isKnown || cond.n != 0 {
		s.reach(call{codePoint{c.proc, in.Index}, c.regs})
	}
	if !cond.isKnown || cond.n == 0 {
		s.reach(call{codePoint{c.proc, c.pc + 1}, c.regs})
	}
}

func (s *surveyor) invoke(in *lang.Instr, regs []maybe) {
	if in.Index == lang.None {
		s.touches.isAll, s.writes.isAll = true, true
		return
	}
	var args []maybe
	for _, arg := range in.Args {
		args = append(args, s.eval(arg, regs))
	}
	s.enter(in.Index, args)
}

func (s *surveyor) note(r *region, in *lang.Instr, regs []maybe) {
	base, offset := s.eval(in.Place.Base, regs), s.eval(in.Place.Offset, regs)
	object, _, isAddress := s.machine.Locate(base.n)
	switch {
	case !base.isKnown || !isAddress || object.Var == lang.None:
		r.isAll = true
	case !offset.isKnown:
		r.vars[object.Var] = true
	default:
		r.cells[base.n+offset.n] = true
	}
}

func (s *surveyor) eval(e *lang.Expr, regs []maybe) maybe {
	if e == nil {
		return maybe{isKnown: true}
	}
	// A value that is picked by, or combined with, an unknown one may be guessed wrongly.
	isKnown := true
	e.Walk(func(e *lang.Expr) {
		isKnown = isKnown && (e.Op != lang.Register || regs[lang.Reg(e.Value).Index()].isKnown)
	})
	if !isKnown {
		return maybe{}
	}
	n, ok := e.Eval(func(leaf *lang.Expr) (int64, bool) {
		if leaf.Op == lang.Register {
			return regs[lang.Reg(leaf.Value).Index()].n, true
		}
		return s.machine.Constant(leaf, s.thread), true
	})
	return maybe{n, ok}
}

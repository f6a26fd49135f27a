package symbolic

import (
	"slices"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
)

// A System is a protocol in a Space. A step that changes nothing is not a step.
type System struct {
	*Space
	Protocol  *gcl.Protocol
	Processes []*Process
	Program   Program
	Faults    bdd.Set // steps

	Legitimate bdd.Set // as given, or else the weakest
	Initial    bdd.Set // empty if none is given
	BadStates  bdd.Set
	BadSteps   bdd.Set
}

// A Program holds the moves of each process.
type Program []bdd.Set

// A Process knows what one process sees and changes.
type Process struct {
	*gcl.Process
	Actions  map[*gcl.Action]bdd.Set // moves
	Possible bdd.Set                 // every move that it could make
	Familiar bdd.Set                 // those that its actions would make if they had no guards
	Small    bdd.Set                 // those that change one variable

	frame               bdd.Set // the steps that keep what it does not write
	unseen              bdd.Set // the present bits that it does not read
	others              bdd.Set // the next bits that it does not write
	written             bdd.Set // the present bits that it writes
	toNext, toNow, swap bdd.Renaming
}

// Compile encodes a protocol over the variables of s. It fails if a value can leave its range.
func (s *Space) Compile(p *gcl.Protocol) (*System, error) {
	sys := &System{Space: s, Protocol: p, Initial: s.Empty, BadStates: s.Empty, BadSteps: s.Empty}
	for _, process := range p.Processes() {
		proc, moves := s.newProcess(process), s.Empty
		for _, c := range process.Commands {
			guard, effect, err := sys.command(c, process.Writes)
			if err != nil {
				return nil, err
			}
			m := guard.And(effect)
			proc.Familiar = proc.Familiar.Or(effect)
			proc.Actions[c.Action] = proc.Actions[c.Action].Or(m)
			moves = moves.Or(m)
		}
		sys.Processes, sys.Program = append(sys.Processes, proc), append(sys.Program, moves)
	}
	var faults []bdd.Set
	for _, c := range p.Faults {
		guard, effect, err := sys.command(c, p.Vars)
		if err != nil {
			return nil, err
		}
		faults = append(faults, guard.And(effect))
	}
	sys.Faults = s.Any(faults...)

	for _, property := range p.Safety {
		if broken := s.Where(property.Holds).Not(); property.OnStep {
			sys.BadSteps = sys.BadSteps.Or(broken)
		} else {
			sys.BadStates = sys.BadStates.Or(broken.And(s.Valid))
		}
	}
	if p.Initial != nil {
		sys.Initial = s.Where(p.Initial).And(s.Valid)
	}
	if p.Legitimate != nil {
		sys.Legitimate = s.Where(p.Legitimate).And(s.Valid)
	} else {
		unsafe := sys.BadStates.Or(s.Sources(sys.Steps(sys.Program).And(sys.BadSteps)))
		sys.Legitimate = s.Valid.Minus(sys.Backward(unsafe, Motion{Moves: sys.Program, Faults: s.Empty}, s.Valid))
	}
	return sys, nil
}

func (s *Space) newProcess(p *gcl.Process) *Process {
	now, next := s.bitsOf(p.Writes, present), s.bitsOf(p.Writes, future)
	unwritten := without(s.vars, p.Writes...)
	proc := &Process{
		Process:  p,
		Actions:  map[*gcl.Action]bdd.Set{},
		Possible: s.valid(p.Writes, future).Minus(s.Keep(p.Writes...)),
		Familiar: s.Empty,
		Small:    s.Empty,
		frame:    s.Keep(unwritten...),
		unseen:   s.Bits(s.bitsOf(without(s.vars, p.Reads...), present)),
		others:   s.Bits(s.bitsOf(unwritten, future)),
		written:  s.Bits(now),
		swap:     s.Renaming(slices.Concat(now, next), slices.Concat(next, now)),
		toNow:    s.Renaming(next, now),
		toNext:   s.Renaming(now, next),
	}
	for _, a := range p.Family.Actions {
		proc.Actions[a] = s.Empty
	}
	for _, v := range p.Writes {
		proc.Small = proc.Small.Or(s.Keep(without(p.Writes, v)...))
	}
	return proc
}

// command encodes c over the next bits of writable.
func (sys *System) command(c *gcl.Command, writable []*gcl.Var) (guard, effect bdd.Set, err error) {
	guard, effect = sys.Where(c.Guard), sys.Full
	kept := writable
	for _, a := range c.Assigns {
		choices := sys.Empty
		for _, choice := range a.Choices {
			becomes, misfits := sys.Becomes(a.Var, choice.Value)
			if misfits = misfits.And(guard).And(sys.Valid); !misfits.IsEmpty() {
				state := sys.Pick(misfits)
				return guard, effect, sys.Protocol.RangeError(a.Var, choice, sys.ValueIn(state, choice.Value), state)
			}
			choices = choices.Or(becomes)
		}
		effect, kept = effect.And(choices), without(kept, a.Var)
	}
	return guard, effect.And(sys.Keep(kept...)).Minus(sys.Keep(writable...)), nil
}

// Each makes a program of the moves that of gives each process.
func (sys *System) Each(of func(i int, p *Process) bdd.Set) Program {
	program := make(Program, len(sys.Processes))
	for i, p := range sys.Processes {
		program[i] = of(i, p)
	}
	return program
}

// Steps is all the steps of a program, as one set. For processes that are alike it is little
// larger than the steps of one, so a search over it saves a factor of their number.
func (sys *System) Steps(program Program) bdd.Set {
	return sys.Any(sys.Each(func(i int, p *Process) bdd.Set { return program[i].And(p.frame) })...)
}

// Enabled is the states in which some process has a move.
func (sys *System) Enabled(program Program) bdd.Set {
	return sys.Any(sys.Each(func(i int, _ *Process) bdd.Set { return sys.Sources(program[i]) })...)
}

// Nothing is the program with no moves.
func (sys *System) Nothing() Program {
	return sys.Each(func(int, *Process) bdd.Set { return sys.Empty })
}

// Holding is those moves of a program that hold one of some steps.
func (sys *System) Holding(program Program, steps bdd.Set) Program {
	return sys.Each(func(i int, p *Process) bdd.Set {
		if program[i].IsEmpty() {
			return program[i]
		}
		return p.Seen(program[i], p.Own(steps))
	})
}

// Views is all the states that look to p like one of some states.
func (p *Process) Views(states bdd.Set) bdd.Set { return states.Exists(p.unseen) }

// Seen is the moves that hold one of some steps which starts in one of some states. The steps
// must come from Own or Into.
func (p *Process) Seen(states, steps bdd.Set) bdd.Set { return states.AndExists(steps, p.unseen) }

// Own is those of some steps that p could take, without the next bits that it does not write.
func (p *Process) Own(steps bdd.Set) bdd.Set { return steps.AndExists(p.frame, p.others) }

// Into is p.Own of the steps that end in some states.
func (p *Process) Into(states bdd.Set) bdd.Set { return states.Rename(p.toNext) }

// Undoing is the moves that take back some moves.
func (p *Process) Undoing(moves bdd.Set) bdd.Set { return moves.Rename(p.swap) }

// Or unites two programs.
func (a Program) Or(b Program) Program { return a.zip(b, bdd.Set.Or) }

// And intersects two programs.
func (a Program) And(b Program) Program { return a.zip(b, bdd.Set.And) }

// Minus is the moves of a that are not in b.
func (a Program) Minus(b Program) Program { return a.zip(b, bdd.Set.Minus) }

func (a Program) zip(b Program, join func(a, b bdd.Set) bdd.Set) Program {
	joined := make(Program, len(a))
	for i := range a {
		joined[i] = join(a[i], b[i])
	}
	return joined
}

// IsEmpty reports whether no process has a move.
func (a Program) IsEmpty() bool {
	for _, moves := range a {
		if !moves.IsEmpty() {
			return false
		}
	}
	return true
}

// FirstMove is the first of some moves of p, which start in valid states.
func (sys *System) FirstMove(p *Process, moves bdd.Set) bdd.Set {
	before, after := sys.PickStep(moves)
	return p.Views(sys.Only(before)).And(sys.every(p.Writes, func(v *gcl.Var) bdd.Set { return sys.cases[future][v.ID][after[v.ID]] }))
}

package synth

import (
	"slices"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
	"fender/repair/internal/symbolic"
)

// A class is the moves of one action, in all the members of its family. Deciding on them together
// keeps processes that are alike, alike.
type class struct {
	moves  symbolic.Program
	unsafe bool // it has been seen to break safety itself, so it cannot be left whole
}

// classesOf lists the actions, after one class for all the moves that they do not have.
func classesOf(sys *symbolic.System) []*class {
	classes := []*class{{moves: sys.Each(func(i int, p *symbolic.Process) bdd.Set { return p.Possible.Minus(sys.Program[i]) })}}
	for _, family := range sys.Protocol.Families {
		for _, action := range family.Actions {
			classes = append(classes, &class{moves: sys.Each(func(_ int, p *symbolic.Process) bdd.Set {
				if p.Family != family {
					return sys.Empty
				}
				return p.Actions[action]
			})})
		}
	}
	return classes
}

// confine makes the doomed states unreachable, and the unsafe steps untaken. It reports false if
// that costs states which a repair must keep.
func (s *solver) confine() bool {
	s.doomBefore(s.kept, s.doomedWith(s.kept))
	for s.lost(s.doomed).IsEmpty() {
		s.legitimate, s.span = s.legitimate.Minus(s.doomed), s.span.Minus(s.doomed)
		loose := s.program.Minus(s.kept)
		unsafe := s.unsafeMoves(loose)
		for _, c := range s.classes[1:] {
			c.unsafe = c.unsafe || !c.moves.And(unsafe).IsEmpty()
		}
		cut := unsafe.Or(s.entering(loose, s.doomed))
		if s.keepNeeded(cut) {
			continue
		}
		if s.shrunk || !cut.IsEmpty() {
			s.program = s.program.Minus(cut)
			s.shrinkSpan()
		}
		s.shrunk = false
		return true
	}
	return false
}

// shrinkSpan is growSpan for a program that is confined, and so needs no holding back.
func (s *solver) shrinkSpan() {
	defer s.clock.charge(&s.times.Span)()
	if s.tolerance != gcl.Stabilizing {
		s.span = s.Forward(s.legitimate, symbolic.Motion{Moves: s.program, Faults: s.Faults}, s.Empty)
	}
}

// unsafeMoves is those of some moves that take an unsafe step from the span.
func (s *solver) unsafeMoves(moves symbolic.Program) symbolic.Program {
	return s.taking(moves, s.takeUnsafe(s.Steps(moves)), func(i int, _ *symbolic.Process) bdd.Set { return s.ownUnsafe[i] })
}

// entering is those of some moves that lead from the span into some states.
func (s *solver) entering(moves symbolic.Program, states bdd.Set) symbolic.Program {
	steps := s.Steps(moves)
	entered := s.After(s.span, steps).And(states)
	return s.taking(moves, s.Before(entered, steps).And(s.span), func(_ int, p *symbolic.Process) bdd.Set { return p.Into(entered) })
}

// taking is those of some moves that take one of some steps from some states. Its callers first
// narrow the states for all processes at once, which is far quicker, and often leaves none.
func (s *solver) taking(moves symbolic.Program, from bdd.Set, steps func(int, *symbolic.Process) bdd.Set) symbolic.Program {
	return s.Each(func(i int, p *symbolic.Process) bdd.Set {
		if from.IsEmpty() || moves[i].IsEmpty() {
			return s.Empty
		}
		return p.Seen(from, steps(i, p)).And(moves[i])
	})
}

// doomedWith is what would be doomed if some moves could not be cut.
func (s *solver) doomedWith(kept symbolic.Program) bdd.Set {
	return s.Backward(s.doomed.Or(s.takeUnsafe(s.Steps(kept))), symbolic.Motion{Moves: kept, Faults: s.Faults}, s.span)
}

// takeUnsafe is the states of the span in which one of some steps is unsafe.
func (s *solver) takeUnsafe(steps bdd.Set) bdd.Set { return s.Sources(steps.And(s.unsafe)).And(s.span) }

// doomBefore adopts kept moves, and what doomedWith made of them.
func (s *solver) doomBefore(kept symbolic.Program, doomed bdd.Set) {
	s.doom(s.takeUnsafe(s.Steps(kept)), "a step that is needed elsewhere is unsafe in it, and its process cannot tell")
	s.shrunk = s.shrunk || doomed.Meets(s.span)
	s.kept, s.doomed = kept, doomed
}

// keepNeeded looks for moves whose cutting would strand a state, and keeps them in place of the
// states where they do harm. It reports whether it found any.
func (s *solver) keepNeeded(cut symbolic.Program) bool {
	if s.yielding || cut.IsEmpty() {
		return false
	}
	stranded := s.span.And(s.Enabled(cut)).Minus(s.Enabled(s.program.Minus(cut)))
	if !s.tolerance.Recovers() {
		stranded = stranded.And(s.legitimate)
	}
	if stranded.IsEmpty() {
		return false
	}
	keep := func(moves symbolic.Program) bool {
		kept := s.kept.Or(moves)
		doomed := s.doomedWith(kept)
		if !s.lost(doomed).IsEmpty() {
			return false
		}
		s.doomBefore(kept, doomed)
		return true
	}
	safeFirst := slices.Concat(
		slices.DeleteFunc(slices.Clone(s.classes), func(c *class) bool { return c.unsafe }),
		slices.DeleteFunc(slices.Clone(s.classes), func(c *class) bool { return !c.unsafe }))
	for _, c := range safeFirst {
		moves := c.moves.And(cut)
		helped := stranded.And(s.Enabled(moves))
		if s.bold && !c.unsafe && !helped.IsEmpty() && keep(c.moves.And(s.program)) {
			return true
		}
		// Outside the legitimate states, recovery may yet stand in for what is cut.
		if helped = helped.And(s.legitimate); !helped.IsEmpty() && keep(moves.And(s.views(helped))) {
			return true
		}
	}
	return false
}

// views is the program of all the moves that start in some states.
func (s *solver) views(states bdd.Set) symbolic.Program {
	return s.Each(func(_ int, p *symbolic.Process) bdd.Set { return p.Views(states) })
}

// restore puts back the original moves, but for some, that now stay inside the span and do no harm
// there. It reports whether the span has any new step.
func (s *solver) restore(except symbolic.Program) bool {
	moves := s.Program.Minus(s.program).Minus(except)
	moves = moves.Minus(s.unsafeMoves(moves))
	moves = moves.Minus(s.entering(moves, s.span.Not()))
	if s.tolerance.Recovers() {
		moves = s.acyclic(moves)
	}
	if !s.span.Meets(s.Enabled(moves)) {
		return false
	}
	s.add(moves)
	return true
}

func (s *solver) add(moves symbolic.Program) {
	s.program, s.tried = s.program.Or(moves), s.tried.Or(moves)
}

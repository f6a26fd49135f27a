package synth

import (
	"slices"

	"fender/repair/internal/bdd"
	"fender/repair/internal/symbolic"
)

// The most moves that one strategy tries on their own.
const maxSingles = 2000

// breakCycles cuts or forbids steps on cycles outside the legitimate states, and reports whether
// there were any. Moves that no legitimate state uses go first.
func (s *solver) breakCycles() bool {
	defer s.clock.charge(&s.times.Recovery)()
	cycles := s.Cycles(s.program, s.span.Minus(s.legitimate))
	if cycles.IsEmpty() {
		return false
	}
	if spare := s.Holding(s.program, cycles).Minus(s.views(s.legitimate)); !spare.IsEmpty() {
		s.program, s.kept = s.program.Minus(spare), s.kept.Minus(spare)
	} else {
		s.forbid(cycles)
	}
	s.growSpan(s.legitimate)
	return true
}

// acyclic is those of some new moves that would close no cycle outside the legitimate states.
func (s *solver) acyclic(moves symbolic.Program) symbolic.Program {
	if moves.IsEmpty() {
		return moves
	}
	return moves.Minus(s.Holding(moves, s.Cycles(s.program.Or(moves), s.span.Minus(s.legitimate))))
}

// addRecovery gives moves to the deadlocks outside the legitimate states, and reports whether it
// added any. Looking for cycles takes most of the time, so a quick strategy hopes that there are
// none, and looks once at the end.
func (s *solver) addRecovery() bool {
	defer s.clock.charge(&s.times.Recovery)()
	if s.thorough {
		return s.addLayers(s.withoutCycles)
	}
	program, tried, span := s.program, s.tried, s.span
	if !s.addLayers(func(moves symbolic.Program) symbolic.Program { return moves }) {
		return false
	}
	if s.Cycles(s.program, s.span.Minus(s.legitimate)).IsEmpty() {
		return true
	}
	s.program, s.tried, s.span = program, tried, span
	return s.addLayers(s.acyclic)
}

// A sieve picks some of the moves that might be added.
type sieve func(symbolic.Program) symbolic.Program

// addLayers adds recovery into the legitimate states, and then into states that have recovery
// already. Moves that change several variables wait until none that changes one will help.
func (s *solver) addLayers(pick sieve) (added bool) {
	// A new move must not be enabled in a legitimate state, nor in one that looks the same. Nor is
	// one worth weighing that is unsafe wherever else it is enabled.
	open := s.Valid.Minus(s.legitimate)
	allowed := s.Each(func(i int, p *symbolic.Process) bdd.Set {
		moves := p.Possible.Minus(p.Views(s.legitimate)).And(p.Seen(open, s.ownUnsafe[i].Not()))
		if s.familiar {
			moves = moves.And(p.Familiar)
		}
		return moves.Or(s.Program[i])
	})
	small := s.Each(func(_ int, p *symbolic.Process) bdd.Set { return p.Small })
	enabled, recovering := s.Enabled(s.program), s.Enabled(s.program.And(s.tried))
	for target, large := s.legitimate, false; ; {
		stuck := s.span.Minus(s.legitimate).Minus(enabled).Minus(recovering)
		if stuck.IsEmpty() {
			return added
		}
		candidates := s.Each(func(i int, p *symbolic.Process) bdd.Set {
			shape := small[i]
			if large {
				shape = shape.Not()
			}
			// A move that only undoes another would make a cycle, and this is the quick way to tell.
			return p.Seen(stuck, p.Into(target)).And(shape).And(allowed[i]).Minus(s.tried[i]).Minus(p.Undoing(s.program[i]))
		})
		helped := s.addLayer(stuck, candidates, pick, s.bold && (s.thorough || !large))
		added, recovering = added || !helped.IsEmpty(), recovering.Or(helped)
		if !s.thorough {
			allowed = allowed.Minus(candidates) // one that is turned down now would be again
		}

		wider := target.Or(s.span.And(recovering))
		exhausted := helped.IsEmpty() && wider == target
		if exhausted && large {
			if s.thorough {
				wider = s.widen(target, allowed)
			}
			if wider == target {
				return added
			}
		}
		target, large = wider, exhausted && !large
	}
}

func (s *solver) stuck() bdd.Set { return s.span.Minus(s.legitimate).Minus(s.Enabled(s.program)) }

// widen adds the states from which the program reaches a target, or else those that are one
// allowed move away from it.
func (s *solver) widen(target bdd.Set, allowed symbolic.Program) bdd.Set {
	open := s.Valid.Minus(s.doomed)
	if wider := s.Backward(target, symbolic.Motion{Moves: s.program, Except: s.ownUnsafe, Faults: s.Empty}, open); wider != target {
		return wider
	}
	return target.Or(s.Before(target, s.Steps(allowed.Minus(s.tried)).Minus(s.unsafe)).And(open))
}

// addLayer adds some of the moves that would help stuck states, and returns the states in which
// they are enabled. It prefers those whose groups stay inside the span, then those that are at least
// harmless, and takes the rest only if it is told to overlook harm.
func (s *solver) addLayer(stuck bdd.Set, candidates symbolic.Program, pick sieve, overlook bool) (helped bdd.Set) {
	avoiding := func(states bdd.Set) symbolic.Program {
		moves := candidates.Minus(s.entering(candidates, states))
		return moves.Minus(s.unsafeMoves(moves))
	}
	tiers := []func() symbolic.Program{
		func() symbolic.Program { return avoiding(s.span.Not()) },
		func() symbolic.Program { return avoiding(s.doomed) },
	}
	if overlook {
		tiers = append(tiers, func() symbolic.Program {
			return s.Each(func(i int, p *symbolic.Process) bdd.Set { return p.Seen(stuck, candidates[i].Minus(s.ownUnsafe[i])) })
		})
	}
	helped = s.Empty
	for i, tier := range tiers {
		if candidates.IsEmpty() {
			break
		}
		moves := pick(tier())
		if moves.IsEmpty() {
			continue
		}
		s.add(moves)
		if i > 0 {
			s.growSpan(s.span)
		}
		helped = helped.Or(s.Enabled(moves))
		if stuck, candidates = stuck.Minus(helped), candidates.Minus(moves); !candidates.IsEmpty() {
			candidates = candidates.And(s.views(stuck))
		}
	}
	return helped
}

// withoutCycles picks some of the moves, which together close no cycle.
func (s *solver) withoutCycles(moves symbolic.Program) symbolic.Program {
	together := s.acyclic(moves)
	if !together.IsEmpty() {
		return together
	}
	alone := func(i int, own bdd.Set) symbolic.Program {
		program := s.Nothing()
		program[i] = own
		return s.acyclic(program)
	}
	for i, own := range slices.Backward(moves) {
		if found := alone(i, own); !found.IsEmpty() {
			return found
		}
	}
	for i, own := range slices.Backward(moves) {
		for ; !own.IsEmpty() && s.singles < maxSingles; s.singles++ {
			move := s.FirstMove(s.Processes[i], own)
			if found := alone(i, move); !found.IsEmpty() {
				return found
			}
			own = own.Minus(move)
		}
	}
	return together
}

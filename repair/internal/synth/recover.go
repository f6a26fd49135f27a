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
	return true
}

// acyclic is those of some new moves that would close no cycle outside the legitimate states.
func (s *solver) acyclic(moves symbolic.Program) symbolic.Program {
	if moves.IsEmpty() {
		return moves
	}
	return moves.Minus(s.Holding(moves, s.Cycles(s.program.Or(moves), s.span.Minus(s.legitimate))))
}

// addRecovery gives moves to the deadlocks outside the legitimate states, layer by layer: first
// into those states, then into states that have recovery already. It reports whether it added any.
func (s *solver) addRecovery() (added bool) {
	defer s.clock.charge(&s.times.Recovery)()
	// A new move must not be enabled in a legitimate state, nor in one that looks the same.
	var allowed symbolic.Program
	target := s.legitimate
	for {
		stuck := s.stuck()
		if stuck.IsEmpty() {
			return added
		}
		if allowed == nil {
			possible := s.Each(func(_ int, p *symbolic.Process) bdd.Set {
				if s.familiar {
					return p.Familiar.And(p.Possible)
				}
				return p.Possible
			})
			allowed = possible.Minus(s.views(s.legitimate)).Or(s.Program)
		}
		progress := s.addLayer(stuck, target, allowed)
		added = added || progress
		wider := target.Or(s.span.And(s.Enabled(s.program.And(s.tried))))
		if wider == target && !progress && s.thorough {
			wider = s.widen(target, allowed)
		}
		if wider == target && !progress {
			return added
		}
		target = wider
	}
}

func (s *solver) stuck() bdd.Set { return s.span.Minus(s.legitimate).Minus(s.Enabled(s.program)) }

// widen adds the states from which the program reaches a target, or else those that are one
// allowed move away from it.
func (s *solver) widen(target bdd.Set, allowed symbolic.Program) bdd.Set {
	open := s.Valid.Minus(s.doomed)
	if wider := s.Backward(target, s.Steps(s.program).Minus(s.unsafe), open); wider != target {
		return wider
	}
	return target.Or(s.Before(target, s.Steps(allowed.Minus(s.tried)).Minus(s.unsafe)).And(open))
}

// addLayer adds moves from stuck states into a target. It prefers those that change one variable,
// and then those whose groups stay inside the span to those that are only harmless.
func (s *solver) addLayer(stuck, target bdd.Set, allowed symbolic.Program) (added bool) {
	avoided := []bdd.Set{s.span.Not(), s.doomed}
	if s.bold {
		avoided = append(avoided, s.Empty)
	}
	candidates := func() symbolic.Program {
		if stuck.IsEmpty() {
			return s.Nothing()
		}
		return s.Each(func(i int, p *symbolic.Process) bdd.Set {
			return p.Seen(stuck, p.Into(target).Minus(s.ownUnsafe[i])).And(allowed[i]).Minus(s.tried[i])
		})
	}
	all := candidates()
	for _, small := range []bool{true, false} {
		for tier, avoid := range avoided {
			moves := all
			if small {
				moves = all.And(s.Each(func(_ int, p *symbolic.Process) bdd.Set { return p.Small }))
			}
			if tier < 2 {
				moves = moves.Minus(s.entering(moves, avoid))
				moves = moves.Minus(s.unsafeMoves(moves))
			}
			if moves = s.withoutCycles(moves); moves.IsEmpty() {
				continue
			}
			s.add(moves)
			if fresh := s.After(s.span, s.Steps(moves).Minus(s.unsafe)).Minus(s.doomed); !fresh.Within(s.span) {
				s.growSpan(s.span.Or(fresh))
			}
			added, stuck = true, stuck.Minus(s.Enabled(moves))
			all = candidates()
		}
	}
	return added
}

// withoutCycles picks some of the moves, which together close no cycle.
func (s *solver) withoutCycles(moves symbolic.Program) symbolic.Program {
	together := s.acyclic(moves)
	if !together.IsEmpty() || !s.thorough {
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

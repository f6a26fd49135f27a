package symbolic

import "fender/repair/internal/bdd"

// A Motion is some steps, kept apart by process.
//
// A search takes the processes in turn, each from all that the ones before it reached. Taking all
// steps at once, breadth first, would make each set on the way count the steps taken, and that is a
// far wider diagram.
type Motion struct {
	Moves  Program
	Except Program // nil, or for each process the steps to leave out, as Own gives them
	Faults bdd.Set
}

// Forward is all that a motion reaches from some states, without entering a barrier.
func (sys *System) Forward(states bdd.Set, m Motion, barrier bdd.Set) bdd.Set {
	return sys.closure(states, m,
		func(reached bdd.Set) bdd.Set { return sys.After(reached, m.Faults).Minus(barrier) },
		func(reached bdd.Set, p *Process, steps bdd.Set) bdd.Set {
			return reached.AndExists(steps, p.written).Rename(p.toNow).Minus(barrier)
		})
}

// Backward adds to some states all those of a region from which a motion reaches them, inside it.
func (sys *System) Backward(states bdd.Set, m Motion, region bdd.Set) bdd.Set {
	return sys.closure(states, m,
		func(reached bdd.Set) bdd.Set { return sys.Before(reached, m.Faults).And(region) },
		func(reached bdd.Set, p *Process, steps bdd.Set) bdd.Set {
			return p.Into(reached).AndExists(steps, sys.next).And(region)
		})
}

func (sys *System) closure(set bdd.Set, m Motion, byFaults func(bdd.Set) bdd.Set, byProcess func(bdd.Set, *Process, bdd.Set) bdd.Set) bdd.Set {
	if m.Except != nil {
		m.Moves = m.Moves.Minus(m.Except)
	}
	turns := len(sys.Processes) + 1
	for turn, idle := 0, 0; idle < turns; turn = (turn + 1) % turns {
		last := set
		if turn == 0 {
			for before := sys.Empty; set != before; {
				before, set = set, set.Or(byFaults(set))
			}
		} else if steps := m.Moves[turn-1]; !steps.IsEmpty() {
			set = set.Or(byProcess(set, sys.Processes[turn-1], steps))
		}
		if idle++; set != last {
			idle = 0
		}
	}
	return set
}

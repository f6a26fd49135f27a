package symbolic

import (
	"slices"

	"fender/repair/internal/bdd"
)

// Cycles is the steps of a program that lie on a cycle inside a region, or between two cycles.
func (sys *System) Cycles(program Program, region bdd.Set) bdd.Set {
	steps := sys.Steps(sys.reversible(program))
	for _, neighbours := range []func(states, steps bdd.Set) bdd.Set{sys.Before, sys.After} {
		for last := sys.Empty; region != last; {
			last, region = region, region.And(neighbours(region, steps))
		}
	}
	return steps.And(region).And(sys.Into(region))
}

// reversible drops the moves that change a bit which no move changes back. They are on no cycle,
// and peeling them off a region one layer at a time would have to count them.
func (sys *System) reversible(program Program) Program {
	writers := make([][]int, 2*sys.stateBits)
	for i, p := range sys.Processes {
		for _, bit := range sys.bitsOf(p.Writes, present) {
			writers[bit] = append(writers[bit], i)
		}
	}
	program = slices.Clone(program)
	for dropped := true; dropped; {
		dropped = false
		for bit, processes := range writers {
			if processes == nil {
				continue
			}
			rise, fall := sys.Bit(bit+1, true).Minus(sys.Bit(bit, true)), sys.Bit(bit, true).Minus(sys.Bit(bit+1, true))
			rises := slices.ContainsFunc(processes, func(i int) bool { return program[i].Meets(rise) })
			falls := slices.ContainsFunc(processes, func(i int) bool { return program[i].Meets(fall) })
			if rises == falls {
				continue
			}
			for _, i := range processes {
				program[i] = program[i].Minus(rise.Or(fall))
			}
			dropped = true
		}
	}
	return program
}

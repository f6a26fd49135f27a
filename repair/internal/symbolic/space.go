// Package symbolic writes a protocol's states and steps as binary decision diagrams.
//
// A set of states speaks of the variables' present bits. A set of steps speaks of their next bits
// too. A set of moves belongs to one process, and speaks only of the present bits that it reads
// and the next bits that it writes: one move is a whole group of steps, one for each value of the
// variables that the process cannot see. So whatever is built from moves can be run by processes.
package symbolic

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"
	"slices"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
)

// A Space is the encoding of some variables.
type Space struct {
	*bdd.Manager
	Valid bdd.Set // the states in which each variable's bits spell one of its values

	vars          []*gcl.Var
	order         []*gcl.Var
	first         []int // each variable's first present bit; each next bit follows its present one
	stateBits     int
	cases         [2][]cases         // each variable's values, now and next
	compared      map[string]bdd.Set // comparisons, by fingerprint
	now, next     bdd.Set
	toNext, toNow bdd.Renaming
}

// NewSpace lays out the variables: scalars, then all that have index 0, all that have index 1 and
// so on. That keeps each process's variables together, and the diagrams narrow.
func NewSpace(ctx context.Context, vars []*gcl.Var) *Space {
	s := &Space{vars: vars, order: slices.Clone(vars), first: make([]int, len(vars)), compared: map[string]bdd.Set{}}
	row := func(v *gcl.Var) int {
		if v.Array == nil {
			return -1
		}
		return v.Index
	}
	slices.SortStableFunc(s.order, func(a, b *gcl.Var) int { return cmp.Compare(row(a), row(b)) })
	for _, v := range s.order {
		s.first[v.ID] = 2 * s.stateBits
		s.stateBits += width(v)
	}
	s.Manager = bdd.New(ctx, 2*s.stateBits)

	for _, when := range []tense{present, future} {
		for _, v := range vars {
			s.cases[when] = append(s.cases[when], s.encode(v, when))
		}
	}
	s.Valid = s.valid(vars, present)
	now, next := s.bitsOf(vars, present), s.bitsOf(vars, future)
	s.now, s.next = s.Bits(now), s.Bits(next)
	s.toNext, s.toNow = s.Renaming(now, next), s.Renaming(next, now)
	return s
}

type tense int

const (
	present tense = iota
	future
)

// width is at least 1, so that there is always a bit to count over.
func width(v *gcl.Var) int { return max(bits.Len(uint(len(v.Values)-1)), 1) }

func (s *Space) bitsOf(vars []*gcl.Var, when tense) []int {
	var all []int
	for _, v := range vars {
		for i := range width(v) {
			all = append(all, s.first[v.ID]+2*i+int(when))
		}
	}
	return all
}

func (s *Space) encode(v *gcl.Var, when tense) cases {
	all, own := cases{}, s.bitsOf([]*gcl.Var{v}, when)
	for code, value := range v.Values {
		set := s.Full
		for i, bit := range slices.Backward(own) {
			set = set.And(s.Bit(bit, code>>(len(own)-1-i)&1 == 1))
		}
		all[value] = set
	}
	return all
}

func (s *Space) decode(assignment []bool, when tense) gcl.State {
	state := make(gcl.State, len(s.vars))
	for _, v := range s.vars {
		code := 0
		for _, bit := range s.bitsOf([]*gcl.Var{v}, when) {
			if code *= 2; assignment[bit] {
				code++
			}
		}
		state[v.ID] = v.Values[code]
	}
	return state
}

// every intersects one set for each variable.
func (s *Space) every(vars []*gcl.Var, of func(*gcl.Var) bdd.Set) bdd.Set {
	sets := make([]bdd.Set, len(vars))
	for i, v := range vars {
		sets[i] = of(v)
	}
	return s.All(sets...)
}

func (s *Space) valid(vars []*gcl.Var, when tense) bdd.Set {
	return s.every(vars, func(v *gcl.Var) bdd.Set {
		set := s.Empty
		for _, value := range v.Values {
			set = set.Or(s.cases[when][v.ID][value])
		}
		return set
	})
}

// Keep is the steps that change none of vars.
func (s *Space) Keep(vars ...*gcl.Var) bdd.Set {
	var same []bdd.Set
	for _, bit := range slices.Sorted(slices.Values(s.bitsOf(vars, present))) {
		same = append(same, s.Bit(bit, true).Choose(s.Bit(bit+1, true), s.Bit(bit+1, false)))
	}
	return s.All(same...)
}

// without goes by ID, so that a second reading of a file can share the space of the first.
func without(all []*gcl.Var, some ...*gcl.Var) []*gcl.Var {
	drop := map[int]bool{}
	for _, v := range some {
		drop[v.ID] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(v *gcl.Var) bool { return drop[v.ID] })
}

// Into is the steps that end in some states.
func (s *Space) Into(states bdd.Set) bdd.Set { return states.Rename(s.toNext) }

// After is where steps lead from some states.
func (s *Space) After(states, steps bdd.Set) bdd.Set {
	return states.AndExists(steps, s.now).Rename(s.toNow)
}

// Before is where steps lead to some states from.
func (s *Space) Before(states, steps bdd.Set) bdd.Set {
	return s.Into(states).AndExists(steps, s.next)
}

// Sources is the states in which some steps, or moves, start.
func (s *Space) Sources(steps bdd.Set) bdd.Set { return steps.Exists(s.next) }

// Size is the number of states in a set of valid states.
func (s *Space) Size(states bdd.Set) *big.Int {
	n := states.Count()
	return n.Rsh(n, uint(s.stateBits))
}

// Pick returns the first state of a set that holds only valid ones, and at least one.
func (s *Space) Pick(states bdd.Set) gcl.State { return s.decode(states.First(), present) }

// PickStep is Pick for steps and moves.
func (s *Space) PickStep(steps bdd.Set) (before, after gcl.State) {
	assignment := steps.First()
	return s.decode(assignment, present), s.decode(assignment, future)
}

// Only is the set of one state.
func (s *Space) Only(state gcl.State) bdd.Set {
	return s.every(s.order, func(v *gcl.Var) bdd.Set { return s.cases[present][v.ID][state[v.ID]] })
}

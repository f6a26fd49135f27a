package symbolic

import (
	"encoding/binary"
	"maps"
	"slices"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
)

// cases gives each value of an expression the set in which it has that value.
type cases map[int]bdd.Set

func (c cases) add(value int, where bdd.Set) {
	if where.IsEmpty() {
		return
	}
	if earlier, ok := c[value]; ok {
		where = where.Or(earlier)
	}
	c[value] = where
}

func (c cases) values() []int { return slices.Sorted(maps.Keys(c)) }

// Where is the set in which a condition holds. On invalid states it means nothing.
func (s *Space) Where(e *gcl.Expr) bdd.Set {
	switch e.Op {
	case gcl.Not:
		return s.Where(e.Args[0]).Not()
	case gcl.And, gcl.Or:
		sets := make([]bdd.Set, len(e.Args))
		for i, arg := range e.Args {
			sets[i] = s.Where(arg)
		}
		if e.Op == gcl.And {
			return s.All(sets...)
		}
		return s.Any(sets...)
	case gcl.Equal, gcl.Less:
		key := string(fingerprint(nil, e))
		if _, ok := s.compared[key]; !ok {
			s.compared[key] = s.compare(e.Op, s.casesOf(e.Args[0]), s.casesOf(e.Args[1]))
		}
		return s.compared[key]
	}
	if set, ok := s.casesOf(e)[1]; ok {
		return set
	}
	return s.Empty
}

func fingerprint(key []byte, e *gcl.Expr) []byte {
	key = binary.AppendVarint(binary.AppendVarint(append(key, byte(e.Op)), int64(e.Value)), int64(len(e.Args)))
	for _, arg := range e.Args {
		key = fingerprint(key, arg)
	}
	return key
}

func (s *Space) compare(op gcl.Op, left, right cases) bdd.Set {
	var sets []bdd.Set
	rightValues := right.values()
	for _, a := range left.values() {
		for _, b := range rightValues {
			if op.Apply(a, b) == 1 {
				sets = append(sets, left[a].And(right[b]))
			}
		}
	}
	return s.Any(sets...)
}

func (s *Space) casesOf(e *gcl.Expr) cases {
	switch e.Op {
	case gcl.Const:
		return cases{e.Value: s.Full}
	case gcl.Now:
		return s.cases[present][e.Value]
	case gcl.Next:
		return s.cases[future][e.Value]
	case gcl.If:
		test, all := s.Where(e.Args[0]), cases{}
		for value, where := range s.casesOf(e.Args[1]) {
			all.add(value, where.And(test))
		}
		for value, where := range s.casesOf(e.Args[2]) {
			all.add(value, where.Minus(test))
		}
		return all
	case gcl.Sum, gcl.Times, gcl.Quotient, gcl.Remainder:
		if isCount(e) {
			return s.count(e.Args)
		}
		total := s.casesOf(e.Args[len(e.Args)-1])
		for _, arg := range slices.Backward(e.Args[:len(e.Args)-1]) {
			combined := cases{}
			for a, left := range s.casesOf(arg) {
				for b, right := range total {
					combined.add(e.Op.Apply(a, b), left.And(right))
				}
			}
			total = combined
		}
		return total
	}
	holds := s.Where(e)
	return cases{0: holds.Not(), 1: holds}
}

func isCount(e *gcl.Expr) bool {
	return e.Op == gcl.Sum && !slices.ContainsFunc(e.Args, func(arg *gcl.Expr) bool { return arg.Low < 0 || arg.High > 1 })
}

// count gives the cases of how many conditions hold. If they all speak of one variable, as in
// count(k in d: d[k] == d[j]), it takes that variable's values one at a time: each condition then
// adds only to the top of the diagrams, where otherwise it would rebuild them.
func (s *Space) count(conditions []*gcl.Expr) cases {
	sets, shared := make([]bdd.Set, len(conditions)), conditions[0].Reads()
	for i, e := range conditions {
		sets[i] = s.Where(e)
		reads := e.Reads()
		shared = slices.DeleteFunc(shared, func(id int) bool { return !slices.Contains(reads, id) })
	}
	if len(shared) == 0 {
		return s.tally(sets)
	}
	all, bits := cases{}, s.Bits(s.bitsOf([]*gcl.Var{s.vars[shared[0]]}, present))
	for _, given := range s.cases[present][shared[0]] {
		fixed := make([]bdd.Set, len(sets))
		for i, set := range sets {
			fixed[i] = set.AndExists(given, bits)
		}
		for n, where := range s.tally(fixed) {
			all.add(n, where.And(given))
		}
	}
	return all
}

func (s *Space) tally(sets []bdd.Set) cases {
	exactly := []bdd.Set{s.Full}
	for _, set := range slices.Backward(sets) {
		exactly = append(exactly, s.Empty)
		for n := len(exactly) - 1; n > 0; n-- {
			exactly[n] = set.Choose(exactly[n-1], exactly[n])
		}
		exactly[0] = exactly[0].Minus(set)
	}
	all := cases{}
	for n, where := range exactly {
		all.add(n, where)
	}
	return all
}

// Becomes is the steps that give v the value of e, and the states in which v cannot hold it.
func (s *Space) Becomes(v *gcl.Var, e *gcl.Expr) (steps, misfits bdd.Set) {
	steps, misfits = s.Empty, s.Empty
	for value, where := range s.casesOf(e) {
		if v.Holds(value) {
			steps = steps.Or(where.And(s.cases[future][v.ID][value]))
		} else {
			misfits = misfits.Or(where)
		}
	}
	return steps, misfits
}

// AtLeast gives, for each n from 0 to e.High, the states in which e is n or more.
func (s *Space) AtLeast(e *gcl.Expr) []bdd.Set {
	sets, above, exactly := make([]bdd.Set, e.High+1), s.Empty, s.casesOf(e)
	for n := e.High; n >= 0; n-- {
		if where, ok := exactly[n]; ok {
			above = above.Or(where)
		}
		sets[n] = above
	}
	return sets
}

// ValueIn is the value of e in a state.
func (s *Space) ValueIn(state gcl.State, e *gcl.Expr) int {
	only := s.Only(state)
	for value, where := range s.casesOf(e) {
		if where.Meets(only) {
			return value
		}
	}
	panic("symbolic: an expression has no value")
}

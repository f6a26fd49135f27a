package learn

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"fender/avoid"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// mostSets limits the sets of constraints that are checked.
const mostSets = 512

// Constraints finds the formula over the constraints a < b under a processor's model. It is complete
// once the program passes with each minimal set of constraints that meets the formula. If that takes
// more states than the budget, the clauses are necessary but may not be enough.
func Constraints(ctx context.Context, target Target, budget int64) (result Result, isComplete bool, err error) {
	c := &constrainer{target: target, program: mapping.Apply(target.Program, target.Model), passed: map[string]bool{}}
	for c.Unfixable == nil {
		// Few sets are listed at first, since the next clause makes the list out of date.
		sets, total, err := avoid.MinimalSetsContext(ctx, c.Formula, 2*len(c.passed)+1)
		if err != nil {
			return c.Result, false, err
		}
		if len(c.Formula) == 0 {
			sets, total = [][]avoid.Atom{nil}, 1
		}
		clauses := len(c.Formula)
		for i := 0; i < len(sets) && len(c.Formula) == clauses; i++ {
			if !c.mayFinish(total, budget) {
				return c.Result, false, nil
			}
			if err := c.try(sets[i]); err != nil {
				return c.Result, false, err
			}
		}
		if len(c.Formula) == clauses && total == uint64(len(sets)) {
			break
		}
	}
	return c.Result, true, nil
}

type constrainer struct {
	Result
	target   Target
	program  *lang.Program
	lessons  []*lesson
	passed   map[string]bool
	states   int64
	cheapest int64 // the states of the cheapest check that has passed
}

// mayFinish reports whether the budget could be enough for so many sets.
func (c *constrainer) mayFinish(sets uint64, budget int64) bool {
	unchecked := max(0, int64(min(sets, mostSets))-int64(len(c.passed)))
	return len(c.passed) < mostSets && c.states+unchecked*c.cheapest <= budget
}

// try adds clauses that the set does not meet, unless the program passes with it.
func (c *constrainer) try(set []avoid.Atom) error {
	key := fmt.Sprint(set)
	if c.passed[key] {
		return nil
	}
	isTrue := func(atom avoid.Atom) bool { return slices.Contains(set, atom) }
	for _, old := range c.lessons {
		if old.survives(old.choose(isTrue)) {
			c.learn(old, isTrue)
			return nil
		}
	}
	outcome, err := c.target.check(0, c.program, set)
	c.states += outcome.States + overhead
	if err != nil {
		return err
	}
	for _, failure := range outcome.Failures {
		fresh := newPairLesson(failure, c.target.Model)
		c.lessons = append(c.lessons, fresh)
		c.learn(fresh, isTrue)
	}
	if len(outcome.Failures) == 0 {
		c.passed[key] = true
		c.cheapest = min(cmp.Or(c.cheapest, math.MaxInt64), outcome.States+overhead)
	}
	return nil
}

func (c *constrainer) learn(from *lesson, isTrue func(avoid.Atom) bool) {
	for _, clause := range from.clauses(from.choose(isTrue)) {
		c.Formula = append(c.Formula, clause)
		c.Causes = append(c.Causes, from.failure)
		if len(clause) == 0 {
			c.Unfixable = from.failure
		}
	}
}

// newPairLesson makes a lesson whose atoms are constraints.
func newPairLesson(failure *Failure, model *models.Model) *lesson {
	x := essenceOf(failure.Execution)
	judge := x.NewJudge(model)
	pairsOf, earlier := map[avoid.Atom][][2]int{}, map[int][]int{}
	for i, then := range x.Events {
		if !judge.Matters(i) || !then.IsAccess() || then.Instr.Access == lang.None {
			continue
		}
		for _, first := range earlier[then.Thread] {
			if first != then.Partner {
				atom := avoid.Atom{Form: avoid.Ordered, A: int32(x.Events[first].Instr.Access), B: int32(then.Instr.Access)}
				pairsOf[atom] = append(pairsOf[atom], [2]int{first, i})
			}
		}
		earlier[then.Thread] = append(earlier[then.Thread], i)
	}
	l := &lesson{failure: failure, atoms: slices.SortedFunc(maps.Keys(pairsOf), avoid.Atom.Compare)}
	var kept [][2]int
	l.survives = func(chosen []bool) bool {
		kept = kept[:0]
		for k, atom := range l.atoms {
			if chosen[k] {
				kept = append(kept, pairsOf[atom]...)
			}
		}
		return judge.Allows(nil, kept)
	}
	return l
}

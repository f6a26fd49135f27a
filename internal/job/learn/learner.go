package learn

import (
	"context"
	"errors"
	"fmt"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/lang"
)

// A learner is one search for repairs.
type learner struct {
	Result
	ctx     context.Context
	targets []Target
	terms   terms
	placer  *implement.Placer
	// allows, if it is set, limits the atoms that may be made true.
	allows func(avoid.Atom) bool

	lessons    []*lesson
	passed     map[string]bool // candidates, by their keys
	lastFailed int             // a target; it is asked first
	states     int64           // of all checks
	budget     int64           // what states may grow to, or 0
	lastPass   int64           // the states of the last candidate that passed
}

func newLearner(ctx context.Context, targets []Target, t terms, options implement.Options) *learner {
	program, model := t.reference()
	return &learner{ctx: ctx, targets: targets, terms: t, placer: implement.NewPlacer(program, model, options), passed: map[string]bool{}}
}

func (l *learner) assume(known avoid.Formula) error {
	for _, clause := range known {
		if err := l.add(clause, nil); err != nil {
			return err
		}
	}
	return nil
}

// add conjoins a clause. One that cannot be met makes its cause the Unfixable failure. If it has no
// cause it is passed over, and so will be learnt again with one.
func (l *learner) add(clause avoid.Clause, cause *Failure) error {
	l.Formula = append(l.Formula, clause)
	l.Causes = append(l.Causes, cause)
	err := l.placer.Add(avoid.Formula{clause})
	if errors.As(err, new(*implement.UnmetError)) {
		l.Unfixable = cause
		return nil
	}
	return err
}

// findBest sets the result to one cheapest placement, unless the program is unfixable.
func (l *learner) findBest() error {
	for l.Unfixable == nil {
		best, err := l.placer.Best(l.ctx)
		if err != nil {
			return err
		}
		passes, err := l.try(best.Placements[0].Changes())
		if passes {
			l.Result.Result = best
		}
		if passes || err != nil {
			return err
		}
	}
	return nil
}

// try reports whether the program passes with the repairs. If it does not, the formula gains clauses
// that they do not meet. The executions that failed before are much cheaper than a check, and come first.
func (l *learner) try(repairs []lang.Repair) (bool, error) {
	key := keyOf(repairs)
	if l.passed[key] {
		return true, nil
	}
	repairs = l.terms.asWritten(repairs)
	isTrue := l.truthUnder(repairs)
	clauses := len(l.Formula)
	for _, old := range l.lessons {
		if err := l.study(old, isTrue); err != nil {
			return false, err
		}
	}
	if len(l.Formula) > clauses {
		return false, nil
	}

	statesBefore := l.states
	failures, err := l.check(repairs)
	if err != nil {
		return false, err
	}
	for _, failure := range failures {
		if err := l.learnFrom(failure, isTrue); err != nil {
			return false, err
		}
	}
	if len(failures) == 0 {
		l.passed[key] = true
		l.lastPass = l.states - statesBefore
	}
	return len(failures) == 0, nil
}

func keyOf(repairs []lang.Repair) string {
	var key []byte
	for _, r := range repairs {
		key = fmt.Appendf(key, "%d %d %d %d %t %d %d %p %d;", r.Site, r.Kinds, r.Access, r.Order, r.Paired, r.Mode, r.Failure, r.Fence.File, r.Fence.Offset)
	}
	return string(key)
}

func (l *learner) truthUnder(repairs []lang.Repair) func(avoid.Atom) bool {
	known := map[avoid.Atom]bool{}
	return func(atom avoid.Atom) bool {
		isTrue, ok := known[atom]
		if !ok {
			isTrue = l.placer.Meets(repairs, atom)
			known[atom] = isTrue
		}
		return isTrue
	}
}

// overhead is what a check costs besides its states, counted in states.
const overhead = 20

// check returns the failures under the first target that has any.
func (l *learner) check(repairs []lang.Repair) ([]*Failure, error) {
	for i := range l.targets {
		t := (l.lastFailed + i) % len(l.targets)
		target := l.targets[t]
		if l.budget > 0 && target.CheckWithin != nil {
			target.Check = func(mapped *lang.Program, _ []avoid.Atom) (Outcome, error) {
				return target.CheckWithin(mapped, max(1, l.budget-l.states))
			}
		}
		outcome, err := target.check(t, l.terms.repaired(t, repairs), nil)
		l.states += outcome.States + overhead
		if len(outcome.Failures) > 0 || err != nil {
			l.lastFailed = t
			return outcome.Failures, err
		}
	}
	return nil, nil
}

// check calls Check, for the target that has the given index.
func (t Target) check(index int, program *lang.Program, ordered []avoid.Atom) (Outcome, error) {
	outcome, err := t.Check(program, ordered)
	for _, failure := range outcome.Failures {
		failure.Target = index
		if failure.Execution == nil && err == nil {
			err = limit.Errorf("a run fails, but it could not be rebuilt")
		}
	}
	return outcome, err
}

func (l *learner) learnFrom(failure *Failure, isTrue func(avoid.Atom) bool) error {
	isOpen := func(atom avoid.Atom) bool {
		return (l.allows == nil || l.allows(atom)) && l.placer.IsOpen(atom) && !isTrue(atom)
	}
	fresh := newLesson(failure, l.targets[failure.Target].Model, l.terms, isOpen)
	l.lessons = append(l.lessons, fresh)
	return l.addAll(fresh.clauses(make([]bool, len(fresh.atoms))), failure)
}

// study learns from an old failure, if the true atoms would let it happen again.
func (l *learner) study(old *lesson, isTrue func(avoid.Atom) bool) error {
	chosen := old.choose(isTrue)
	if !old.survives(chosen) {
		return limit.Check(l.ctx)
	}
	return l.addAll(old.clauses(chosen), old.failure)
}

func (l *learner) addAll(clauses avoid.Formula, cause *Failure) error {
	for _, clause := range clauses {
		if l.Unfixable != nil {
			break
		}
		if err := l.add(clause, cause); err != nil {
			return err
		}
	}
	return limit.Check(l.ctx)
}

package learn

import (
	"slices"

	"fender/avoid"
	"fender/internal/execution"
	"fender/lang"
	"fender/models"
)

// A lesson is a failure, with the atoms that might prevent it.
type lesson struct {
	failure *Failure
	atoms   []avoid.Atom
	// survives reports whether the failure can still happen with the chosen atoms true.
	survives func(chosen []bool) bool
}

func newLesson(failure *Failure, model *models.Model, t terms, isOpen func(avoid.Atom) bool) *lesson {
	x := essenceOf(failure.Execution)
	judge := x.NewJudge(model)
	eventsOf := map[avoid.Atom][]int{}
	for i := range x.Events {
		if judge.Matters(i) {
			for _, atom := range t.atoms(failure.Target, &x.Events[i]) {
				eventsOf[atom] = append(eventsOf[atom], i)
			}
		}
	}
	l := &lesson{failure: failure}
	for atom := range eventsOf {
		if isOpen(atom) {
			l.atoms = append(l.atoms, atom)
		}
	}
	slices.SortFunc(l.atoms, weakestFirst)
	events, added := make([][]int, len(l.atoms)), make([]execution.Strength, len(x.Events))
	for k, atom := range l.atoms {
		events[k] = eventsOf[atom]
	}
	l.survives = func(chosen []bool) bool {
		clear(added)
		for k, atom := range l.atoms {
			if chosen[k] {
				for _, i := range events[k] {
					t.strengthen(failure.Target, &x.Events[i], atom, &added[i])
				}
			}
		}
		return judge.Allows(added, nil)
	}
	return l
}

// weakestFirst puts an atom after those that it implies, so that a clause asks for no more than it must.
func weakestFirst(a, b avoid.Atom) int {
	isStrong := func(atom avoid.Atom) bool {
		return atom.Form == avoid.AcquiresStrongly || atom.Form == avoid.ReleasesStrongly || atom.B == int32(lang.SeqCst)
	}
	switch {
	case isStrong(a) == isStrong(b):
		return a.Compare(b)
	case isStrong(a):
		return 1
	}
	return -1
}

// essenceOf leaves out what a race or a failed assertion does not depend on. Preventing a stale read
// there would not prevent the failure, and the clause would be longer for nothing.
func essenceOf(x *execution.Execution) *execution.Execution {
	var last, frees []int
	for i := range x.Events {
		switch e := &x.Events[i]; {
		case e.Kind == execution.Fault && e.Instr != nil && e.Instr.Op == lang.Assert:
			last = []int{i}
		case e.Kind == execution.Free: // malloc may have returned the address again
			frees = append(frees, i)
		}
	}
	if x.Clash != nil {
		last = x.Clash
	}
	if last == nil {
		return x
	}
	return x.Prefix(slices.Concat(last, frees)...)
}

func (l *lesson) choose(isTrue func(avoid.Atom) bool) []bool {
	chosen := make([]bool, len(l.atoms))
	for k, atom := range l.atoms {
		chosen[k] = isTrue(atom)
	}
	return chosen
}

// clauses returns some clauses, with no atom in common, that every cure of the failure meets and the
// chosen atoms do not. The failure must survive those.
func (l *lesson) clauses(chosen []bool) (formula avoid.Formula) {
	for {
		var clause []avoid.Atom
		for _, k := range l.cures(chosen) {
			clause = append(clause, l.atoms[k])
			chosen[k] = true
		}
		formula = append(formula, avoid.NewClause(clause...))
		if len(clause) == 0 || !l.survives(chosen) {
			return formula
		}
	}
}

// cures grows the chosen atoms to a largest set that the failure survives, and returns the rest. Few
// atoms are cures, so it tries many at once, and halves a batch that the failure does not survive.
func (l *lesson) cures(chosen []bool) (cures []int) {
	grown := slices.Clone(chosen)
	set := func(batch []int, to bool) {
		for _, k := range batch {
			grown[k] = to
		}
	}
	var grow func(batch []int, hasCure bool)
	grow = func(batch []int, hasCure bool) {
		if !hasCure {
			set(batch, true)
			if l.survives(grown) {
				return
			}
			set(batch, false)
		}
		if len(batch) <= 1 {
			cures = append(cures, batch...)
			return
		}
		found := len(cures)
		grow(batch[:len(batch)/2], false)
		grow(batch[len(batch)/2:], len(cures) == found)
	}
	var open []int
	for k := range chosen {
		if !chosen[k] {
			open = append(open, k)
		}
	}
	grow(open, false)
	return cures
}

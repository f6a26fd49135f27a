package engine

import (
	"slices"

	"fender/internal/front/mapping"
	"fender/internal/job/answer"
	"fender/internal/job/learn"
	"fender/lang"
)

// A Weakening is the cheapest orders for what a program has, with the ways to back them up.
type Weakening struct {
	Failure *Finding // if the program is wrong as it is written; then there is nothing else
	// Kept is the orders that are left after the Changes, and Unreached those that no run reached.
	Changes, Kept, Unreached  []lang.Repair
	Before, After, LowerBound int // costs
	Searched                  Survey

	Recheck Recheck
	// Justify says in a change what goes wrong with less than one of Kept.
	Justify func(kept int, change *answer.Change)
}

func (x *exhaustive) Weaken() (Weakening, error) {
	x.Enter("finding the weakest orders")
	t, err := x.newTutor(true)
	if err != nil {
		return Weakening{}, err
	}
	found, err := learn.Weaken(x.ctx, t.targets, learn.Options{Placing: x.Placing})
	x.count(t.survey())
	if err != nil {
		return Weakening{}, err
	}
	if found.Failure != nil {
		return Weakening{Failure: new(findingOf(found.Failure))}, nil
	}
	w := Weakening{
		Changes: found.Changes, Unreached: found.Unreached, Before: found.Before, After: found.After, LowerBound: found.LowerBound,
		Searched: x.main, Recheck: x.recheck,
		Justify: func(kept int, change *answer.Change) {
			own := found.Kept[kept]
			if s := t.tryWithout(own.Repair, found.Changes); len(s.Findings) > 0 {
				x.justify(s.Findings[0], change)
			} else if own.Cause != nil {
				x.justify(findingOf(own.Cause), change)
			}
		},
	}
	for _, kept := range found.Kept {
		w.Kept = append(w.Kept, kept.Repair)
	}
	return w, nil
}

// tryWithout looks briefly for a failure of the weakened program, once a further order is taken out.
// The run that taught the need for that order may fail for other reasons too.
func (t *tutor) tryWithout(kept lang.Repair, changes []lang.Repair) Survey {
	if kept.Mode == lang.Native { // a processor's instruction
		return Survey{}
	}
	changes = slices.DeleteFunc(slices.Clone(changes), func(c lang.Repair) bool { return c.Access == kept.Access && c.Fence == kept.Fence })
	kept.Mode, kept.Failure = lang.Relaxed, min(kept.Failure, lang.Relaxed)
	changes = append(changes, kept)
	programs := []*lang.Program{nil}
	if learn.InModes(t.targets) {
		programs = learn.Repaired(t.targets, changes)
	} else {
		programs[0] = mapping.Repaired(t.Subject.Program, t.Subject.Model, changes)
	}
	s, _ := t.tryEach(programs, capped(t.Effort(1), 10_000+t.total.States)) // a limit leaves the other run
	return s
}

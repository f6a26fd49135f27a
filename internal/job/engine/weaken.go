package engine

import (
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
			if cause := found.Kept[kept].Cause; cause != nil {
				x.justify(findingOf(cause), change)
			}
		},
	}
	for _, kept := range found.Kept {
		w.Kept = append(w.Kept, kept.Repair)
	}
	return w, nil
}

package spec

import (
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// NewOutcomeSetBy is NewOutcomeSet for another machine, whose final states may be laid out differently.
// The search runs a program under SC, shows each final state to accepts, and says whether a run fails.
func NewOutcomeSetBy(run *lang.Program, search func(p *lang.Program, accepts func(space.End) bool) (fails bool, err error)) (*OutcomeSet, error) {
	set := &OutcomeSet{observer: newObserver(run), allowed: map[string]bool{}}
	set.machine = rlx.New(set.Program, rlx.Config{Model: &models.Model{}})
	fails, err := search(set.Program, func(end space.End) bool {
		key := set.keyOf(end)
		set.mu.Lock()
		defer set.mu.Unlock()
		set.allowed[key] = true
		return true
	})
	if fails { // then every model has that fault, and nothing else matters
		set.allowed = nil
	}
	return set, err
}

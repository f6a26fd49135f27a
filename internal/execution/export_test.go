package execution

import (
	"slices"

	"fender/models"
)

// Races lets the tests see happens-before. It lists the data races under a language model, each with its
// earlier event first: two accesses of one cell that nothing orders, of which one writes and
// one is not atomic.
func (x *Execution) Races(model *models.Model) [][2]int {
	h := newHappens(x.relations(), model)
	h.compute(nil)
	var races [][2]int
	for _, uses := range h.users {
		for k, then := range uses {
			for _, first := range uses[:k] {
				if h.race(first.event, then.event) {
					races = append(races, [2]int{first.event, then.event})
				}
			}
		}
	}
	slices.SortFunc(races, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(races)
}

func (h *happens) race(first, then int) bool {
	a, b := &h.Events[first], &h.Events[then]
	return (a.writes() || b.writes()) && (!a.Mode.IsAtomic() || !b.Mode.IsAtomic()) && !h.before(first, then)
}

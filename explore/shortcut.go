package explore

import (
	"fender/avoid"
)

// The clauses turn up in the first few rounds. Most rounds only prove that there are no more, and k
// harmless reorderings can make 2^k of those. A shortcut tries to prove that at one go, by a search
// of a relaxed space that forgets what it can of each run's cost:
//
//  1. All of it. Only the steps that a clause stops by itself are left out.
//  2. All but the atoms of the clauses. This search is exact about whether a clause is missing.
//
// If either finds no violation, the formula is complete. If not, the rounds go on. An attempt has a
// budget in proportion to the work of the rounds so far, so failures cost a constant factor at most.
type shortcut struct {
	in      *inference
	nextTry int64  // in the work of the rounds
	refuted [2]int // by way: the number of clauses when it last found a violation
	proof   *Stats
}

// shortcutAfter is the work, in edges, below which the rounds are not worth cutting short.
const shortcutAfter = 2000

func newShortcut(in *inference) *shortcut {
	s := &shortcut{in: in, nextTry: shortcutAfter, refuted: [2]int{-1, -1}}
	if len(in.clauses) > 0 { // they come from other clients, and are most likely all there is
		s.nextTry = 0
	}
	return s
}

func (s *shortcut) provesComplete() bool {
	in := s.in
	// Each round costs about as much as a few edges do, and waste is what the shortcut can save.
	const roundCost, usualEdges = 20, 8
	work := in.stats.Edges + roundCost*int64(len(in.tags.costs))
	if waste := work - usualEdges*in.stats.States; work < s.nextTry || s.nextTry > 0 && waste < 0 {
		return false
	}
	s.nextTry = max(2*work, shortcutAfter)
	const leastBudget = 20_000
	return s.try(leastBudget + work/2)
}

// try searches the relaxed spaces, each for at most so many states.
func (s *shortcut) try(budget int64) bool {
	in, options := s.in, s.in.options
	if options.MaxStates == 0 || options.MaxStates > budget {
		options.MaxStates = budget
	}
	var clauses avoid.Formula
	for _, c := range in.clauses {
		clauses = append(clauses, c.clause)
	}
	for way, tracked := range [][]avoid.Atom{nil, clauses.Atoms()} {
		if s.refuted[way] == len(clauses) {
			continue
		}
		relaxed := newInference(in.ctx, in.space.Relaxed(clauses, tracked), clauses, options)
		err := relaxed.playAll(func() bool { return len(relaxed.findings) > 0 })
		relaxed.release()
		switch {
		case len(relaxed.findings) > 0:
			s.refuted[way] = len(clauses)
		case err != nil: // out of budget; the rounds will meet any other limit themselves
			return false
		default:
			s.proof = &relaxed.stats
			return true
		}
	}
	return false
}

// stats counts the rounds, and the search that ended them.
func (s *shortcut) stats() Stats {
	stats := s.in.stats
	if s.proof != nil {
		stats.Add(*s.proof)
	}
	return stats
}

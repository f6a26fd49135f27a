package explore

import (
	"iter"

	"fender/internal/base/limit"
)

// A shortcut proves that no clause is missing, by one search of a relaxed space. The clauses turn up
// in the first few passes, and k harmless reorderings can make 2^k more that find nothing. The
// labels of the relaxed space keep only the atoms of the clauses so far. Whether those rule a run out depends on
// nothing else, so that search finds a violation exactly when a clause is missing. It cannot say
// which, and then the passes go on.
//
// The relaxed space is vast while many clauses are missing. So the two searches take turns, and a new
// clause starts the relaxed one afresh.
type shortcut struct {
	in      *inference
	nextTry int64 // in the work of the passes

	clauses int // how many there were when the attempt began
	attempt *inference
	since   int64 // the work of the passes by then
	budget  int64 // in states
	resume  func() (struct{}, bool)
	stop    func()
	isProof bool
}

// shortcutAfter is the work below which the passes are not worth cutting short.
const shortcutAfter = 2000

func newShortcut(in *inference) *shortcut {
	s := &shortcut{in: in, nextTry: shortcutAfter, stop: func() {}}
	if in.formula.clauses > 0 { // they come from other clients, and are most likely all there is
		s.nextTry = 0
	}
	return s
}

// work measures the passes so far, in edges.
func (in *inference) work() int64 {
	const passCost = 20
	return in.stats.Edges + passCost*int64(len(in.tags.costs))
}

// isEnough reports whether the passes can end. They must, with an error, if the attempt shows that
// they are unlikely to keep to a budget.
func (s *shortcut) isEnough() (bool, error) {
	// The shortcut can save only waste: the expanding of states again.
	const usualEdges, leastBudget = 8, 20_000
	work, options := s.in.work(), s.in.options
	if work < s.nextTry || s.nextTry > 0 && work < usualEdges*s.in.stats.States {
		return false, nil
	}
	s.nextTry = max(work+work/2, shortcutAfter)
	if s.try(leastBudget + work) {
		return true, nil
	}
	if options.IsBudget && s.attempt.stats.States > options.MaxStates && work-s.since > 2*options.MaxStates {
		s.in.stats.States += s.attempt.stats.States
		return true, limit.States.Errorf("there are more than %d states", options.MaxStates)
	}
	return false, nil
}

// try lets the relaxed search go on to so many states, and reports whether it has proved the formula complete.
func (s *shortcut) try(budget int64) bool {
	if s.attempt == nil || s.clauses != s.in.formula.clauses {
		s.begin()
	}
	s.budget = budget
	s.resume()
	return s.isProof
}

func (s *shortcut) begin() {
	s.stop()
	in := s.in
	attempt := newInference(in.ctx, in.space.Relaxed(in.formula.cnf()), nil, in.options)
	attempt.formula = in.formula.clone() // the two searches take turns, so they can share their BDDs
	s.attempt, s.clauses, s.since = attempt, in.formula.clauses, in.work()
	s.resume, s.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer attempt.release()
		attempt.mayGoOn = func() bool { return attempt.stats.States <= s.budget || yield(struct{}{}) }
		// The passes will meet any limit that matters themselves.
		err := attempt.runPasses(func() (bool, error) { return len(attempt.findings) > 0, nil })
		s.isProof = err == nil && len(attempt.findings) == 0
	})
}

// end returns the counts of the passes, and of the search that ended them.
func (s *shortcut) end() Stats {
	s.stop()
	stats := s.in.stats
	if s.isProof {
		stats.Add(s.attempt.stats)
	}
	return stats
}

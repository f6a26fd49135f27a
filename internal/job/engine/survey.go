package engine

import (
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/explore/sample"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/rlx"
)

// A Survey is what an engine has learnt of some runs, even if it stopped early.
type Survey struct {
	Findings []Finding // a check has one at most, with no clause
	explore.Stats
	Coverage []Coverage
	// Doubts are clauses that only the abstraction asks for. With the findings they are enough for
	// every bound, unless the reach is open.
	Doubts []Finding
	Reach
	Sampled sample.Stats
	// Reached, by access, and Passed, by site, say what some run has got to. They are nil if that is not known.
	Reached, Passed []bool
	IsPartial       bool // an inference has given up on its budget, so clauses are missing
}

// A Finding is a violation of one run, with a clause that would prevent it.
type Finding struct {
	explore.Finding
	Run   *Run
	Atoms rlx.Atoms // of the clause
	// Reorderings is the fewest that reach a violation, or explore.AnyNumber if that is not known.
	Reorderings int
	IsAbstract  bool            // only the abstraction is known to have it
	Buffer      int             // a bound that is known to be enough to reach it, or 0
	Schedule    sample.Schedule // if it was sampled

	IsFromViews bool
	// Witness is the view machine's run. A finding that was stored has none.
	Witness *trace.Witness
}

// Coverage is what the search of one run has exercised.
type Coverage struct {
	space.Coverage
	Run *Run
}

// Add takes in the survey of further runs.
func (s *Survey) Add(other Survey) {
	if len(s.Coverage) == 0 {
		s.Reached, s.Passed = other.Reached, other.Passed
	} else if len(other.Coverage) > 0 {
		s.Reached, s.Passed = union(s.Reached, other.Reached), union(s.Passed, other.Passed)
	}
	s.IsPartial = s.IsPartial || other.IsPartial
	s.Findings = append(s.Findings, other.Findings...)
	s.Coverage = append(s.Coverage, other.Coverage...)
	s.Doubts = append(s.Doubts, other.Doubts...)
	s.Stats.Add(other.Stats)
	s.Reach.add(other.Reach)
	s.Sampled.Add(other.Sampled)
}

// union gives nil if either set is not known.
func union(a, b []bool) []bool {
	if a == nil || len(a) != len(b) {
		return nil
	}
	both := slices.Clone(a)
	for i := range b {
		both[i] = a[i] || b[i]
	}
	return both
}

// Formula is the conjunction of the findings' clauses.
func (s *Survey) Formula() avoid.Formula {
	var formula avoid.Formula
	for _, f := range s.Findings {
		formula = append(formula, f.Clause)
	}
	return formula.Minimal()
}

// causesOf explains each clause of the survey's formula, by the first run that found it.
func (s *Survey) causesOf(formula avoid.Formula) []Finding {
	causes := make([]Finding, len(formula))
	for i, clause := range formula {
		causes[i] = s.Findings[slices.IndexFunc(s.Findings, func(f Finding) bool { return slices.Equal(f.Clause, clause) })]
	}
	return causes
}

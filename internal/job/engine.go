package job

import (
	"errors"
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/rlx"
)

// An engine answers questions about one run. It may be asked about several at once, and uses no
// more cores than the effort allows.
type engine interface {
	// check looks for a violation.
	check(run *Run, e effort) (survey, error)
	// infer finds the clauses of the run's formula that known does not imply.
	infer(run *Run, atoms rlx.Atoms, known avoid.Formula, e effort) (survey, error)
	// show rebuilds the trace of a finding. It gives nil if the effort does not suffice.
	show(f finding, e effort) *answer.Trace
}

// An effort is what one search may use.
type effort = explore.Options

// A survey is what an engine has learnt of some runs, even if it stopped early.
type survey struct {
	findings []finding // a check has one at most, with no clause
	explore.Stats
	coverage []coverage
	// doubts are clauses that only the abstraction asks for. With the findings they are enough for
	// every bound, unless the reach is open.
	doubts []finding
	reach
	sampled sample.Stats
}

// A finding is a violation of one run, with a clause that would prevent it.
type finding struct {
	explore.Finding
	run   *Run
	atoms rlx.Atoms // of the clause
	// reorderings is the fewest that reach a violation, or explore.AnyNumber if that is not known.
	reorderings int
	isAbstract  bool            // only the abstraction is known to have it
	buffer      int             // a bound that is known to be enough to reach it, or 0
	schedule    sample.Schedule // if it was sampled
}

type coverage struct {
	space.Coverage
	run *Run
}

func (s *survey) add(other survey) {
	s.findings, s.coverage = append(s.findings, other.findings...), append(s.coverage, other.coverage...)
	s.doubts = append(s.doubts, other.doubts...)
	s.Add(other.Stats)
	s.reach.add(other.reach)
	s.sampled.Add(other.sampled)
}

func (s *survey) formula() avoid.Formula {
	var formula avoid.Formula
	for _, f := range s.findings {
		formula = append(formula, f.Clause)
	}
	return formula.Minimal()
}

// causeOf explains a clause of the survey's formula, by the first run that found it.
func (s *survey) causeOf(clause avoid.Clause) finding {
	return s.findings[slices.IndexFunc(s.findings, func(f finding) bool { return slices.Equal(f.Clause, clause) })]
}

// asLimit returns a copy of the limit that err is about, or nil.
func asLimit(err error) *limit.Error {
	var reached *limit.Error
	if !errors.As(err, &reached) {
		return nil
	}
	own := *reached
	return &own
}

// capped returns the effort, with no more than so many states.
func capped(e effort, states int64) effort {
	if e.MaxStates == 0 || e.MaxStates > states {
		e.MaxStates, e.IsBudget = states, true
	}
	return e
}

package job

import (
	"slices"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/rlx"
)

func (j *job) wantsEveryBound() bool {
	return j.Options.Buffer != nil && *j.Options.Buffer == answer.Unbounded
}

// settleDoubts decides what to place fences for, when the bounded search and the abstraction have not
// met. The cheapest fences for the real clauses may be provably enough all the same. If they are not,
// the abstraction's clauses are taken in.
func (j *job) settleDoubts(s survey) survey {
	if !s.Held || s.Open || len(s.doubts) == 0 || s.formula().IsFalse() {
		return s
	}
	if formula := s.formula(); len(formula) > 0 && !j.NoRecheck {
		program, model, placing := j.Subject.Program, j.Subject.Model, j.Placing
		if placing.Limit = 1; j.Local {
			formula = implement.Local(program, model, formula)
		}
		if placed, err := implement.Place(j.ctx, program, model, formula, placing); err == nil {
			fenced, err := j.checkProgram(implement.Apply(program, placed.Placements[0].Changes()), j.searchOptions(j.Jobs))
			if err == nil && len(fenced.findings) == 0 && !fenced.Held {
				return s
			}
		}
	}
	s.findings, s.Held, j.Established = slices.Concat(s.findings, s.doubts), false, answer.Sufficient
	return s
}

// realCause looks for a real run that fails if one repair of a placement is left out.
func (j *job) realCause(placement implement.Placement, repair int) (cause finding, unproved bool) {
	others := slices.Delete(placement.Changes(), repair, repair+1)
	s, _ := j.checkProgram(implement.Apply(j.Subject.Program, others), j.searchOptions(1))
	if len(s.findings) == 0 {
		return finding{}, true
	}
	return s.findings[0], false
}

// establish says which bounds the verdict covers. Whoever asks for every bound gets no answer for less.
func (j *job) establish() error {
	switch j.engine.(type) {
	case *exhaustive, *unbounded:
	default:
		return nil
	}
	raised := j.wantsEveryBound() || j.main.Raised || j.pairs.Raised || j.raised.Load()
	isProved := !j.main.Held
	switch j.Verdict {
	case answer.Safe:
	case answer.Fixable:
		isProved = j.Placements[0].AnyBuffer
	default:
		if raised {
			j.Result.Buffer = answer.Unbounded
		}
		return nil
	}
	if !isProved {
		if j.Established = answer.Bounded; raised {
			j.Result.Buffer = answer.Buffer(j.main.bound())
		}
		return j.shortOfEveryBound()
	}
	if j.Established == "" {
		j.Established = answer.Exact
	}
	if raised {
		j.Result.Buffer = answer.Unbounded
		listed := len(j.Placements)
		j.Placements = slices.DeleteFunc(j.Placements, func(p answer.Placement) bool { return !p.AnyBuffer })
		j.PlacementsTruncated = j.PlacementsTruncated || len(j.Placements) < listed
		if constraints := j.constraintsSurvey(); j.Formula != nil && constraints.Held {
			j.ConstraintsBuffer = constraints.bound()
		}
	}
	return nil
}

func (j *job) constraintsSurvey() *survey {
	if j.Local || len(j.main.findings) == 0 {
		return &j.main
	}
	return &j.pairs
}

func (j *job) shortOfEveryBound() error {
	if !j.wantsEveryBound() {
		return nil
	}
	what, why := "it is safe", "the abstraction could not settle it within the budget (--max-states raises that)"
	if len(j.Placements) > 0 {
		what, j.SoFar = "the fences below are enough", &j.Placements[0]
	}
	if !rlx.Abstractable(j.Subject.Model) {
		why = "beyond a bound the question is undecidable in general under a model that delays loads"
	}
	j.Established = ""
	return limit.Errorf("%s for buffers up to %d, but that bound is reached, and %s", what, j.Result.Buffer, why)
}

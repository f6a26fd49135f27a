package engine

import (
	"slices"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/rlx"
)

// settleDoubts decides what to place fences for, when the bounded search and the abstraction have not
// met. The cheapest fences for the real clauses may be provably enough all the same. If they are not,
// the abstraction's clauses are taken in.
func (x *exhaustive) settleDoubts(s Survey) Survey {
	if !s.Held || s.Open || len(s.Doubts) == 0 || s.Formula().IsFalse() {
		return s
	}
	if formula := s.Formula(); len(formula) > 0 && !x.NoRecheck {
		program, model, placing := x.Subject.Program, x.Subject.Model, x.Placing
		placing.Limit = 1
		if x.Local {
			formula = implement.Local(program, model, formula)
		}
		if placed, err := implement.Place(x.ctx, program, model, formula, placing); err == nil {
			fenced, err := x.cover.Try(x.Task, implement.Apply(program, placed.Placements[0].Changes()), x.Effort(x.Jobs))
			if err == nil && len(fenced.Findings) == 0 && !fenced.Held {
				return s
			}
		}
	}
	s.Findings, s.Held = slices.Concat(s.Findings, s.Doubts), false
	x.Answer.Established = answer.Sufficient
	return s
}

// realCause looks for a real run that fails if one repair of a placement is left out.
func (x *exhaustive) realCause(placement implement.Placement, repair int) (cause Finding, unproved bool) {
	others := slices.Delete(placement.Changes(), repair, repair+1)
	s, _ := x.cover.Try(x.Task, implement.Apply(x.Subject.Program, others), x.Effort(1))
	if len(s.Findings) == 0 {
		return Finding{}, true
	}
	return s.Findings[0], false
}

// Qualify says which bounds the verdict covers. Whoever asks for every bound gets no answer for less.
func (x *exhaustive) Qualify() error {
	x.noteGapsOfBuffers()
	raised := x.wantsEveryBound() || x.main.Raised || x.pairs.Raised || x.raised.Load()
	isProved := !x.main.Held
	switch x.Answer.Verdict {
	case answer.Safe:
	case answer.Fixable:
		isProved = x.Answer.Placements[0].AnyBuffer
	default:
		if raised {
			x.Answer.Buffer = answer.Unbounded
		}
		return nil
	}
	if !isProved {
		x.Answer.Established = answer.Bounded
		if raised {
			x.Answer.Buffer = answer.Buffer(x.main.Reach.bound())
		}
		return x.shortOfEveryBound()
	}
	if x.Answer.Established == "" {
		x.Answer.Established = answer.Exact
	}
	if raised {
		x.Answer.Buffer = answer.Unbounded
		listed := len(x.Answer.Placements)
		x.Answer.Placements = slices.DeleteFunc(x.Answer.Placements, func(p answer.Placement) bool { return !p.AnyBuffer })
		x.Answer.PlacementsTruncated = x.Answer.PlacementsTruncated || len(x.Answer.Placements) < listed
		if constraints := x.constraintsSurvey(); x.Answer.Formula != nil && constraints.Held {
			x.Answer.ConstraintsBuffer = constraints.Reach.bound()
		}
	}
	return nil
}

func (x *exhaustive) constraintsSurvey() *Survey {
	if x.Local || len(x.main.Findings) == 0 {
		return &x.main
	}
	return &x.pairs
}

func (x *exhaustive) shortOfEveryBound() error {
	if !x.wantsEveryBound() {
		return nil
	}
	what, why := "it is safe", "the abstraction could not settle it within the budget (--max-states raises that)"
	if len(x.Answer.Placements) > 0 {
		what, x.Answer.SoFar = "the fences below are enough", &x.Answer.Placements[0]
	}
	if x.main.History > 0 {
		x.Answer.Established = ""
		return limit.Errorf("%s %s, but that bound is reached", what, answer.HistoryBound(x.main.History))
	}
	if !rlx.Abstractable(x.Subject.Model) {
		why = "beyond a bound the question is undecidable in general under a model that delays loads"
	}
	x.Answer.Established = ""
	return limit.Errorf("%s for buffers up to %d, but that bound is reached, and %s", what, x.Answer.Buffer, why)
}

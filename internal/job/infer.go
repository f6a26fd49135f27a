package job

import (
	"context"
	"errors"

	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/lang"
)

// Infer finds the constraints that make a program safe, and the cheapest fences. An error means that
// the input or the options are at fault: a limit gives an incomplete answer.
func Infer(ctx context.Context, subject *load.Subject, options Options) (*Analysis, error) {
	return InferOver(ctx, subject, options, nil)
}

// InferOver is Infer with a cover in place of the program's own clients and threads.
func InferOver(ctx context.Context, subject *load.Subject, options Options, cover engine.Cover) (*Analysis, error) {
	return perform(ctx, subject, options, cover, (*job).infer)
}

// infer asks for repairs until they pass their recheck, or until the engine can do no better.
func (j *job) infer() error {
	for {
		p, err := j.engine.Propose()
		if err == nil {
			err = j.conclude(p)
		}
		if errors.Is(err, engine.ErrLearnt) {
			continue
		}
		if limit.Is(err) && p.SoFar != nil {
			if placement := p.SoFar(); placement != nil {
				j.Answer.SoFar = new(j.describe(*placement))
			}
		}
		return err
	}
}

// conclude turns a proposal into a verdict and placements.
func (j *job) conclude(p engine.Proposal) error {
	j.found.SiteFormula = p.Formula
	j.Answer.Placements = []answer.Placement{}
	if p.Hopeless != nil {
		j.giveUp(*p.Hopeless, p.Reason)
		return nil
	}
	j.Answer.Verdict = answer.Safe
	safe := p.Searched
	if len(p.Placements) > 0 {
		proof, err := j.offer(p)
		if err != nil {
			return err
		}
		safe = proof.Survey
	}
	j.warnOfLittle(p.Searched.Coverage)
	j.findUnneeded(p, j.found.Repairs, safe)
	return nil
}

// languageCaveat goes with the advice to take an order out of compiled code, under processors' models alone.
const languageCaveat = "The language may still need these orders, since a compiler reorders too: add c11 to --model before you take them out."

func (j *job) findUnneeded(p engine.Proposal, repairs []lang.Repair, safe engine.Survey) {
	if p.Unneeded != nil && !j.NoRecheck {
		j.Enter("looking for fences that are not needed")
		j.Answer.Unneeded = p.Unneeded(repairs, safe)
	}
	if j.Answer.Unneeded != nil && j.Subject.IsCompiled() && !j.Subject.HasLanguageModel() {
		j.Answer.UnneededCaveat = languageCaveat
	}
}

func (j *job) giveUp(cause engine.Finding, reason string) {
	j.Answer.Verdict = answer.Unfixable
	j.showFailure(cause)
	switch {
	case j.Answer.Trace == nil:
	case j.Answer.NeedAtomic != nil:
		j.Answer.Reason = reason
	case j.Answer.Trace.Violation.Kind == "race" || j.Answer.Trace.StaleReads > 0:
		j.Answer.Reason = "no order or fence that can be written prevents this run"
	case j.Answer.Trace.Reorderings == 0:
		j.Answer.Reason = "it fails with no reordering at all, so no fence can help"
	case reason == "":
		j.Answer.Reason = "no fence can be written between the accesses that are reordered"
	default:
		j.Answer.Reason = reason
	}
	if len(j.Placing.FixIn) > 0 && j.Answer.Trace != nil {
		j.Answer.Hint = "only what --fix-in names may be changed: " + answer.List(j.Placing.FixIn, "and")
	}
}

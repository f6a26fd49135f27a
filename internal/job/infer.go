package job

import (
	"context"
	"errors"
	"time"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/rlx"
)

// Infer finds the constraints that make a program safe, and the cheapest fences. An error means that
// the input or the options are at fault: a limit gives an incomplete answer.
func Infer(ctx context.Context, subject *load.Subject, options Options) (*Analysis, error) {
	if options.Engine == Static {
		return perform(ctx, subject, options, (*job).inferStatically)
	}
	return perform(ctx, subject, options, (*job).infer)
}

func (j *job) infer() error {
	if j.Engine == Sample {
		return j.inferBySampling()
	}
	j.enter("finding the fences")
	s, err := j.inferAll(j.wantedAtoms()[0])
	if j.count(s); j.Local {
		j.noteConstraints(s.formula())
	}
	if err == nil && !j.Local && !j.NoConstraints {
		err = j.findConstraints(s)
	}
	if err == nil {
		err = j.listMinimalSets()
	}
	if err == nil {
		err = j.conclude(j.settleDoubts(s))
	}
	if limit.Is(err) && !j.Local {
		j.placeSoFar(s.formula())
	}
	return err
}

// placeSoFar shows what a search had found when it was stopped. The job's time may be up by now.
func (j *job) placeSoFar(formula avoid.Formula) {
	ctx, stop := context.WithTimeout(context.Background(), time.Second)
	defer stop()
	placed, err := implement.Place(ctx, j.Subject.Program, j.Subject.Model, formula, implement.Options{Cost: j.Placing.Cost, Limit: 1})
	if err == nil && len(formula) > 0 {
		j.SoFar = new(j.describe(placed.Placements[0]))
	}
}

func (j *job) findConstraints(sites survey) error {
	if len(sites.findings) == 0 { // there is no violation to avoid, in any terms
		j.noteConstraints(nil)
		return nil
	}
	j.enter("finding the constraints")
	pairs, err := j.inferAll(rlx.PairAtoms)
	j.pairs, j.BufferReached = pairs, j.BufferReached || pairs.Held
	j.noteConstraints(pairs.formula())
	return err
}

// conclude turns a complete survey into a verdict and placements.
func (j *job) conclude(s survey) error {
	formula := s.formula()
	causes := make([]finding, len(formula))
	for i, clause := range formula {
		causes[i] = s.causeOf(clause)
	}
	j.Placements = []answer.Placement{}
	switch {
	case formula.IsFalse():
		j.SiteFormula = formula
		j.giveUp(causes[0], "")
		return nil
	case len(formula) == 0:
		j.Verdict = j.passed()
		j.warnOfLittle(s.coverage)
		j.findUnneeded(s.Stats)
		return nil
	}
	program, model := j.Subject.Program, j.Subject.Model
	if j.SiteFormula = formula; j.Local {
		j.SiteFormula, causes = localClauses(program, model, causes)
	}
	j.enter("placing the fences")
	placed, err := implement.Place(j.ctx, program, model, j.SiteFormula, j.Placing)
	if unmet := new(implement.UnmetError); errors.As(err, &unmet) {
		j.giveUp(causes[unmet.Clause], unmet.Error())
		return nil
	} else if err != nil {
		return err
	}
	j.warnOfLittle(s.coverage)
	return j.offer(placed, causes, s.Stats)
}

func (j *job) giveUp(cause finding, reason string) {
	j.Verdict = answer.Unfixable
	if reason == "" { // then it is very likely a bug under SC, and the trace should have no reordering
		cause.atoms = rlx.NoAtoms
	}
	if j.showFailure(cause); j.Trace == nil {
		return
	}
	switch j.Reason = reason; {
	case j.Trace.Reorderings == 0:
		j.Reason = "it fails with no reordering at all, so no fence can help"
	case reason == "":
		j.Reason = "no fence can be written between the accesses that are reordered"
	}
}

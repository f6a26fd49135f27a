package job

import (
	"context"
	"errors"

	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/internal/job/trace"
)

// Check says whether a program is safe, and if not, shows a run that breaks it. An error means that
// the input or the options are at fault: a limit gives an incomplete answer.
func Check(ctx context.Context, subject *load.Subject, options Options) (*Analysis, error) {
	return perform(ctx, subject, options, nil, (*job).check)
}

func (j *job) check() error {
	if len(j.Subject.Others) > 0 {
		return errors.New("a check is under one model: ask for each in turn")
	}
	s, err := j.engine.Check()
	switch {
	case err != nil:
		return err
	case len(s.Findings) > 0:
		j.Answer.Verdict = answer.Violated
		j.showFailure(s.Findings[0])
	default:
		j.Answer.Verdict = answer.Safe
		j.warnOfLittle(s.Coverage)
	}
	return nil
}

// showFailure gives the answer its trace. The verdict stands even if a limit gets in the way of that.
func (j *job) showFailure(f engine.Finding) {
	j.Enter("rebuilding the counterexample")
	j.Answer.Trace = j.engine.Show(f, j.Effort(j.Jobs))
	if j.Films {
		j.found.Film = f.Film()
	}
	j.found.Culprit = j.culpritOf(f)
	if j.Answer.Trace == nil {
		j.Answer.Reason = "in some run " + j.Describe(f) + ", but a limit stopped the rebuilding of that run"
	}
}

// culpritOf is the statement that fails, or else the last of the trace.
func (j *job) culpritOf(f engine.Finding) answer.Statement {
	pos, shown := f.Violation.Pos(), j.Answer.Trace
	if pos.File == nil && shown != nil && len(shown.Steps) > 0 {
		return shown.Steps[len(shown.Steps)-1].Statement
	}
	return trace.At(f.Run.Program, pos, "")
}

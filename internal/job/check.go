package job

import (
	"context"

	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
)

// Check says whether a program is safe, and if not, shows a run that breaks it. An error means that
// the input or the options are at fault: a limit gives an incomplete answer.
func Check(ctx context.Context, subject *load.Subject, options Options) (*Analysis, error) {
	if options.Engine == Static {
		return perform(ctx, subject, options, (*job).checkStatically)
	}
	return perform(ctx, subject, options, (*job).check)
}

func (j *job) check() error {
	j.enter("checking")
	s, err := j.checkAll(j.runs, j.searchOptions(j.Jobs))
	j.count(s)
	switch {
	case err != nil:
		return err
	case len(s.findings) > 0:
		j.Verdict = answer.Violated
		j.showFailure(s.findings[0])
	default:
		j.Verdict = j.passed()
		j.warnOfLittle(s.coverage)
	}
	return nil
}

// showFailure gives the answer its trace. The verdict stands even if a limit gets in the way of that.
func (j *job) showFailure(f finding) {
	j.enter("rebuilding the counterexample")
	if j.Trace = j.engine.show(f, j.searchOptions(j.Jobs)); j.Trace == nil {
		j.Reason = "in some run " + trace.Violation(f.run.Program, f.Violation, j.Options.Spec).Text + ", but a limit stopped the rebuilding of that run"
	}
}

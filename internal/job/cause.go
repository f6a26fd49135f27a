package job

import (
	"context"
	"errors"

	"fender/avoid"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/rlx"
)

// A Cause is a clause of the formula over sites, with what goes wrong if no repair meets it.
type Cause struct {
	Clause  avoid.Clause
	Failure string
	Buffer  int         // a bound that is enough for it
	Film    *trace.Film // nil if a limit got in the way
}

// An Account is an analysis, with the causes behind it. If it is incomplete, some may be missing.
type Account struct {
	*Analysis
	Causes []Cause
	// Repairs that meet every cause are enough for buffers up to Bound, and with AnyBuffer for all.
	Bound     int
	AnyBuffer bool
}

// InferCauses is Infer, and also films a run for each clause.
func InferCauses(ctx context.Context, subject *load.Subject, options Options) (*Account, error) {
	options.Local = false
	return withCauses(ctx, subject, options, (*job).infer)
}

// Causes is InferCauses without the placing of fences. It gives a verdict only if that is incomplete.
func Causes(ctx context.Context, subject *load.Subject, options Options) (*Account, error) {
	return withCauses(ctx, subject, options, func(j *job) error {
		j.enter("finding what each fence is for")
		s, err := j.inferAll(rlx.SiteAtoms)
		if j.count(s); err != nil {
			return err
		}
		return j.findConstraints(s)
	})
}

func withCauses(ctx context.Context, subject *load.Subject, options Options, work func(*job) error) (account *Account, err error) {
	if err := options.needStates(); err != nil {
		return nil, err
	}
	account = new(Account)
	account.Analysis, err = perform(ctx, subject, options, func(j *job) error {
		err := work(j)
		account.Causes, account.AnyBuffer = j.film(j.main), !j.main.Held
		account.Bound = max(int(j.Result.Buffer), j.main.Bound)
		return err
	})
	return account, err
}

func (o Options) needStates() error {
	if o.Engine != "" && o.Engine != Exhaustive {
		return errors.New("reports and state graphs show what the exhaustive engine finds: leave out --engine")
	}
	return nil
}

func (j *job) film(s survey) []Cause {
	// The verdicts do not rest on the films, so those must not make the work or the page huge.
	const mostFilms, mostStates = 200, 2_000_000
	j.enter("rebuilding the counterexamples")
	formula := s.formula()
	causes := make([]Cause, len(formula))
	inParallel(len(formula), j.Jobs, func(i int) {
		f := s.causeOf(formula[i])
		causes[i] = Cause{Clause: f.Clause, Failure: j.failure(f, nil), Buffer: max(int(j.Result.Buffer), f.buffer)}
		if i >= mostFilms {
			return
		}
		x := &exhaustive{job: j, buffer: causes[i].Buffer}
		if states, moves := x.rebuild(f, capped(j.searchOptions(1), mostStates)); states != nil {
			judges, _ := f.run.judges()
			causes[i].Film = trace.Record(states, moves, judges)
			causes[i].Failure = j.failure(f, causes[i].Film.Trace)
		}
	})
	return causes
}

// A Stage is the states of one run, with no reductions, for a caller to walk.
type Stage struct {
	Space  *space.Space
	Judges trace.Judges
}

// Stages makes a stage for the file's own threads, if it has any, and one for each client. Their
// steps are labelled with constraints between accesses. Unless the options give a bound, it is the default.
func Stages(ctx context.Context, subject *load.Subject, options Options) ([]Stage, error) {
	if err := options.needStates(); err != nil {
		return nil, err
	}
	j, err := newJob(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	stages := make([]Stage, len(j.runs))
	for i, run := range j.runs {
		if stages[i].Space, err = j.newSpace(run, machine(int(j.Result.Buffer), rlx.PairAtoms)); err != nil {
			return nil, err
		}
		stages[i].Judges, _ = run.judges()
	}
	return stages, nil
}

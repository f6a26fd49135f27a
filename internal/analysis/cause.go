package analysis

import (
	"context"
	"errors"
	"slices"

	"fender/avoid"
	"fender/internal/answer"
	"fender/internal/load"
	"fender/internal/space"
	"fender/internal/trace"
	"fender/rlx"
)

// A Cause is a clause of the formula over sites, with what goes wrong if no repair meets it.
type Cause struct {
	Clause  avoid.Clause
	Failure string
	Film    *trace.Film // nil if a limit got in the way
}

// InferCauses is Infer, and also films a run for each clause. If the answer is incomplete, some
// clauses may be missing.
func InferCauses(ctx context.Context, subject *load.Subject, options Options) (*Analysis, []Cause, error) {
	options.Local = false
	return withCauses(ctx, subject, options, (*job).infer)
}

// Causes is InferCauses without the placing of fences. It gives a verdict only if that is incomplete.
func Causes(ctx context.Context, subject *load.Subject, options Options) (*Analysis, []Cause, error) {
	return withCauses(ctx, subject, options, func(j *job) (err error) {
		j.enter("finding what each fence is for")
		j.main, err = j.inferAll(rlx.SiteAtoms)
		if j.count(j.main); err != nil {
			return err
		}
		return j.findConstraints(j.main)
	})
}

func withCauses(ctx context.Context, subject *load.Subject, options Options, work func(*job) error) (*Analysis, []Cause, error) {
	options, err := options.bounded()
	if err != nil {
		return nil, nil, err
	}
	var causes []Cause
	found, err := perform(ctx, subject, options, func(j *job) error {
		err := work(j)
		causes = j.film(j.main)
		return err
	})
	return found, causes, err
}

// bounded returns the options for work that shows states: the exhaustive engine's, at one bound.
func (o Options) bounded() (Options, error) {
	if o.Engine != "" && o.Engine != Exhaustive {
		return o, errors.New("reports and state graphs show what the exhaustive engine finds: leave out --engine")
	}
	if o.Buffer == nil {
		o.Buffer = new(answer.Buffer(DefaultBuffer))
	} else if *o.Buffer == answer.Unbounded {
		return o, errors.New("reports and state graphs show the states at one bound: give --buffer a number")
	}
	return o, nil
}

func (j *job) film(s survey) []Cause {
	// The verdicts do not rest on the films, so those must not make the work or the page huge.
	const mostFilms, mostStates = 200, 2_000_000
	j.enter("rebuilding the counterexamples")
	formula, x := s.formula(), &exhaustive{job: j, buffer: int(j.Result.Buffer)}
	causes := make([]Cause, len(formula))
	inParallel(len(formula), j.Jobs, func(i int) {
		f := s.findings[slices.IndexFunc(s.findings, func(f finding) bool { return slices.Equal(f.Clause, formula[i]) })]
		causes[i] = Cause{Clause: f.Clause, Failure: j.failure(f, nil)}
		if i >= mostFilms {
			return
		}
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
// steps are labelled with constraints between accesses.
func Stages(ctx context.Context, subject *load.Subject, options Options) ([]Stage, error) {
	options, err := options.bounded()
	if err != nil {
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

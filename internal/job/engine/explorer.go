package engine

import (
	"fender/avoid"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/rlx"
	"fender/spec"
)

// An Explorer is a Runner that visits every state, and so can tell all that a program may do.
type Explorer interface {
	Runner
	// TakeCensus shows a census every final state of a run, and reports whether some run has a data race.
	TakeCensus(run *Run, census *spec.Census) (isRacy bool, err error)
	// Weaken finds the cheapest orders that keep a correct program correct.
	Weaken() (Weakening, error)
	// FindFormulas is Propose without the placing of fences.
	FindFormulas() error
	// Account gives the causes that Propose or FindFormulas has found.
	Account() Account
	// Stages makes a stage for each run. Their steps are labelled with constraints between accesses.
	Stages() ([]Stage, error)
}

// An Account is the causes behind an answer. If that is incomplete, some may be missing.
type Account struct {
	Causes []Cause
	// Repairs that meet every cause are enough for buffers up to Bound, and with AnyBuffer for all.
	Bound     int
	AnyBuffer bool
}

// A Cause is a clause of the formula over sites, with what goes wrong if no repair meets it.
type Cause struct {
	Clause  avoid.Clause
	Failure string
	Buffer  int         // a bound that is enough for it
	Film    *trace.Film // nil if a limit got in the way
}

// A Stage is the states of one run, with no reductions, for a caller to walk.
type Stage struct {
	Space  *space.Space
	Judges trace.Judges
}

func (x *exhaustive) FindFormulas() error {
	x.Enter("finding what each fence is for")
	s, err := x.cover.Infer(x.Task, rlx.SiteAtoms)
	x.count(s)
	if err != nil {
		return err
	}
	return x.findConstraints(s)
}

func (x *exhaustive) Account() Account {
	// The verdicts do not rest on the films, so those must not make the work or the page huge.
	const mostFilms, mostStates = 200, 2_000_000
	x.Enter("rebuilding the counterexamples")
	findings := x.main.causesOf(x.main.Formula())
	causes := make([]Cause, len(findings))
	InParallel(len(findings), x.Jobs, func(i int) {
		f := findings[i]
		causes[i] = Cause{Clause: f.Clause, Failure: x.failure(f, nil), Buffer: max(x.bound(), f.Buffer)}
		if i >= mostFilms {
			return
		}
		search := &bounded{Task: x.Task, buffer: causes[i].Buffer}
		if states, moves := search.rebuild(f, capped(x.Effort(1), mostStates)); states != nil {
			judges, _ := f.Run.judges()
			causes[i].Film = trace.Record(states, moves, judges)
			causes[i].Failure = x.failure(f, causes[i].Film.Trace)
		}
	})
	return Account{Causes: causes, Bound: max(x.bound(), x.main.Bound), AnyBuffer: !x.main.Held}
}

func (x *exhaustive) Stages() (stages []Stage, err error) {
	stages = make([]Stage, len(x.runs))
	for i, run := range x.runs {
		if stages[i].Space, err = x.newSpace(run, machine(x.bound(), rlx.PairAtoms)); err != nil {
			return nil, err
		}
		stages[i].Judges, _ = run.judges()
	}
	return stages, nil
}

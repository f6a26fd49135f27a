// Package job does a whole job on one program: it runs an engine over each client, has the back
// end place the fences, rechecks them, and puts the answer in the user's terms.
package job

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"fender/avoid"
	"fender/explore"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// What a user gets without asking.
const (
	DefaultBuffer = 10
	DefaultLimit  = 20 // on the placements and the minimal sets that are listed
)

// An Engine is a way to find out what a program can do. The zero Engine is Exhaustive.
type Engine string

// The engines.
const (
	Exhaustive Engine = "exhaustive"
	Sample     Engine = "sample"
	Static     Engine = "static"
)

// Options say what to ask of a program, and within what limits.
type Options struct {
	Engine  Engine
	Buffer  *answer.Buffer // nil if the user gave none
	Clients []string       // in place of the file's clients and threads
	Spec    spec.Kind
	NoHangs bool
	Plain   bool

	Sampling Sampling

	Local         bool // the paper's placement rule
	Placing       implement.Options
	NoConstraints bool
	NoRecheck     bool
	Explain       bool // give each fence the trace that it prevents

	MaxStates int64 // of any one search
	MaxMemory int64 // 0 means most of what is free
	Timeout   time.Duration
	Jobs      int // 0 means every core
	Progress  *Progress
}

// Progress may be read by another goroutine while the work goes on.
type Progress struct {
	States atomic.Int64
	Runs   atomic.Int64 // of the engine Sample
	Phase  atomic.Pointer[string]
}

// An Analysis is an answer, with what it was made from.
type Analysis struct {
	answer.Result
	Subject *load.Subject
	// SiteFormula is what the placements satisfy, and PairFormula is that of the constraints.
	SiteFormula, PairFormula avoid.Formula
	// Repairs are those of the first placement.
	Repairs []lang.Repair
}

// A job is the making of one Analysis.
type job struct {
	Analysis
	Options
	ctx         context.Context
	engine      engine
	runs        []*Run
	raised      atomic.Bool // some recheck went beyond the first bound
	main, pairs survey      // the search for the verdict, and that for the constraints
	swept       *conclusion // if the job ends a sweep, whose clients stand in for the runs
}

// perform frames some work: it sets the limits, and turns the reaching of one into an incomplete answer.
func perform(ctx context.Context, subject *load.Subject, options Options, work func(*job) error) (*Analysis, error) {
	start := time.Now()
	ctx, stop := limit.Watch(ctx, options.Timeout, options.MaxMemory)
	defer stop()
	j, err := newJob(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	if err = work(j); err == nil {
		err = j.establish()
	}
	if limit.Is(err) {
		if !errors.As(err, new(*limit.Error)) {
			err = limit.Check(ctx)
		}
		j.Verdict, j.Reason, j.Placements, j.Repairs = answer.Incomplete, err.Error(), nil, nil
		j.hint()
	} else if err != nil {
		return nil, err
	}
	j.Stats.Seconds = secondsSince(start)
	return &j.Analysis, nil
}

func newJob(ctx context.Context, subject *load.Subject, options Options) (*job, error) {
	if options.Jobs == 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	if options.Progress == nil {
		options.Progress = new(Progress)
	}
	j := &job{Options: options, ctx: ctx}
	j.Subject = subject
	j.Result = answer.Result{File: subject.Program.File.Name, Model: subject.Model.Name, Buffer: DefaultBuffer, Hangs: !options.NoHangs}
	j.Caveat = subject.Program.Caveat
	if err := j.prepareSampling(); err != nil {
		return nil, err
	}
	if options.Engine == Static {
		return j, j.prepareStatic()
	}
	if options.Buffer != nil && !j.wantsEveryBound() {
		j.Result.Buffer = *options.Buffer
	}
	if j.Result.Buffer < 0 || j.Result.Buffer > rlx.MaxBuffer {
		return nil, fmt.Errorf("the buffer must be from 0 to %d, not %d", rlx.MaxBuffer, j.Result.Buffer)
	}
	if subject.Model.StaticOnly {
		return nil, fmt.Errorf("under %s a store may reach some threads before others, which only --engine static covers", subject.Model.Name)
	}
	j.engine = &exhaustive{job: j, buffer: int(j.Result.Buffer)}
	if options.Engine == Sample {
		j.engine = sampler{j}
	} else if j.wantsEveryBound() || options.Buffer == nil && rlx.Abstractable(subject.Model) {
		j.engine = &unbounded{job: j, started: time.Now()}
	}
	var err error
	if j.runs, err = j.runsOf(subject.Program); err != nil {
		return nil, err
	}
	for _, run := range j.runs {
		if client := run.Program.Client; client != nil {
			j.Result.Clients, j.Result.Spec = append(j.Result.Clients, client.Text), options.Spec.String()
		}
	}
	if options.Spec == spec.Outcomes {
		j.Result.Spec = options.Spec.String()
	}
	if options.Spec == spec.Linearizable && j.Result.Clients == nil {
		j.Warnings = append(j.Warnings, j.File+": --spec linearizable checks nothing here, since there is no client")
	}
	j.noteProgramWarnings()
	return j, nil
}

func (j *job) enter(phase string) { j.Progress.Phase.Store(&phase) }

func (j *job) searchOptions(jobs int) explore.Options {
	return explore.Options{Jobs: jobs, MaxStates: j.MaxStates, Meter: &j.Progress.States}
}

func (j *job) count(s survey) {
	j.main, j.Stats.States, j.Stats.Edges = s, s.States, s.Edges
	j.BufferReached = j.BufferReached || s.Held
	j.countRuns(s.sampled)
}

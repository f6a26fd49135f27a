// Package job does a whole job on one program. It has an engine check the program or propose repairs,
// rechecks those from their text, and puts the answer in the user's terms. It never asks which engine
// that is.
package job

import (
	"context"
	"errors"
	"time"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
)

// What a user gets without asking.
const (
	DefaultBuffer = engine.DefaultBuffer
	DefaultLimit  = 20 // on the placements and the minimal sets that are listed
)

// Measures has the ways to cost a repair, by name.
var Measures = map[string]implement.Measure{"weight": implement.Weight, "count": implement.Count, "runtime": implement.Runtime}

// What a caller passes on to the engine.
type (
	Options  = engine.Options
	Sampling = engine.Sampling
	Progress = engine.Progress
	Engine   = engine.Name
)

// The engines.
const (
	Exhaustive = engine.Exhaustive
	Sample     = engine.Sample
	Static     = engine.Static
)

// UsesBuffers reports whether a program is searched on the buffer machine, and not on the view machine.
func UsesBuffers(subject *load.Subject, options Options) bool {
	return engine.UsesBuffers(subject, options)
}

// SuitsBuffers reports whether the buffer machine finds all that the view machine does.
func SuitsBuffers(subject *load.Subject) bool { return engine.SuitsBuffers(subject) }

// A Job is Check, Infer or Weaken.
type Job func(context.Context, *load.Subject, Options) (*Analysis, error)

// An Analysis is an answer, with what it was made from.
type Analysis struct {
	answer.Result
	Subject *load.Subject
	// SiteFormula is what the placements satisfy, and PairFormula is that of the constraints.
	SiteFormula, PairFormula avoid.Formula
	// Repairs are those of the first placement.
	Repairs []lang.Repair
	// Culprit is the statement that a violation is about, if there is one.
	Culprit answer.Statement
	// With Options.Films, Film is the counterexample, and RepairFilms has what each of Repairs prevents.
	// Each is nil unless the view machine has found the run.
	Film        *trace.Film
	RepairFilms []*trace.Film
}

// A job is the making of one Analysis.
type job struct {
	*engine.Task
	engine engine.Engine
	found  Analysis // but for what is in the Task
}

// perform frames some work: it sets the limits, and turns the reaching of one into an incomplete answer.
// The cover may be nil.
func perform(ctx context.Context, subject *load.Subject, options Options, cover engine.Cover, work func(*job) error) (*Analysis, error) {
	start := time.Now()
	ctx, stop := limit.Watch(ctx, options.Timeout, options.MaxMemory)
	defer stop()
	j, err := newJob(ctx, subject, options, cover)
	if err != nil {
		return nil, err
	}
	if err = work(j); err == nil {
		err = j.engine.Qualify()
	}
	if limit.Is(err) {
		j.stopShort(err)
	} else if err != nil {
		return nil, err
	}
	j.Answer.Stats.Seconds = answer.SecondsSince(start)
	j.found.Result, j.found.Subject, j.found.PairFormula = *j.Answer, subject, j.PairFormula
	return &j.found, nil
}

func newJob(ctx context.Context, subject *load.Subject, options Options, cover engine.Cover) (j *job, err error) {
	j = &job{Task: engine.NewTask(ctx, subject, options)}
	j.Cover = cover
	if j.engine, err = engine.New(j.Task); err != nil {
		return nil, err
	}
	j.warnOfInput()
	return j, nil
}

// stopShort makes the answer incomplete.
func (j *job) stopShort(stop error) {
	if !errors.As(stop, new(*limit.Error)) { // the context's own error does not name the limit
		stop = limit.Check(j.Context())
	}
	j.Answer.Verdict, j.Answer.Reason, j.Answer.Hint = answer.Incomplete, stop.Error(), j.engine.Hint(stop)
	j.Answer.Placements, j.found.Repairs = nil, nil
}

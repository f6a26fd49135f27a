package engine

import (
	"fender/explore"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/internal/views"
	"fender/rlx"
	"fender/spec"
)

// TakeCensus uses the view machine, unless the states depend on how far an access may overtake.
func (x *exhaustive) TakeCensus(run *Run, census *spec.Census) (isRacy bool, err error) {
	hasBuffers := x.Subject.Model.Language == ""
	var s Survey
	needsViews := x.learns
	if !x.learns || hasBuffers && x.Buffer != nil {
		s, err = x.censusOfBuffers(run, census)
		needsViews = x.learns && isRefusal(err)
	}
	if needsViews {
		s, isRacy, err = x.censusOfViews(run, census)
	}
	if needsViews && err == nil && s.Held && hasBuffers && x.Buffer == nil {
		if wider, refused := x.censusOfBuffers(run, census); !isRefusal(refused) {
			s, err = wider, refused
		}
	}
	x.main.Add(s)
	x.count(x.main)
	return isRacy, err
}

// censusOfBuffers searches a run. One that can fail is searched again, for the ways in which it does not.
func (x *exhaustive) censusOfBuffers(run *Run, census *spec.Census) (Survey, error) {
	config := machine(x.bound(), rlx.NoAtoms)
	config.Model = x.Subject.Model
	if !x.Plain {
		config.Folding = space.FoldAll
	}
	for {
		states := census.Space(config)
		result, err := explore.Check(x.ctx, states, x.Effort(x.Jobs))
		if !result.Found() {
			return Survey{Stats: result.Stats}, run.blame(err, states)
		}
		x.warnOfFault(run, result.Violation)
		config.IgnoresFaults = true
	}
}

// censusOfViews does the same on the view machine.
func (x *exhaustive) censusOfViews(run *Run, census *spec.Census) (s Survey, isRacy bool, err error) {
	config := views.Config{Model: x.Subject.Model, Lenient: true, Plain: x.Plain, Bound: x.history(), Accepts: census.Recorder()}
	for {
		result, err := views.Check(x.ctx, census.Program, config, x.Effort(x.Jobs))
		if !result.Found() {
			s.Stats = result.Stats
			if result.Held {
				s.History = result.Bound
			}
			return s, result.Racy, run.blame(err, nil)
		}
		x.warnOfFault(run, result.Violation)
		config.IgnoresFaults = true
	}
}

func (t *Task) warnOfFault(run *Run, v space.Violation) {
	failure := trace.Violation(run.Program, v, spec.Safety).Text
	t.Answer.Warnings = append(t.Answer.Warnings, v.Pos().Errorf("%s in some runs, which have no final state", failure).Summary())
}

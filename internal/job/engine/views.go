package engine

import (
	"slices"

	"fender/avoid"
	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/internal/views"
	"fender/lang"
	"fender/models"
)

// viewing searches every state of the view machine.
type viewing struct {
	*Task
	handover
}

func (v *viewing) CheckRun(run *Run, e Effort) (Survey, error) {
	s, err := v.searchViews(run, func(program *lang.Program, config views.Config) (views.Result, error) {
		return views.Check(v.ctx, program, config, e)
	})
	if err != nil {
		return s, err
	}
	return v.handOver(run, e, s)
}

func (v *viewing) Show(f Finding, e Effort) *answer.Trace {
	if f.Witness == nil && f.IsFromViews { // it was stored, and its run was not
		if s, _ := v.CheckRun(f.Run, e); len(s.Findings) > 0 {
			f = s.Findings[0]
		}
	}
	if f.Witness == nil && v.buffers != nil {
		return v.buffers.Show(f, e)
	}
	return f.tell()
}

// tell gives the trace of a finding's witness, or nil if it has none.
func (f Finding) tell() *answer.Trace {
	if f.Witness == nil {
		return nil
	}
	judges, _ := f.Run.viewJudges()
	return f.Witness.Tell(judges)
}

// Film records the finding's witness, or gives nil if it has none.
func (f Finding) Film() *trace.Film {
	if f.Witness == nil {
		return nil
	}
	judges, _ := f.Run.viewJudges()
	return f.Witness.Record(judges)
}

// history is how often a value may stand in a cell's history, or 0 for as often as can be afforded.
// On a processor --buffer is about the buffers.
func (t *Task) history() int {
	if t.Subject.Model.Language != "" && t.Buffer != nil && !t.wantsEveryBound() {
		return max(t.bound(), 1)
	}
	return 0
}

// searchViews puts a question to the view machine, with the task's idea of a violation.
func (t *Task) searchViews(run *Run, ask func(*lang.Program, views.Config) (views.Result, error)) (Survey, error) {
	program, judged, err := t.judged(run, run.viewJudges)
	if err != nil {
		return Survey{}, err
	}
	result, err := ask(program, views.Config{
		Model: t.Subject.Model, Hangs: judged.Hangs, History: judged.History, Accepts: judged.Accepts,
		Plain: t.Plain, Bound: t.history(), Ordered: run.ordered,
	})
	s := Survey{Stats: result.Stats, Coverage: []Coverage{{result.Coverage, run}}, Reached: result.Reached, Passed: result.Passed}
	s.Sampled = sample.Stats{Runs: result.Runs, Cut: result.Cut}
	if result.Held {
		s.History = result.Bound
	}
	if !result.Found() {
		s.Sampled.Quiet = result.Runs
		return s, run.blame(err, nil)
	}
	f := Finding{Run: run, IsFromViews: true}
	f.Violation = result.Violation
	f.Witness = &trace.Witness{Execution: result.Execution, Model: t.Subject.Model, Violation: result.Violation, End: result.End}
	s.Findings = []Finding{f}
	return s, nil
}

// searchInOrder shows accepts each final state that a program has under SC.
func (t *Task) searchInOrder(program *lang.Program, accepts func(space.End) bool) (fails bool, err error) {
	result, err := views.Check(t.ctx, program, views.Config{Model: &models.Model{}, Lenient: true, Accepts: accepts}, t.Effort(t.Jobs))
	if err == nil && result.Held {
		err = limit.Errorf("not all the final states under sc could be found, so --spec outcomes cannot be checked")
	}
	return result.Found(), err
}

// variantOf returns the run of a variant of its program, with the same client.
func (t *Task) variantOf(run *Run, variant *lang.Program, ordered []avoid.Atom) *Run {
	own := t.newRun(variant)
	if client := run.Program.Client; client != nil {
		own = t.ClientRun(variant, *client)
	}
	// A variant differs only in its orders, which the serial runs do not see.
	own.oracle = run.oracle
	own.ordered = slices.Clip(ordered)
	return own
}

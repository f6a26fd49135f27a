package engine

import (
	"errors"
	"slices"

	"fender/avoid"
	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/execution"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/internal/views"
	"fender/lang"
	"fender/models"
	"fender/spec"
)

// UsesBuffers reports whether a program is searched on the buffer machine, and not on the view machine.
// That is so where the question is one about buffers, and for .rlx, which is defined by them.
func UsesBuffers(subject *load.Subject, o Options) bool {
	switch {
	case subject.Model.Language != "":
		return false
	case o.KeepsToBuffers, o.Plain, o.Local, !subject.PrefersViews():
		return true
	case o.Engine == Sample && (o.Buffer != nil || o.Sampling.Flush != 0 || !subject.IsSlowToRead()):
		return true
	}
	return !viewsCover(subject, o)
}

func viewsCover(subject *load.Subject, o Options) bool {
	program := subject.Program
	return views.Covers(program, views.Config{Model: subject.Model, History: o.Spec == spec.Linearizable && len(program.Operations) > 0})
}

// viewing searches every state of the view machine.
type viewing struct {
	*Task
	// buffers, if set, takes over a run whose answer depends on how far an access may overtake.
	buffers searcher
	// defers says that the verdict is the buffer machine's, and that this one is asked for a witness.
	defers bool
	// yieldsIfEndless gives up at a program whose threads go round for ever, if the buffer machine can
	// run it. That does better where histories have no end.
	yieldsIfEndless bool
}

func (v *viewing) CheckRun(run *Run, e Effort) (Survey, error) {
	s, err := v.searchViews(run, func(program *lang.Program, config views.Config) (views.Result, error) {
		return views.Check(v.ctx, program, config, e)
	})
	if err != nil || v.buffers == nil || run.ordered != nil {
		return s, err
	}
	if v.defers {
		return v.confirm(run, e, s)
	}
	isBounded := v.Buffer != nil && !v.wantsEveryBound()
	yields := v.yieldsIfEndless && len(s.Findings) == 0 && !s.Coverage[0].Ended
	switch {
	case len(s.Findings) > 0 && isBounded && !v.needsWitnesses && s.Findings[0].isBeyond(v.bound()):
	case len(s.Findings) > 0, !s.Held && !yields:
		return s, nil
	case v.Buffer == nil: // there is an answer already, so a wider one must not cost much more
		e = capped(e, 20_000+2*s.States)
	}
	if yields {
		if _, err := v.buffers.CheckRun(run, e); err == nil {
			return s, errNeedsBuffers
		} else if !s.Held {
			return s, limit.Check(v.ctx)
		}
	}
	return v.askBuffers(run, e, s)
}

// confirm gives the buffer machine's verdict on a run, with what the view machine knows of it.
func (v *viewing) confirm(run *Run, e Effort, seen Survey) (Survey, error) {
	s, err := v.buffers.CheckRun(run, e)
	switch {
	case len(seen.Findings) == 0:
		s.Reached, s.Passed = seen.Reached, seen.Passed
	case len(s.Findings) > 0:
		s.Findings = seen.Findings
	}
	return s, err
}

// askBuffers gives the buffer machine's survey of a run, or else the one that there is so far.
func (v *viewing) askBuffers(run *Run, e Effort, soFar Survey) (Survey, error) {
	s, err := v.buffers.CheckRun(run, e)
	switch {
	case isRefusal(err), limit.Is(err) && v.Buffer == nil:
		return soFar, limit.Check(v.ctx)
	case err == nil && len(s.Findings) == 0 && len(soFar.Findings) > 0:
		s.Held = true // a run beyond the bound is known to fail, whatever that search has met
	}
	if len(soFar.Findings) == 0 {
		s.Reached, s.Passed = soFar.Reached, soFar.Passed
	}
	return s, err
}

// isRefusal reports whether a machine cannot run the program.
func isRefusal(err error) bool { return errors.As(err, new(*source.Error)) }

// isBeyond reports whether an access of the finding's witness overtakes more than so many others. A run
// in which malloc reuses a block never counts: the buffer machine would miss it under any bound.
func (f Finding) isBeyond(bound int) bool {
	x := f.Witness.Execution
	reuses := func(e execution.Event) bool {
		return e.Kind == execution.Join && e.Partner != lang.None && x.Events[e.Partner].Kind == execution.Free
	}
	overtakesMore := func(step execution.Step) bool { return len(step.Overtakes) > bound }
	return !slices.ContainsFunc(x.Events, reuses) && slices.ContainsFunc(x.Linearise(f.Witness.Model), overtakesMore)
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

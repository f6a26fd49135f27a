package engine

import (
	"errors"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/execution"
	"fender/internal/front/mapping"
	"fender/internal/job/load"
	"fender/internal/space"
	"fender/internal/views"
	"fender/lang"
	"fender/spec"
)

// This file chooses between the two machines. Neither can do all that the other can.
//
//   - Only the view machine has language models and mixed sizes, lets malloc return a freed block, and
//     gives a witness to learn from. It is also the faster on compiled code.
//   - Only the buffer machine has moments in time, which `always` and linearizability need on a processor.
//     It can bound how far an access overtakes, and it does better where histories have no end.
//
// So a task starts on one machine. The view machine may hand a run over to the buffer machine, and an
// inference may turn to the other machine altogether. The answer then says what was left out.

// UsesBuffers reports whether a program is searched on the buffer machine, and not on the view machine.
// That is so where the question is one about buffers, and for .rlx, which is defined by them.
func UsesBuffers(subject *load.Subject, o Options) bool {
	switch {
	case subject.Model.Language != "":
		return false
	case o.KeepsToBuffers, o.Plain, o.Local, !subject.PrefersViews():
		return true
	case o.Engine == Sample:
		return o.Buffer != nil || o.Sampling.Flush != 0 || !subject.IsSlowToRead() || !suitsViews(subject, o)
	}
	// A program that suits neither needs both, and the view machine hands each run over.
	return !suitsViews(subject, o) && SuitsBuffers(subject)
}

// SuitsBuffers reports whether the buffer machine finds all that the view machine does.
func SuitsBuffers(subject *load.Subject) bool {
	return subject.Model.Language == "" && !reusesBlocks(subject.Program)
}

// suitsViews reports whether the view machine finds all that the buffer machine does.
func suitsViews(subject *load.Subject, o Options) bool {
	program := subject.Program
	return views.Covers(program, views.Config{Model: subject.Model, History: o.Spec == spec.Linearizable && len(program.Operations) > 0})
}

// reusesBlocks reports whether malloc may return a block that was freed.
func reusesBlocks(program *lang.Program) bool {
	return program.HasInstr(func(in lang.Instr) bool { return in.Reuses }) &&
		program.HasInstr(func(in lang.Instr) bool { return in.Op == lang.Free && !in.Automatic })
}

// startsOnViews is true too of a task that can only be done by learning from witnesses.
func (t *Task) startsOnViews() bool {
	return !UsesBuffers(t.Subject, t.Options) || t.needsWitnesses || len(t.Subject.Others) > 0
}

// A handover says when the view machine passes a run on to the buffer machine.
type handover struct {
	buffers searcher // nil under a language model
	// defers says that the verdict on every run is the buffer machine's. The view machine is asked for a
	// witness, and for the runs in which malloc reuses a block.
	defers bool
	// yieldsIfEndless gives up at a program whose threads go round for ever, if the buffer machine can run it.
	yieldsIfEndless bool
}

func (t *Task) handoverTo(buffers searcher) handover {
	if t.Subject.Model.Language != "" {
		return handover{}
	}
	return handover{buffers: buffers, defers: !suitsViews(t.Subject, t.Options) || t.Plain}
}

// errNeedsBuffers says that only the buffer machine has a violation, so that nothing can be learnt from it.
var errNeedsBuffers = limit.Errorf("a run fails that only a search of the buffers finds, and no order can be learnt from that: use infer, with one processor's model")

// handOver takes the view machine's survey of a run, and asks the buffer machine where that can say more:
// if a history was cut short, or if the failure may lie beyond the user's bound.
func (v *viewing) handOver(run *Run, e Effort, seen Survey) (Survey, error) {
	fails := len(seen.Findings) > 0
	switch {
	case v.buffers == nil, run.ordered != nil:
		return seen, nil
	case fails && seen.Findings[0].reusesBlock(): // the buffer machine would miss it under any bound
		return seen, nil
	case v.defers:
		return v.confirm(run, e, seen)
	}
	isBounded := v.Buffer != nil && !v.wantsEveryBound()
	yields := v.yieldsIfEndless && !fails && !seen.Coverage[0].Ended
	switch {
	case fails && isBounded && !v.needsWitnesses && seen.Findings[0].isBeyond(v.bound()):
	case fails, !seen.Held && !yields:
		return seen, nil
	case v.Buffer == nil: // there is an answer already, so a wider one must not cost much more
		e = capped(e, 20_000+2*seen.States)
	}
	if yields {
		if _, err := v.buffers.CheckRun(run, e); err == nil {
			return seen, errNeedsBuffers
		} else if !seen.Held {
			return seen, limit.Check(v.ctx)
		}
	}
	return v.askBuffers(run, e, seen)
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

// askBuffers gives the buffer machine's survey of a run, or else the view machine's.
func (v *viewing) askBuffers(run *Run, e Effort, seen Survey) (Survey, error) {
	s, err := v.buffers.CheckRun(run, e)
	switch {
	case isRefusal(err), limit.Is(err) && v.Buffer == nil:
		return seen, limit.Check(v.ctx)
	case err == nil && len(s.Findings) == 0 && len(seen.Findings) > 0:
		s.Held = true // a run beyond the bound is known to fail, whatever that search has met
	}
	if len(seen.Findings) == 0 {
		s.Reached, s.Passed = seen.Reached, seen.Passed
	}
	return s, err
}

// isRefusal reports whether a machine cannot run the program.
func isRefusal(err error) bool { return errors.As(err, new(*source.Error)) }

// reusesBlock reports whether malloc returns a freed block in the finding's witness.
func (f Finding) reusesBlock() bool {
	events := f.Witness.Execution.Events
	return slices.ContainsFunc(events, func(e execution.Event) bool {
		return e.Kind == execution.Join && e.Partner != lang.None && events[e.Partner].Kind == execution.Free
	})
}

// isBeyond reports whether an access of the finding's witness overtakes more than so many others.
func (f Finding) isBeyond(bound int) bool {
	steps := f.Witness.Execution.Linearise(f.Witness.Model)
	return slices.ContainsFunc(steps, func(step execution.Step) bool { return len(step.Overtakes) > bound })
}

// learnOrYield is learn, but gives errNeedsBuffers if the buffer machine would do better on the whole task.
func (x *exhaustive) learnOrYield() (Proposal, *tutor, error) {
	v := x.searcher.(*viewing)
	v.yieldsIfEndless = x.mayTurnToBuffers() && SuitsBuffers(x.Subject)
	defer func() { v.yieldsIfEndless = false }()
	return x.learn()
}

func (x *exhaustive) mayTurnToBuffers() bool {
	return x.searcher.(*viewing).buffers != nil && x.Cover == nil && len(x.Subject.Others) == 0
}

// turnsToBuffers leaves the whole task to the buffer machine if err asks for that, and reports whether it has.
func (x *exhaustive) turnsToBuffers(err error) bool {
	if !errors.Is(err, errNeedsBuffers) || !x.mayTurnToBuffers() {
		return false
	}
	x.searcher, x.learns = x.searcher.(*viewing).buffers, false
	x.Answer.BufferReached, x.Answer.History = false, 0
	return true
}

// turnsToViews leaves the whole task to the view machine if err is about mixed sizes, and reports whether it has.
func (x *sampler) turnsToViews(err error) bool {
	if x.learns || x.Cover != nil || x.Sampling.Flush != 0 || !errors.As(err, new(space.SizeError)) || !suitsViews(x.Subject, x.Options) {
		return false
	}
	x.sampleViews()
	return true
}

// machinesForPairs says, for each try at the constraints, whether it is on the buffer machine. Its labels
// give them all in one search, where the view machine needs a check for each way to meet them. But
// speculation makes its states dear, unless the user has chosen a bound.
func (x *exhaustive) machinesForPairs() (onBuffers []bool) {
	switch {
	case x.Cover != nil, !SuitsBuffers(x.Subject), x.Subject.Model.Speculates && x.Buffer == nil:
		return []bool{false}
	case x.Subject.Model.Speculates:
		return []bool{false, true}
	}
	return []bool{true, false}
}

const reuseCaveat = "Runs in which malloc returns a block that was freed were not all searched."

// noteGapsOfBuffers says what the buffer machine leaves out, if the answer rests on it.
func (r *runner) noteGapsOfBuffers() {
	for _, subject := range r.Subject.Each() {
		// A Cover, and each further model, runs the machines in tasks of its own.
		if subject.Model.Language != "" || r.learns && !r.ranBuffers.Load() && suitsViews(subject, r.Options) {
			continue
		}
		if subject.Program.HasInstr(func(in lang.Instr) bool { return in.Mishap }) {
			r.Answer.AddCaveat(mapping.WeakCaveat)
		}
		if reusesBlocks(subject.Program) && r.Answer.Trace == nil {
			r.Answer.AddCaveat(reuseCaveat)
		}
	}
}

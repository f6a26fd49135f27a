package engine

import (
	"errors"
	"fmt"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/rlx"
	"fender/spec"
)

// A searcher answers questions about one run. It may be asked about several at once, and uses no more
// cores than the effort allows.
type searcher interface {
	// CheckRun looks for a violation.
	CheckRun(run *Run, e Effort) (Survey, error)
	// InferRun finds clauses of the run's formula that known does not imply.
	InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error)
	Show(f Finding, e Effort) *answer.Trace
}

// A Runner is an Engine that runs the program, and so can be asked about one client at a time.
type Runner interface {
	Engine
	searcher
	// Runs lists what must be searched to cover the task's program.
	Runs() []*Run
	// Atoms lists those of each formula that Propose asks its Cover for. The first is for the placements.
	Atoms() []rlx.Atoms

	core() *runner
}

// runner is what the Runners have in common.
type runner struct {
	*Task
	searcher
	cover Cover
	runs  []*Run
	main  Survey // the search for the verdict

	learns bool // the repairs come from counterexamples, and not from the labels of a search
	// mistrusts says that a Cover's clauses have turned out not to be enough.
	mistrusts bool
}

// prepare checks the options that all Runners have, and lists the runs.
func (r *runner) prepare(s searcher) (err error) {
	if r.Buffer != nil && !r.wantsEveryBound() {
		r.Answer.Buffer = *r.Buffer
	}
	if r.bound() < 0 || r.bound() > rlx.MaxBuffer {
		return fmt.Errorf("the buffer must be from 0 to %d, not %d", rlx.MaxBuffer, r.bound())
	}
	if model := r.Subject.Model; model.StaticOnly {
		return fmt.Errorf("under %s a store may reach some threads before others, which only --engine static covers", model.Name)
	}
	if r.Local && r.learns {
		return errors.New("--placement local is a rule for the buffers of one processor: leave it out")
	}
	r.searcher, r.cover = s, r.Cover
	if r.cover == nil {
		r.cover = ownRuns{r}
	}
	if r.runs, err = r.runsOf(r.Subject.Program); err != nil {
		return err
	}
	for _, run := range r.runs {
		if text := run.ClientText(); text != "" {
			r.Answer.Clients = append(r.Answer.Clients, text)
		}
	}
	switch {
	case r.Answer.Clients != nil || r.Spec == spec.Outcomes:
		r.Answer.Spec = r.Spec.String()
	case r.Spec == spec.Linearizable:
		r.Warn("--spec linearizable checks nothing here, since there is no client")
	}
	return nil
}

func (r *runner) Runs() []*Run { return r.runs }

func (r *runner) core() *runner { return r }

func (r *runner) Atoms() []rlx.Atoms {
	// A constraint says what may overtake what on one processor, and random runs are too dear to learn it from.
	hasNoConstraints := r.learns && (r.Subject.HasLanguageModel() || len(r.Subject.Others) > 0 || r.Answer.Sample != nil)
	switch {
	case r.Local:
		return []rlx.Atoms{rlx.PairAtoms}
	case r.NoConstraints || hasNoConstraints:
		return []rlx.Atoms{rlx.SiteAtoms}
	}
	return []rlx.Atoms{rlx.SiteAtoms, rlx.PairAtoms}
}

// runnerOf is New for a task like one that a runner is doing.
func runnerOf(t *Task) (*runner, error) {
	e, err := New(t)
	if err != nil {
		return nil, err
	}
	return e.(Runner).core(), nil
}

// under returns a runner of the same kind for another subject. What it writes into an answer is dropped.
func (r *runner) under(subject *load.Subject, needsWitnesses bool) (*runner, error) {
	task := NewTask(r.ctx, subject, r.Options)
	task.Cover, task.needsWitnesses = r.Cover, needsWitnesses
	return runnerOf(task)
}

// bound is the first bound on the buffers that a search has.
func (t *Task) bound() int { return int(t.Answer.Buffer) }

func (r *runner) Check() (Survey, error) {
	r.Enter("checking")
	s, err := r.checkAll(r.runs, r.Effort(r.Jobs))
	r.count(s)
	return s, err
}

// count makes a survey the main one, whose size the answer gives.
func (r *runner) count(s Survey) {
	r.main = s
	r.Answer.Stats.States, r.Answer.Stats.Edges = s.States, s.Edges
	r.Answer.Stats.Runs, r.Answer.Stats.Steps = s.Sampled.Runs, s.Sampled.Steps
	r.Answer.BufferReached = r.Answer.BufferReached || s.Held
	r.Answer.History = s.History
	if sample := r.Answer.Sample; sample != nil {
		sample.Quiet, sample.Cut, sample.Unjudged, sample.Parts = s.Sampled.Quiet, s.Sampled.Cut, s.Sampled.Unjudged, s.Sampled.Parts
	}
}

// recheck is a Proposal's Recheck for an engine that expects it to pass.
func (r *runner) recheck(repaired *load.Subject, e Effort) (Proof, error) {
	s, err := r.recheckEach(repaired, e)
	if len(s.Findings) > 0 {
		why := "which is a bug in fender"
		if r.main.Held && s.Raised {
			why = fmt.Sprintf("with longer buffers than the %d that the fences were found for", r.main.Reach.bound())
		}
		err = limit.Errorf("the fenced source fails its recheck, %s: %s", why, r.Describe(s.Findings[0]))
	}
	return Proof{Survey: s, Passed: err == nil, AnyBuffer: !s.Held}, err
}

func (r *runner) recheckEach(repaired *load.Subject, e Effort) (all Survey, err error) {
	if len(repaired.Others) == 0 {
		return r.cover.Recheck(r.Task, repaired, e)
	}
	for _, subject := range repaired.Each() {
		own, err := r.under(subject, false)
		if err != nil {
			return all, err
		}
		s, err := own.cover.Recheck(own.Task, subject, e)
		all.Add(s)
		if err != nil || len(s.Findings) > 0 {
			return all, err
		}
	}
	return all, nil
}

// Describe says what goes wrong in a finding, as far as that is known without its trace.
func (t *Task) Describe(f Finding) string {
	return trace.Violation(f.Run.Program, f.Violation, t.Spec).Text
}

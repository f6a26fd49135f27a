package engine

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"fender/avoid"
	"fender/explore"
	"fender/implement"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/spec"
)

// DefaultBuffer is the bound on the buffers that a user gets without asking.
const DefaultBuffer = 10

// Options say what to ask of a program, and within what limits.
type Options struct {
	Engine  Name
	Buffer  *answer.Buffer // nil if the user gave none
	Clients []string       // in place of the file's clients and threads
	Spec    spec.Kind
	NoHangs bool
	Plain   bool
	// KeepsToBuffers asks for the buffer machine, where the model is a processor's.
	KeepsToBuffers bool

	Sampling Sampling

	Local         bool // the paper's placement rule
	Placing       implement.Options
	NoConstraints bool
	NoRecheck     bool
	Explain       bool // give each fence the trace that it prevents
	Films         bool // film the runs that the view machine finds

	MaxStates int64 // of any one search
	MaxMemory int64 // 0 means most of what is free
	Timeout   time.Duration
	Jobs      int // 0 means every core
	Progress  *Progress
}

// Progress may be read by another goroutine while the work goes on.
type Progress struct {
	States atomic.Int64
	Runs   atomic.Int64 // random ones
	Phase  atomic.Pointer[string]
}

// WithDefaults fills in the options whose zero values stand for something else.
func (o Options) WithDefaults() Options {
	if o.Jobs == 0 {
		o.Jobs = runtime.GOMAXPROCS(0)
	}
	if o.Progress == nil {
		o.Progress = new(Progress)
	}
	return o
}

// Meaning spells the options that bear on what the search of a client finds. Stored results are found
// by it, so a spelling must never change, and an option that has its default is left out.
func (o Options) Meaning() (words []string) {
	note := func(given bool, word ...any) {
		if given {
			words = append(words, fmt.Sprint(word...))
		}
	}
	note(o.Buffer != nil, "buffer ", o.Buffer)
	note(o.Spec != spec.SC, "spec ", o.Spec)
	note(o.NoHangs, "no hangs")
	note(o.Plain, "plain")
	note(o.Engine == Sample, "sample ", o.Sampling.Runs, o.Sampling.Flush, o.Sampling.Seed)
	return words
}

func (o Options) wantsEveryBound() bool { return o.Buffer != nil && *o.Buffer == answer.Unbounded }

// A Task is a question about one program, and the answer so far.
type Task struct {
	Options
	Subject *load.Subject
	// Cover, if it is set before New, stands in for the program's own clients and threads.
	Cover Cover

	Answer *answer.Result
	// PairFormula is that of the answer's constraints.
	PairFormula avoid.Formula

	ctx context.Context
	// needsWitnesses asks for the view machine, whatever the language, so that a failure can be learnt from.
	needsWitnesses    bool
	constraintsBudget int64 // in states, for each run
	ranBuffers        atomic.Bool
}

// NewTask starts an answer. The end of ctx stops the work on it.
func NewTask(ctx context.Context, subject *load.Subject, options Options) *Task {
	options.Placing.Compiled = subject.IsCompiled()
	result := &answer.Result{
		File: subject.Program.File.Name, Model: subject.ModelNames(), Buffer: DefaultBuffer, Hangs: !options.NoHangs,
		HasNoBuffers: subject.HasLanguageModel(), Cuts: subject.Program.Cuts,
	}
	result.AddCaveat(caveatOf(subject))
	return &Task{Options: options.WithDefaults(), Subject: subject, Answer: result, ctx: ctx, constraintsBudget: leastConstraintsBudget}
}

// caveatOf joins those of each model. A line that is not true of them all says which it is about.
func caveatOf(subject *load.Subject) (caveat string) {
	var lines []string
	models := map[string][]string{}
	for _, one := range subject.Each() {
		for line := range strings.SplitSeq(one.Program.Caveat, "\n") {
			if models[line] == nil {
				lines = append(lines, line)
			}
			models[line] = append(models[line], one.Model.Name)
		}
	}
	for _, line := range lines {
		if line != "" && len(models[line]) <= len(subject.Others) {
			line = "For " + answer.List(models[line], "and") + ": " + line
		}
		caveat += line + "\n"
	}
	return caveat
}

// Context ends when the work must stop.
func (t *Task) Context() context.Context { return t.ctx }

// Enter tells whoever watches the progress what is being done.
func (t *Task) Enter(phase string) { t.Progress.Phase.Store(&phase) }

// Warn adds a warning about the whole input.
func (t *Task) Warn(format string, args ...any) {
	t.Answer.Warnings = append(t.Answer.Warnings, t.Answer.File+": "+fmt.Sprintf(format, args...))
}

// An Effort is what one search may use.
type Effort = explore.Options

// Effort is all that the options allow one search, on so many cores.
func (t *Task) Effort(jobs int) Effort {
	return Effort{Jobs: jobs, MaxStates: t.MaxStates, Meter: &t.Progress.States}
}

// capped returns the effort, with no more than so many states.
func capped(e Effort, states int64) Effort {
	if e.MaxStates == 0 || e.MaxStates > states {
		e.MaxStates, e.IsBudget = states, true
	}
	return e
}

// Package fender finds the fences that a concurrent program needs under a memory model.
//
// [Load] reads a program, [Check] says whether it is safe, and [Infer] finds the weakest ordering
// constraints that make it so, with the cheapest fences. This package and the command are the stable
// API. The module's other packages are its implementation, and may change.
package fender

import (
	"context"
	"time"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
)

// A Result is the answer for one program. Its JSON is what the command prints with --json.
type Result = answer.Result

// A Verdict is what a search established.
type Verdict = answer.Verdict

// The verdicts.
const (
	Safe       = answer.Safe       // no violation can be reached, within the Result's bounds
	Violated   = answer.Violated   // from Check
	Fixable    = answer.Fixable    // each placement makes the program safe
	Unfixable  = answer.Unfixable  // no fence helps
	Incomplete = answer.Incomplete // a limit stopped the work, and nothing is claimed
)

// A Program is an input, under a memory model.
type Program struct{ subject *load.Subject }

// Load reads a program as it was saved. The extension of its name picks the language. The model is
// a built-in one's name or a YAML file's path; if empty, it is rmo, or a litmus test's own. Defines
// override constants, or define C macros.
func Load(name string, contents []byte, model string, defines map[string]string) (*Program, error) {
	file, err := source.Decode(name, contents)
	if err != nil {
		return nil, err
	}
	config := load.Config{Defines: defines}
	if model != "" {
		if config.Model, err = models.Load(model); err != nil {
			return nil, err
		}
	}
	subject, err := load.Parse(file, config)
	if err != nil {
		return nil, err
	}
	return &Program{subject}, nil
}

// Options are the command's flags of the same names, and their zero values its defaults.
type Options struct {
	Buffer  *int
	Clients []string
	Spec    string
	NoHangs bool

	MaxStates int64
	MaxMemory int64 // in bytes, of the whole process
	Timeout   time.Duration
	Jobs      int
}

func (o Options) internal() (options job.Options, err error) {
	options = job.Options{
		Clients: o.Clients, NoHangs: o.NoHangs, Placing: implement.Options{Limit: job.DefaultLimit},
		MaxStates: o.MaxStates, MaxMemory: o.MaxMemory, Timeout: o.Timeout, Jobs: max(o.Jobs, 0),
	}
	if o.Buffer != nil {
		options.Buffer = new(answer.Buffer(*o.Buffer))
	}
	if o.Spec != "" {
		err = options.Spec.UnmarshalText([]byte(o.Spec))
	}
	return options, err
}

// Check says whether a program is safe, and if not, shows a run that breaks it. An error means that
// the program or the options are at fault. A limit, or the end of ctx, gives the verdict Incomplete.
func Check(ctx context.Context, program *Program, options Options) (*Result, error) {
	asked, err := options.internal()
	if err != nil {
		return nil, err
	}
	found, err := job.Check(ctx, program.subject, asked)
	if err != nil {
		return nil, err
	}
	return &found.Result, nil
}

// Infer finds the constraints and the fences, with errors and limits as for Check. If the verdict is
// Safe or Fixable, it also returns the source with the first placement written in.
func Infer(ctx context.Context, program *Program, options Options) (result *Result, fenced []byte, err error) {
	asked, err := options.internal()
	if err != nil {
		return nil, nil, err
	}
	found, err := job.Infer(ctx, program.subject, asked)
	if err != nil {
		return nil, nil, err
	}
	if found.Verdict != Safe && found.Verdict != Fixable {
		return &found.Result, nil, nil
	}
	repaired, err := implement.Emit(program.subject.Program, found.Repairs)
	if err != nil {
		return nil, nil, err
	}
	return &found.Result, repaired.Bytes(), nil
}

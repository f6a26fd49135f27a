// Package views checks a program by letting its threads run in order, and its loads read the past.
//
// A load that ran early reads what a load in program order would have read earlier. So memory keeps
// a short history of writes for each cell, and a thread's view says how old a write it may still read.
// A store may likewise go into the middle of a history. Take two threads:
//
//	data = 1            r = flag    // reads 1
//	flag = 1            s = data    // may still read 0, unless the view that came with flag has data = 1
//
// The rules that move views are in language.go and seqcst.go for C11, and in processor.go for the
// models that are tables. Writes that no thread can read any more are forgotten (forget.go), so loops
// close and equal states merge.
//
// Since a load can always come later and a store sooner, few schedules are needed: a thread keeps its
// turn from one racing store to the next (turn.go). The reductions rest on assumptions about which
// thread touches what (usage.go), and in what order (guard.go, endless.go). Each is checked as the search
// goes, and one that fails is corrected, and the search begun again. So only a pass that has met no surprise gives a verdict.
//
// A processor may also let a store pass a load, and the load then read what that store led to.
// promise.go adds those runs, where cause.go shows that there may be any.
package views

import (
	"context"

	"fender/avoid"
	"fender/explore"
	"fender/internal/execution"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
)

// A Config says how a program runs, and what counts as a violation.
type Config struct {
	Model *models.Model
	Hangs bool
	// Accepts, if set, judges each final state. It is called from several goroutines.
	Accepts func(space.End) bool
	// History makes End.Before say which calls happen before each other. It needs a language's model.
	History bool
	// Lenient turns off races, and the program's own `always` and `final`, for listing outcomes.
	Lenient bool
	// IgnoresFaults makes a thread that fails merely one that never ends.
	IgnoresFaults bool
	// Ordered are constraints a < b that a processor obeys.
	Ordered []avoid.Atom
	// Bound is how often one value may stand in the history of a cell. With 0 it is as large as can be
	// afforded.
	Bound int
	// Plain turns off the reductions.
	Plain bool
}

// A Result is what a search established. Its Stats are set even if it stopped early.
type Result struct {
	Violation space.Violation      // of kind NoViolation if there is none
	Execution *execution.Execution // that leads to it
	End       space.End            // the state that it leads to
	Racy      bool                 // some run has a race; only if Config.Lenient

	// Held in the Stats says that a history was cut short, so runs may be missing.
	explore.Stats
	Bound     int   // that was in force, if Held
	Runs, Cut int64 // of Sample: the random runs, and those stopped before their end

	Coverage space.Coverage
	Reached  []bool // by access
	Passed   []bool // by site
}

// Found reports whether there is a violation.
func (r Result) Found() bool { return r.Violation.Kind != space.NoViolation }

// Covers reports whether this machine can run a program. On a processor, `always` and the order of
// calls are about moments in time, which only the buffer machine has.
func Covers(program *lang.Program, config Config) bool {
	return config.Model.Language != "" || !config.Model.StaticOnly && len(program.Always) == 0 && !config.History
}

// Check looks for a violation in every run. An error is a *limit.Error, or else a *source.Error for
// something in the program that cannot be checked.
func Check(ctx context.Context, program *lang.Program, config Config, options explore.Options) (Result, error) {
	return newSearch(ctx, program, config, options).check()
}

// Sampling steers random runs.
type Sampling struct {
	Seed uint64
	Runs int64
}

// Sample looks for a violation in random runs. It counts them, and not states, on the options' Meter.
// Its runs have no load buffering.
func Sample(ctx context.Context, program *lang.Program, config Config, sampling Sampling, options explore.Options) (Result, error) {
	return newSearch(ctx, program, config, options).sample(sampling)
}

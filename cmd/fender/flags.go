package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/spec"
)

// searchFlags say what counts as a violation, and how far to look.
type searchFlags struct {
	Engine  string         `enum:"exhaustive,sample,static" default:"exhaustive" placeholder:"exhaustive|sample|static" help:"Search every state, try random runs, or fence every critical cycle without running the program. Default: exhaustive."`
	Buffer  *answer.Buffer `placeholder:"N|unbounded" help:"How many accesses one may overtake. Default: 10, going on to unbounded if that is reached and the model allows."`
	Client  []string       `sep:"none" placeholder:"STRING" help:"Run this client, such as 'pp(t|s)', in place of the file's. May be repeated."`
	Spec    spec.Kind      `placeholder:"sc|linearizable|safety|outcomes" help:"What the results must satisfy. Default: sc."`
	NoHangs bool           `help:"Do not count a hang as a violation."`
	Plain   bool           `help:"Search every state with no shortcut. It is slower, and serves as a cross-check."`

	sampleFlags
	limitFlags
}

// sampleFlags steer --engine sample.
type sampleFlags struct {
	Runs  runCount    `group:"Sampling" placeholder:"N" help:"How many runs make a round. Default: 5,000 to 50,000, by their length."`
	Flush probability `group:"Sampling" placeholder:"P" help:"The probability that a delayed access performs when its thread has a turn. Default: each run draws its own."`
	Seed  uint64      `group:"Sampling" placeholder:"N" help:"The seed of the runs, and of --solver alns. Default: 0."`
}

// limitFlags bound the work.
type limitFlags struct {
	MaxStates int64    `group:"Limits" placeholder:"N" help:"Stop a search after so many states."`
	MaxMemory size     `group:"Limits" placeholder:"SIZE" help:"Stop at so much memory, such as 500MB or 4GB. Default: most of what is free."`
	Timeout   duration `group:"Limits" placeholder:"TIME" help:"Stop each input after so long, such as 90s or 5m."`
	Jobs      int      `group:"Limits" short:"j" placeholder:"N" help:"How many cores to use. Default: all."`
}

// Validate is called by the parser.
func (f *limitFlags) Validate() error {
	const mostJobs = 4096
	switch {
	case f.MaxStates < 0:
		return errors.New("--max-states cannot be negative")
	case f.Jobs < 0 || f.Jobs > mostJobs:
		return fmt.Errorf("--jobs must be from 1 to %d", mostJobs)
	}
	return nil
}

func (f *limitFlags) limits() job.Options {
	return job.Options{MaxStates: f.MaxStates, MaxMemory: int64(f.MaxMemory), Timeout: time.Duration(f.Timeout), Jobs: f.Jobs}
}

// limited starts the clock on one input.
func (c *console) limited(flags *limitFlags) (context.Context, context.CancelFunc) {
	return limit.Watch(c.ctx, time.Duration(flags.Timeout), int64(flags.MaxMemory))
}

func (f *searchFlags) options() job.Options {
	options := f.limits()
	options.Engine = job.Engine(f.Engine)
	options.Buffer = f.Buffer
	options.Clients = f.Client
	options.Spec = f.Spec
	options.NoHangs = f.NoHangs
	options.Plain = f.Plain
	options.Sampling = job.Sampling{Runs: int64(f.Runs), Flush: float64(f.Flush), Seed: f.Seed}
	return options
}

// placeFlags say which fences to prefer, and what to report with them.
type placeFlags struct {
	Placement string `group:"Fences" enum:"exact,local" default:"exact" placeholder:"exact|local" help:"Where fences may go: anywhere, or only beside the accesses. Default: exact."`
	costFlags
	Limit         uint32 `group:"Fences" default:"20" placeholder:"N" help:"List at most so many placements and minimal sets; 0 for all. Default: 20."`
	NoConstraints bool   `group:"Fences" help:"Skip the constraints, which say which access must not overtake which."`
	NoRecheck     bool   `group:"Fences" help:"Skip checking the fenced source afresh, and the search for unneeded fences."`
	Explain       bool   `group:"Fences" help:"Show the run that each fence prevents."`

	fixFlags
	solverFlags
}

// fixFlags say where changes may be made.
type fixFlags struct {
	FixIn []string `group:"Fences" sep:"none" placeholder:"PATH" help:"Change only this file, or the files in this folder. A bare name matches a file of that name. May be repeated."`
}

func (f *placeFlags) addTo(options job.Options) job.Options {
	options.Placing = f.solverOptions()
	options.Placing.Cost, options.Placing.Limit, options.Placing.Seed = f.measure(), int(f.Limit), options.Sampling.Seed
	options.Placing.FixIn = f.FixIn
	options.Local, options.Explain = f.Placement == "local", f.Explain
	options.NoConstraints, options.NoRecheck = f.NoConstraints, f.NoRecheck
	return options
}

// costFlags say which fences are the cheapest.
type costFlags struct {
	Cost string `group:"Fences" enum:"weight,count,runtime" default:"weight" placeholder:"weight|count|runtime" help:"What to minimise. Default: weight."`
}

func (f *costFlags) measure() implement.Measure { return job.Measures[f.Cost] }

// solverFlags say how hard to look for the cheapest placement.
type solverFlags struct {
	Solver     string   `group:"Fences" enum:"auto,exact,alns" default:"auto" placeholder:"auto|exact|alns" help:"How to find the cheapest fences. Default: auto, which is exact, and then alns if time runs out."`
	SolverTime duration `group:"Fences" placeholder:"TIME" help:"How long auto or alns may take. Default: 10s for auto, 1s for alns."`
}

func (f *solverFlags) solverOptions() implement.Options {
	solvers := map[string]implement.Solver{"auto": implement.Auto, "exact": implement.Exact, "alns": implement.ALNS}
	return implement.Options{Solver: solvers[f.Solver], Budget: time.Duration(f.SolverTime)}
}

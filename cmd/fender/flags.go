package main

import (
	"errors"
	"fmt"
	"strconv"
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
	Plain   bool           `help:"Use the paper's algorithm as printed: the whole graph, no pruning, no reduction."`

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

func (f *searchFlags) options() job.Options {
	return job.Options{
		Engine: job.Engine(f.Engine), Buffer: f.Buffer, Clients: f.Client, Spec: f.Spec, NoHangs: f.NoHangs, Plain: f.Plain,
		MaxStates: f.MaxStates, MaxMemory: int64(f.MaxMemory), Timeout: time.Duration(f.Timeout), Jobs: f.Jobs,
		Sampling: job.Sampling{Runs: int64(f.Runs), Flush: float64(f.Flush), Seed: f.Seed},
	}
}

// placeFlags say which fences to prefer, and what to report with them.
type placeFlags struct {
	Placement string `group:"Fences" enum:"exact,local" default:"exact" placeholder:"exact|local" help:"Where fences may go: any site, or only beside the accesses, as in the paper. Default: exact."`
	costFlags
	Limit         uint32 `group:"Fences" default:"20" placeholder:"N" help:"List at most so many placements and minimal sets; 0 for all. Default: 20."`
	NoConstraints bool   `group:"Fences" help:"Skip the formula over pairs of accesses."`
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

type runCount int64

func (n *runCount) UnmarshalText(text []byte) error {
	parsed, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil || parsed < 1 {
		return fmt.Errorf("%q is no number of runs: give a whole number, of at least 1", text)
	}
	*n = runCount(parsed)
	return nil
}

type probability float64

func (p *probability) UnmarshalText(text []byte) error {
	parsed, err := strconv.ParseFloat(string(text), 64)
	if inRange := parsed > 0 && parsed <= 1; err != nil || !inRange {
		return fmt.Errorf("%q is no probability: give a number above 0 and up to 1, such as 0.1", text)
	}
	*p = probability(parsed)
	return nil
}

type size int64

func (s *size) UnmarshalText(text []byte) error {
	bytes, err := limit.ParseSize(string(text))
	*s = size(bytes)
	return err
}

// A duration may be a bare number of seconds.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	spelt := string(text)
	if _, err := strconv.ParseFloat(spelt, 64); err == nil {
		spelt += "s"
	}
	parsed, err := time.ParseDuration(spelt)
	if err != nil || parsed < 0 {
		return fmt.Errorf("%q is no length of time: write it like 90s, 5m or 1h30m", text)
	}
	*d = duration(parsed)
	return nil
}

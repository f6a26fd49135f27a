package fender

import (
	"cmp"
	"fmt"
	"time"

	"fender/implement"
	"fender/internal/job"
	"fender/internal/job/answer"
)

// Options are the command's flags of the same names, and their zero values its defaults.
type Options struct {
	Buffer  *int // -1 is unbounded
	Clients []string
	Spec    string
	NoHangs bool

	MaxStates int64
	MaxMemory int64 // in bytes, of the whole process
	Timeout   time.Duration
	Jobs      int

	Engine string // "exhaustive", "sample" or "static"
	Runs   int64  // of the engine "sample"
	Seed   uint64

	Cost          string // "weight", "count" or "runtime"
	FixIn         []string
	NoConstraints bool
	Explain       bool
}

func (o Options) internal() (options job.Options, err error) {
	cost, isKnown := job.Measures[cmp.Or(o.Cost, "weight")]
	if !isKnown {
		return options, fmt.Errorf("unknown cost %q: use weight, count or runtime", o.Cost)
	}
	if o.Runs < 0 {
		return options, fmt.Errorf("the number of runs cannot be %d", o.Runs)
	}
	options = job.Options{
		Engine: job.Engine(o.Engine), Clients: o.Clients, NoHangs: o.NoHangs, Sampling: job.Sampling{Runs: o.Runs, Seed: o.Seed},
		Placing:       implement.Options{Limit: job.DefaultLimit, Cost: cost, FixIn: o.FixIn, Seed: o.Seed},
		NoConstraints: o.NoConstraints, Explain: o.Explain,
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

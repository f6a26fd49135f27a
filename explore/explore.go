// Package explore searches the states of a program. It knows only states, steps and their labels.
//
// [Check] says whether a violation can be reached, and [Infer] finds the formula that avoids them
// all. Both spread breadth first over packed states, on every core, and keep no edges and no
// parents: [Shortest] rebuilds a counterexample when one is wanted. [Plain] is Algorithm 1 of
// Kuperstein, Vechev and Yahav (FMCAD 2010) as printed, and the reference for the others.
//
// A search acts on what it has found only between two frontiers, and a frontier is a set of states. So
// results and counts are the same for any number of workers. States are stored whole: no hash
// stands in for one.
//
// This package is a part of the implementation: the stable API is package fender.
package explore

import (
	"cmp"
	"context"
	"sync/atomic"

	"fender/internal/base/limit"
	"fender/internal/space"
)

// Options bound a search. Time and memory are bounded by its context.
type Options struct {
	Jobs int // 0 means 1
	// MaxStates stops the search once it has passed so many. If it is 0, a register or cell that
	// passes space.MaxValues stops it instead.
	MaxStates int64
	// IsBudget lets the search stop sooner, once it is unlikely to keep within MaxStates.
	IsBudget bool
	// Meter, if set, counts up the states as they are found.
	Meter *atomic.Int64
}

// Stats describe the part of a space that a search covered.
type Stats struct {
	States, Edges int64
	Held          bool // the bound on the buffer kept back an access
}

// Add sums up two searches.
func (s *Stats) Add(other Stats) {
	s.States, s.Edges, s.Held = s.States+other.States, s.Edges+other.Edges, s.Held || other.Held
}

// A Result is the answer of Check or Fewest. Its Stats are set even if the search stopped early.
type Result struct {
	Violation   space.Violation // of kind NoViolation if there is none
	Reorderings int             // from Fewest: the least number of overtaking steps that leads to one
	Stats
}

// Found reports whether there is a violation.
func (r Result) Found() bool { return r.Violation.Kind != space.NoViolation }

// Check looks for a violation.
func Check(ctx context.Context, states *space.Space, options Options) (Result, error) {
	s := newSearch(ctx, states, options, nil)
	defer s.release()
	s.start()
	violation, err := s.spread(nil)
	return Result{Violation: violation, Stats: s.stats}, err
}

// Fewest looks for a violation among the runs with no overtaking, then those with one, and so on.
// It costs more than Check on a safe program, and often far less on a broken one. The space must
// not fold reads that overtake.
func Fewest(ctx context.Context, states *space.Space, options Options) (Result, error) {
	const overtakes space.Ruling = 1
	choose := func(inOrder, other space.Ruling) rule {
		return func(label space.Label) space.Ruling {
			if label == space.InOrder {
				return inOrder
			}
			return other
		}
	}
	s := newSearch(ctx, states, options, nil)
	defer s.release()
	s.start()
	for n := 0; ; n++ {
		violation, err := s.spread(choose(space.Take, overtakes))
		deferred := s.takeDeferred()
		if err != nil || violation.Kind != space.NoViolation || len(deferred) == 0 {
			return Result{Violation: violation, Reorderings: n, Stats: s.stats}, err
		}
		s.resume(deferred, overtakes, choose(space.Skip, space.Take))
	}
}

// stop says why a search that has found so many states must end, if it must.
func (o Options) stop(ctx context.Context, states *space.Space, found int64) error {
	if err := cmp.Or(limit.Check(ctx), states.Err()); err != nil {
		return err
	}
	if o.MaxStates == 0 || o.IsBudget { // one state can stand for many values
		if growth, ok := states.Runaway(); ok {
			return limit.States.At(growth.Pos, "%s seems to grow without end: it has taken more than %d values (if it does end, set --max-states)",
				growth.What, space.MaxValues)
		}
	}
	if o.MaxStates > 0 && found > o.MaxStates {
		return limit.States.Errorf("there are more than %d states (--max-states)", o.MaxStates)
	}
	return nil
}

// Package sample looks for violations in random runs, for programs with too many states to search.
//
// The method is that of Liu, Nedev, Prisadnikov, Vechev and Yahav, "Dynamic synthesis for relaxed
// memory models" (PLDI 2012). A scheduler delays accesses at random. A bad run gives a clause: the OR
// of all that would have prevented one of its reorderings. Later runs keep to the clauses so far, and
// the work ends when a whole round finds nothing. So every clause is needed, but some may be missing.
//
// Two things differ from the paper. A bad run is shrunk to the reorderings that it needs, so no
// setting trades missed fences against redundant ones. And runs keep to the formula, and not to one
// way of satisfying it, so the choice of fences is left to the end.
//
// A run is a function of the seed, its number and the formula, and the formula changes only between
// batches of runs. So results are the same for any number of workers. No state is stored.
//
// This package is a part of the implementation: the stable API is package fender.
package sample

import (
	"context"
	"sync/atomic"

	"fender/avoid"
	"fender/explore"
	"fender/internal/space"
)

// A Subject is a program to sample.
type Subject struct {
	// NewSpace makes its space, which must have atoms and no reductions. A space remembers every
	// thread state, so a large one is exchanged for a new one.
	NewSpace func() *space.Space
	// Hangs says that they count. A run looks for one only now and then, so the space need not.
	Hangs bool
	// NewJudge, if set, makes a worker's own judge of final states.
	NewJudge func() Judge
}

// A Judge says whether the results of a client are wrong. Likely lists the client's calls in the
// order that they seemed to take effect.
type Judge interface {
	Judge(end space.End, likely func() []int) (rejected, sure bool, err error)
}

// Options steer the runs. The zero Options need no tuning.
type Options struct {
	// Runs is the size of a round. With 0 it suits the length of the runs.
	Runs int64
	// Flush is the chance that a delayed access performs when its thread has a turn. With 0 each run
	// draws its own.
	Flush float64
	Seed  uint64
	// StopsIfUnjudged ends the work after a batch where the judge was not sure of some run.
	StopsIfUnjudged bool

	Jobs  int           // 0 means 1
	Meter *atomic.Int64 // if set, counts up the runs
}

// Stats describe the random runs, without those that shrank a bad one.
type Stats struct {
	Runs     int64 `json:"runs"`
	Steps    int64 `json:"steps"`
	Quiet    int64 `json:"quiet"`    // the runs since the last that found anything
	Cut      int64 `json:"cut"`      // the runs that were stopped before their end
	Held     bool  `json:"held"`     // the bound on the buffer kept back an access
	Unjudged int64 `json:"unjudged"` // the runs that the judge was not sure of
	Parts    int64 `json:"parts"`    // for a caller to count the smaller clients that it has added
}

// Add sums up two samples.
func (s *Stats) Add(other Stats) {
	s.Runs, s.Steps, s.Quiet, s.Cut = s.Runs+other.Runs, s.Steps+other.Steps, s.Quiet+other.Quiet, s.Cut+other.Cut
	s.Held, s.Unjudged, s.Parts = s.Held || other.Held, s.Unjudged+other.Unjudged, s.Parts+other.Parts
}

// A Finding is a bad run, with the clause that would prevent it.
type Finding struct {
	explore.Finding
	Schedule Schedule
}

// A Result is what some runs have shown, even if they stopped early.
type Result struct {
	Findings []Finding // of a minimal formula, in the order of their discovery
	Coverage space.Coverage
	Stats
}

// Check makes one round of runs, and stops at the first violation.
func Check(ctx context.Context, subject Subject, options Options) (Result, error) {
	s := newSampler(ctx, subject, nil, options)
	err := s.round()
	if len(s.findings) > 0 {
		s.findings, err = s.findings[:1], nil
	}
	return s.result(), err
}

// Infer finds clauses that known does not imply, until a round adds none.
func Infer(ctx context.Context, subject Subject, known avoid.Formula, options Options) (Result, error) {
	s := newSampler(ctx, subject, known, options)
	for !s.formula.IsFalse() {
		if err := s.round(); err != nil || s.stats.Quiet > 0 || s.givesUp() {
			return s.result(), err
		}
	}
	return s.result(), nil
}

// Pursue finds the clauses of runs that are like the leads, and that known does not imply. The leads
// may come from a space with other atoms, or from the same program with fences in it.
func Pursue(ctx context.Context, subject Subject, known avoid.Formula, leads []Schedule, options Options) (Result, error) {
	s := newSampler(ctx, subject, known, options)
	for _, lead := range leads {
		w := s.walker(0)
		if found, ok := w.imitate(lead, rule{formula: s.gate}); ok {
			s.add(w.shrink(found))
		}
	}
	return s.result(), s.err()
}

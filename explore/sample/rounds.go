package sample

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"fender/avoid"
	"fender/internal/base/limit"
)

// The default round is so many steps, within these numbers of runs.
const (
	roundSteps           = 2_000_000
	fewestRuns, mostRuns = 5_000, 50_000
)

// A sampler deals out runs to its walkers, and keeps what they find.
type sampler struct {
	Options
	ctx     context.Context
	subject Subject
	spaces  spaces
	walkers []*walker

	length   int // of a run that is cut short at the earliest, in steps
	formula  avoid.Formula
	gate     *gate
	findings []Finding
	stats    Stats
}

func newSampler(ctx context.Context, subject Subject, known avoid.Formula, options Options) *sampler {
	s := &sampler{Options: options, ctx: ctx, subject: subject, formula: known, gate: newGate(known)}
	s.spaces.make, s.walkers = subject.NewSpace, make([]*walker, max(1, options.Jobs))
	return s
}

func (s *sampler) walker(i int) *walker {
	if s.walkers[i] == nil {
		s.walkers[i] = newWalker(s)
	}
	return s.walkers[i]
}

// each calls do for each index below n, on every core, until the context ends.
func (s *sampler) each(n int, do func(w *walker, i int)) {
	var next atomic.Int64
	const mostShare = 16 // short runs would contend for the counter
	share := max(1, min(mostShare, n/(8*len(s.walkers))))
	work := func(w *walker) {
		for !limit.Reached(s.ctx) {
			end := int(next.Add(int64(share)))
			if end-share >= n {
				return
			}
			for i := end - share; i < min(end, n); i++ {
				do(w, i)
			}
		}
	}
	var others sync.WaitGroup
	for i := 1; i < min(n, len(s.walkers)); i++ {
		others.Go(func() { work(s.walker(i)) })
	}
	work(s.walker(0))
	others.Wait()
}

// round makes runs until it has made enough, or a batch of them has found something.
func (s *sampler) round() error {
	const firstBatch, largestBatch = 32, 4096
	if s.length == 0 {
		s.length = s.walker(0).measure()
	}
	s.stats.Quiet = 0
	for size := int64(firstBatch); ; size = min(2*size, largestBatch) {
		if s.walker(0).isForced { // one run shows all
			size = 1
		}
		size = min(size, s.roundSize()-s.stats.Quiet)
		found := s.batch(int(size))
		if err := s.err(); err != nil || found || s.givesUp() {
			s.stats.Quiet = 0
			return err
		}
		s.stats.Quiet += size
		if s.stats.Quiet >= s.roundSize() || s.walker(0).isForced {
			return nil
		}
	}
}

func (s *sampler) givesUp() bool { return s.StopsIfUnjudged && s.stats.Unjudged > 0 }

func (s *sampler) roundSize() int64 {
	if s.Runs > 0 {
		return s.Runs
	}
	return min(max(roundSteps*s.stats.Runs/(s.stats.Steps+1), fewestRuns), mostRuns)
}

// batch makes some runs, and adds the clauses of the first few bad ones.
func (s *sampler) batch(size int) (found bool) {
	const mostShrunk = 4
	first, isBad := s.stats.Runs, make([]bool, size)
	s.each(size, func(w *walker, i int) {
		isBad[i] = w.sample(first + int64(i))
		w.count()
	})
	for _, w := range s.walkers {
		if w != nil {
			if s.Meter != nil {
				s.Meter.Add(w.stats.Runs)
			}
			s.stats.Add(w.stats)
			w.stats = Stats{}
		}
	}
	var bad []int64
	for i := 0; i < size && len(bad) < mostShrunk; i++ {
		if isBad[i] {
			bad = append(bad, first+int64(i))
		}
	}
	shrunk := make([]*Finding, len(bad))
	s.each(len(bad), func(w *walker, i int) {
		if w.sample(bad[i]) {
			shrunk[i] = new(w.shrink(w.finding()))
		}
	})
	for _, f := range shrunk {
		if f != nil {
			s.add(*f)
			found = true
		}
	}
	return found
}

func (s *sampler) add(f Finding) {
	if s.formula.Implies(f.Clause) {
		return
	}
	s.findings = append(slices.DeleteFunc(s.findings, func(old Finding) bool { return f.Clause.Implies(old.Clause) }), f)
	s.formula = s.formula.And(avoid.Formula{f.Clause})
	s.gate = newGate(s.formula)
}

// err says why the runs so far do not count in full.
func (s *sampler) err() error {
	var least error
	for _, w := range s.walkers {
		if w != nil && w.err != nil && (least == nil || w.err.Error() < least.Error()) {
			least = w.err
		}
	}
	return cmp.Or(limit.Check(s.ctx), least)
}

func (s *sampler) result() Result {
	for _, w := range s.walkers {
		if w != nil && w.cursor != nil {
			s.spaces.retire(w.cursor.Space)
		}
	}
	return Result{Findings: s.findings, Coverage: s.spaces.past, Stats: s.stats}
}

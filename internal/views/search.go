package views

import (
	"context"
	"sync"
	"sync/atomic"

	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/space"
	"fender/lang"
)

// A search makes passes over the states until one meets no surprise.
type search struct {
	*machine
	ctx     context.Context
	options explore.Options
	workers []*worker
	// glimpse is a violation that a random run has met. A pass may find a shorter run to one.
	glimpse *Result
	walks   uint64
}

func newSearch(ctx context.Context, program *lang.Program, config Config, options explore.Options) *search {
	s := &search{machine: newMachine(program, config), ctx: ctx, options: options}
	s.workers = []*worker{s.newWorker()}
	return s
}

// Histories can grow without end, and some bound is then reached whatever it is. The search then starts
// from a small one, and goes on to the next while that looks likely to stay within a budget of edges.
var smallBounds = []int{2, 3, 4, 6, 8, 12}

const boundBudget = 60_000

func (s *search) check() (Result, error) {
	result, err := s.checkToBound(s.config.Bound == 0, false)
	for i, edges := 0, int64(0); i < len(smallBounds) && s.config.Bound == 0; i++ {
		growth := max(2, result.Edges/max(edges, 1))
		if !result.Held || result.Found() || err != nil || i > 0 && result.Edges*min(growth, 8) > boundBudget {
			break
		}
		s.bound, edges = smallBounds[i], result.Edges
		s.revise(s.workers)
		result, err = s.checkToBound(false, i > 0)
	}
	return result, err
}

// checkToBound searches with the current bound. It may be told to stop as soon as that is reached.
func (s *search) checkToBound(stopsIfHeld, isWarm bool) (Result, error) {
	isWarm = isWarm || s.config.Plain || s.source.Question != nil // a litmus test is hardly longer than one run
	var lost int64                                                // the edges of the last pass
	for {
		if !isWarm {
			isHeld, err := s.warmUp(lost/3, stopsIfHeld)
			if err != nil || isHeld && stopsIfHeld && s.glimpse == nil {
				return Result{Stats: explore.Stats{Held: isHeld}}, err
			}
		}
		p := newPass(s, stopsIfHeld)
		result, err := p.run()
		isWarm = true
		switch {
		case err == nil && s.isSurprised(s.workers):
			isWarm = s.config.Plain || result.States < 100
			lost = result.Edges
			s.dearStarts += truth(result.States > 2000)
		case err != nil || result.Found() || result.Held && stopsIfHeld || !s.extendPromises(s.workers):
			return result, err
		}
		s.revise(s.workers)
	}
}

// inParallel calls work for each number below n, and gives each goroutine a worker of its own.
func (s *search) inParallel(n, leastEach int, work func(w *worker, worker, i int)) {
	jobs := max(1, min(s.options.Jobs, n/leastEach))
	for len(s.workers) < jobs {
		s.workers = append(s.workers, s.newWorker())
	}
	var taken atomic.Int64
	take := func(worker int) {
		for i := int(taken.Add(1)) - 1; i < n && !limit.Reached(s.ctx); i = int(taken.Add(1)) - 1 {
			work(s.workers[worker], worker, i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < jobs; worker++ {
		others.Go(func() { take(worker) })
	}
	take(0)
	others.Wait()
}

// sum gathers what the workers have seen.
func (s *search) sum() (Result, error) {
	r := Result{Reached: make([]bool, len(s.source.Accesses)), Passed: make([]bool, len(s.source.Sites)), Bound: s.bound}
	r.Coverage.Labels = make([]bool, len(s.source.Labels))
	var all findings
	for _, w := range s.workers {
		r.Edges += w.edges
		r.Held, r.Racy = r.Held || w.isHeld, r.Racy || w.isRacy
		r.Coverage.Ended, r.Coverage.Dropped = r.Coverage.Ended || w.hasEnded, r.Coverage.Dropped || w.hasDropped
		include(r.Reached, w.reached)
		include(r.Passed, w.passed)
		include(r.Coverage.Labels, w.labelsShown)
		all.fail(w.err)
	}
	return r, all.err
}

func include(all, some []bool) {
	for i, has := range some {
		all[i] = all[i] || has
	}
}

// stop says why a search that has found so many states must end, if it must.
func (s *search) stop(states int64) error {
	if err := limit.Check(s.ctx); err != nil {
		return err
	}
	if most := s.options.MaxStates; most > 0 && states > most {
		return limit.States.Errorf("there are more than %d states (--max-states)", most)
	}
	if (s.options.MaxStates == 0 || s.options.IsBudget) && s.program.Len() > space.MaxValues {
		if at := s.program.Runaway(space.MaxValues); at != nil {
			return limit.States.At(at.Pos, "a value seems to grow without end: the thread has had more than %d different states here (if it does end, set --max-states)", space.MaxValues)
		}
	}
	return nil
}

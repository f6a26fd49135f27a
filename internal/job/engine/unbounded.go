package engine

import (
	"context"
	"slices"
	"time"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/rlx"
)

// unbounded is the searcher for buffers of any size. It closes in from both sides: what a bounded search
// finds is real, and what the abstraction does not find is not. It raises both until they meet, or
// until the bound is no longer reached, which is the only way under a model that delays loads.
type unbounded struct {
	*Task
	main *Survey // the search for the fences, once that is done
}

// A rung is a bound, and the number of stores that the abstraction keeps exact.
type rung struct{ buffer, exact int }

var ladder = []rung{{DefaultBuffer, 1}, {20, 2}, {40, 4}, {80, 8}, {160, 16}, {320, 32}, {rlx.MaxBuffer, 64}}

// A Reach says how far beyond the first bound a survey has got. Sweeps store it.
type Reach struct {
	Raised  bool `json:"raised,omitempty"`  // it went beyond the first bound, or to the abstraction
	Bound   int  `json:"bound,omitempty"`   // the least that is covered, of the runs that reach theirs
	Open    bool `json:"open,omitempty"`    // some run reaches its bound, and nothing is known to be enough for it
	History int  `json:"history,omitempty"` // the view machine's bound on a cell's history, if a run reaches it
}

func (r *Reach) add(other Reach) {
	if r.Bound == 0 || other.Bound != 0 && other.Bound < r.Bound {
		r.Bound = other.Bound
	}
	r.History = max(r.History, other.History)
	r.Raised, r.Open = r.Raised || other.Raised, r.Open || other.Open
}

func (r Reach) bound() int { return max(r.Bound, DefaultBuffer) }

func (u *unbounded) CheckRun(run *Run, e Effort) (Survey, error) {
	return u.climb(e, u.wantsEveryBound(), func(x *bounded, _ avoid.Formula, e Effort) (Survey, error) { return x.CheckRun(run, e) })
}

func (u *unbounded) InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error) {
	// No fence depends on the constraints, so they get no more effort than the fences needed.
	matters := atoms == rlx.SiteAtoms || u.Local || u.main.Raised
	return u.climb(e, u.wantsEveryBound() && matters, func(x *bounded, found avoid.Formula, e Effort) (Survey, error) {
		return x.InferRun(run, atoms, known.And(found), e)
	})
}

// climb asks one question at each rung. It gives up quietly when a search passes its budget: the
// survey says what was covered.
func (u *unbounded) climb(e Effort, inEarnest bool, ask func(x *bounded, found avoid.Formula, e Effort) (Survey, error)) (Survey, error) {
	all, err := ask(&bounded{Task: u.Task, buffer: ladder[0].buffer}, nil, e)
	if err != nil || !all.Held || all.Formula().IsFalse() { // a check's finding is the clause false
		return all, err
	}
	all.Reach = Reach{Raised: true, Bound: ladder[0].buffer, Open: true}
	ctx, stop := u.leeway()
	defer stop()
	budget := budgetFor(e, all.States, inEarnest)
	// within runs one search on what is left of the budget, and reports whether it finished.
	within := func(x bounded) (Survey, bool) {
		x.Task, x.until = u.Task, ctx
		weight := int64(1)
		if x.exact == 0 { // a state takes longer the longer its buffers are
			weight = int64(x.buffer / DefaultBuffer)
		}
		s, err := ask(&x, all.Formula(), capped(e, max(budget/weight, 1)))
		all.States += s.States
		all.Edges += s.Edges
		budget -= weight * s.States
		return s, err == nil
	}
	abstracts := rlx.Abstractable(u.Subject.Model)
	for i := 0; ; i++ {
		if abstracts {
			abstract, ok := within(bounded{buffer: rlx.MaxBuffer, exact: ladder[i].exact})
			abstracts = ok
			switch {
			case !ok || abstract.Held || abstract.Formula().IsFalse():
			case len(abstract.Findings) == 0:
				all.Held, all.Doubts, all.Reach = false, nil, Reach{Raised: true}
				return all, nil
			default:
				all.Doubts, all.Open = abstract.Findings, false
			}
		}
		if i+1 == len(ladder) {
			break
		}
		wider, ok := within(bounded{buffer: ladder[i+1].buffer})
		all.Findings = append(all.Findings, wider.Findings...)
		if !ok {
			break
		}
		all.Coverage, all.Bound = wider.Coverage, ladder[i+1].buffer
		// The doubts may all have turned out to be real.
		isMet := !all.Open && !slices.ContainsFunc(all.Doubts, func(f Finding) bool { return !all.Formula().Implies(f.Clause) })
		if !wider.Held || isMet || all.Formula().IsFalse() {
			all.Held, all.Doubts, all.Reach = false, nil, Reach{Raised: true}
			return all, nil
		}
	}
	return all, limit.Check(u.ctx)
}

// budgetFor is the number of states that the rungs above the first may take together.
func budgetFor(e Effort, first int64, inEarnest bool) int64 {
	switch {
	case !inEarnest:
		return 100_000 + 4*first
	case e.MaxStates > 0:
		return int64(len(ladder)) * e.MaxStates
	}
	return 2_000_000 + 16*first
}

// leeway is half of the time that is left, so that what has been found by then can still be reported.
func (t *Task) leeway() (context.Context, context.CancelFunc) {
	deadline, isTimed := t.ctx.Deadline()
	if !isTimed {
		return context.WithCancel(t.ctx)
	}
	return context.WithTimeout(t.ctx, time.Until(deadline)/2)
}

func (u *unbounded) Show(f Finding, e Effort) *answer.Trace {
	for _, r := range ladder {
		if r.buffer < f.Buffer {
			continue
		}
		if shown := (&bounded{Task: u.Task, buffer: r.buffer}).Show(f, e); shown != nil || f.Buffer != 0 || u.ctx.Err() != nil {
			return shown
		}
		e = capped(e, budgetFor(Effort{}, 0, u.wantsEveryBound())) // no bound is known to be enough, so this is a guess
	}
	return nil
}

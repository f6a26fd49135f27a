package job

import (
	"context"
	"slices"
	"time"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/rlx"
)

// unbounded is the engine for buffers of any size. It closes in from both sides: what a bounded search
// finds is real, and what the abstraction does not find is not. It raises both until they meet, or
// until the bound is no longer reached, which is the only way under a model that delays loads.
type unbounded struct {
	*job
	started time.Time
}

// A rung is a bound, and the number of stores that the abstraction keeps exact.
type rung struct{ buffer, exact int }

var ladder = []rung{{DefaultBuffer, 1}, {20, 2}, {40, 4}, {80, 8}, {160, 16}, {320, 32}, {rlx.MaxBuffer, 64}}

// A reach says how far beyond the first bound a survey has got. Sweeps store it.
type reach struct {
	Raised bool `json:"raised,omitempty"` // it went beyond the first bound, or to the abstraction
	Bound  int  `json:"bound,omitempty"`  // the least that is covered, of the runs that reach theirs
	Open   bool `json:"open,omitempty"`   // some run reaches its bound, and nothing is known to be enough for it
}

func (r *reach) add(other reach) {
	if r.Bound == 0 || other.Bound != 0 && other.Bound < r.Bound {
		r.Bound = other.Bound
	}
	r.Raised, r.Open = r.Raised || other.Raised, r.Open || other.Open
}

func (r reach) bound() int { return max(r.Bound, DefaultBuffer) }

func (u *unbounded) check(run *Run, e effort) (survey, error) {
	return u.climb(e, u.wantsEveryBound(), func(x *exhaustive, _ avoid.Formula, e effort) (survey, error) { return x.check(run, e) })
}

func (u *unbounded) infer(run *Run, atoms rlx.Atoms, known avoid.Formula, e effort) (survey, error) {
	// No fence depends on the constraints, so they get no more effort than the fences needed.
	matters := atoms == rlx.SiteAtoms || u.Local || u.main.Raised
	return u.climb(e, u.wantsEveryBound() && matters, func(x *exhaustive, found avoid.Formula, e effort) (survey, error) {
		return x.infer(run, atoms, known.And(found), e)
	})
}

// climb asks one question at each rung. It gives up quietly when a search passes its budget: the
// survey says what was covered.
func (u *unbounded) climb(e effort, inEarnest bool, ask func(x *exhaustive, found avoid.Formula, e effort) (survey, error)) (survey, error) {
	all, err := ask(&exhaustive{job: u.job, buffer: ladder[0].buffer}, nil, e)
	if err != nil || !all.Held || all.formula().IsFalse() { // a check's finding is the clause false
		return all, err
	}
	all.reach = reach{Raised: true, Bound: ladder[0].buffer, Open: true}
	ctx, stop := u.leeway()
	defer stop()
	budget := budgetFor(e, all.States, inEarnest)
	// within runs one search on what is left of the budget, and reports whether it finished.
	within := func(x exhaustive) (survey, bool) {
		x.job, x.until = u.job, ctx
		weight := int64(1)
		if x.exact == 0 { // a state takes longer the longer its buffers are
			weight = int64(x.buffer / DefaultBuffer)
		}
		s, err := ask(&x, all.formula(), capped(e, max(budget/weight, 1)))
		all.States, all.Edges, budget = all.States+s.States, all.Edges+s.Edges, budget-weight*s.States
		return s, err == nil
	}
	abstracts := rlx.Abstractable(u.Subject.Model)
	for i := 0; ; i++ {
		if abstracts {
			abstract, ok := within(exhaustive{buffer: rlx.MaxBuffer, exact: ladder[i].exact})
			switch abstracts = ok; {
			case !ok || abstract.Held || abstract.formula().IsFalse():
			case len(abstract.findings) == 0:
				all.Held, all.doubts, all.reach = false, nil, reach{Raised: true}
				return all, nil
			default:
				all.doubts, all.Open = abstract.findings, false
			}
		}
		if i+1 == len(ladder) {
			break
		}
		bounded, ok := within(exhaustive{buffer: ladder[i+1].buffer})
		all.findings = append(all.findings, bounded.findings...)
		if !ok {
			break
		}
		all.coverage, all.Bound = bounded.coverage, ladder[i+1].buffer
		// The doubts may all have turned out to be real.
		isMet := !all.Open && !slices.ContainsFunc(all.doubts, func(f finding) bool { return !all.formula().Implies(f.Clause) })
		if !bounded.Held || isMet || all.formula().IsFalse() {
			all.Held, all.doubts, all.reach = false, nil, reach{Raised: true}
			return all, nil
		}
	}
	return all, limit.Check(u.ctx)
}

// budgetFor is the number of states that the rungs above the first may take together.
func budgetFor(e effort, first int64, inEarnest bool) int64 {
	switch {
	case !inEarnest:
		return 100_000 + 4*first
	case e.MaxStates > 0:
		return int64(len(ladder)) * e.MaxStates
	}
	return 2_000_000 + 16*first
}

// leeway is half of the time that is left, so that what has been found by then can still be reported.
func (u *unbounded) leeway() (context.Context, context.CancelFunc) {
	if u.Timeout == 0 {
		return context.WithCancel(u.ctx)
	}
	return context.WithTimeout(u.ctx, (u.Timeout-time.Since(u.started))/2)
}

func (u *unbounded) show(f finding, e effort) *answer.Trace {
	for _, r := range ladder {
		if r.buffer < f.buffer {
			continue
		}
		if shown := (&exhaustive{job: u.job, buffer: r.buffer}).show(f, e); shown != nil || f.buffer != 0 || u.ctx.Err() != nil {
			return shown
		}
		e = capped(e, budgetFor(effort{}, 0, u.wantsEveryBound())) // no bound is known to be enough, so this is a guess
	}
	return nil
}

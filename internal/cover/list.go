package cover

import (
	"context"
	"math"
	"slices"
)

// The least price is always proved, but a large part can have more ties and runners-up than are
// worth the wait. These are the cells that may be spent on each; a million take about 50 ms.
const (
	tieWork  = 1_000_000
	listWork = 4_000_000
)

// A list gives the covers of one part, best first, finding each when it is asked for.
type list struct {
	part     *part
	search   *search
	complete bool // no limit on work

	found   []listed
	regions queue[region]
	last    *region // the one last taken from regions, not yet divided
	blocker []int32 // the facts of a listed cover, which are all in last's best cover
	cut     bool    // some covers were given up on
}

type listed struct {
	solution
	facts []int32
}

// A region is the covers that give all of some facts, and none of some others.
type region struct {
	required, forbidden []int32
	best                []int32
}

func newList(ctx context.Context, p *part, complete bool) *list {
	return &list{part: p, search: &search{ctx: ctx, columns: p.Columns}, complete: complete}
}

func (l *list) allow(work int64) int64 {
	if l.complete {
		return math.MaxInt64
	}
	return work
}

// start takes a cover of the least price, and settles the ties one term at a time, since the
// reductions do most where they have the fewest terms to respect.
func (l *list) start(best []int32) {
	s, m := l.search, l.part.matrix(nil, nil)
	best = s.polish(m, best)
	settled := 1
	for ; settled < len(Cost{}); settled++ {
		s.restart(settled+1, l.allow(tieWork+20*int64(m.cells())))
		if better, ok := s.solve(m, s.with(solution{}, best...).cost); ok {
			best = s.polish(m, better.columns)
		}
		if s.stopped {
			break
		}
	}
	l.accept(region{best: best})
	s.restart(settled, l.allow(listWork))
	l.cut = settled == 1 // by price alone, a cover could come before a weaker one
}

// has reports whether there is a cover of this rank, counted from 0.
func (l *list) has(rank int) bool {
	for len(l.found) <= rank && !l.cut {
		l.divide()
		if l.cut || l.regions.Len() == 0 {
			break
		}
		r, _ := l.regions.pop()
		l.accept(r)
	}
	return rank < len(l.found)
}

// accept lists the region's best cover, unless an earlier one gives only a part of its facts.
func (l *list) accept(r region) {
	facts := l.part.facts(r.best)
	i := slices.IndexFunc(l.found, func(earlier listed) bool { return isSubset(earlier.facts, facts) })
	if i < 0 {
		i = len(l.found)
		l.found = append(l.found, listed{solution{r.best, l.cost(r.best)}, facts})
	}
	l.last, l.blocker = &r, l.found[i].facts
}

// divide splits the last region by the first fact of the blocker that a cover lacks. One that
// lacks none is not to be listed.
func (l *list) divide() {
	if l.last == nil {
		return
	}
	required, forbidden := l.last.required, l.last.forbidden
	l.last = nil
	for _, fact := range l.blocker {
		if slices.Contains(required, fact) {
			continue
		}
		r := region{required: required, forbidden: append(slices.Clip(forbidden), fact)}
		m := l.part.matrix(r.required, r.forbidden)
		best, ok := l.search.solve(m, unbounded)
		l.cut = l.search.stopped
		if l.cut {
			return
		}
		if ok {
			r.best = l.search.polish(m, best.columns)
			l.regions.push(r, l.cost(r.best))
		}
		required = append(slices.Clip(required), fact)
	}
}

func (l *list) cost(columns []int32) (sum Cost) {
	for _, column := range columns {
		sum = sum.plus(l.part.Columns[column].Cost)
	}
	return sum
}

package cover

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fender/internal/base/limit"
)

// A solution is a set of a part's columns, in any order, with its cost.
type solution struct {
	columns []int32
	cost    Cost
}

func (a solution) plus(b solution) solution {
	return solution{append(a.columns, b.columns...), a.cost.plus(b.cost)}
}

// unbounded is above the cost of every solution, with room for arithmetic.
var unbounded = Cost{math.MaxInt64 / 2}

// A search finds best covers of the matrices of one part.
type search struct {
	ctx     context.Context
	columns []Column
	terms   int    // of each cost that count
	costs   []Cost // of the columns, less the tie-breaks that are being ignored
	// work is how many more cells the search may visit. Unlike a time, it gives out at the same
	// point in every run.
	work    int64
	stopped bool // by the context or for want of work: what is found may not be the best
}

// restart makes the search heed only the first terms of each cost, and gives it work to spend.
func (s *search) restart(terms int, work int64) {
	s.allow(work)
	s.terms = terms
	s.costs = make([]Cost, len(s.columns))
	for i, column := range s.columns {
		copy(s.costs[i][:terms], column.Cost[:])
	}
}

func (s *search) allow(work int64) { s.work, s.stopped = work, false }

func (s *search) spendCells(cells int) {
	const setUp = 50 // a pass over a matrix costs about this many cells, however small it is
	s.work -= int64(cells) + setUp
	s.stopped = s.stopped || s.work < 0 || limit.Reached(s.ctx)
}

func (s *search) with(a solution, columns ...int32) solution {
	for _, column := range columns {
		a.columns = append(a.columns, column)
		a.cost = a.cost.plus(s.costs[column])
	}
	return a
}

// solve returns the best cover that costs less than a given cost, if there is one.
func (s *search) solve(m matrix, below Cost) (solution, bool) {
	all, kernels, ok := s.reduce(m)
	if !ok || s.stopped {
		return solution{}, false
	}
	bounds, least := make([]bound, len(kernels)), all.cost
	for i, kernel := range kernels {
		bounds[i] = s.bound(kernel)
		least = least.plus(bounds[i].least)
	}
	if !least.less(below) {
		return solution{}, false
	}
	for i, kernel := range kernels {
		others := least.minus(bounds[i].least)
		room := below.minus(others)
		best, ok := s.branch(kernel, s.tighten(kernel, bounds[i], room, nodeSteps), room)
		if !ok {
			return solution{}, false
		}
		all, least = all.plus(best), others.plus(best.cost)
	}
	return all, true
}

// branch is solve for a kernel. It tries each column of one row, ruling out those tried before.
func (s *search) branch(m matrix, b bound, below Cost) (best solution, found bool) {
	if !b.least.less(below) {
		return solution{}, false
	}
	if s.suitsSAT(m) {
		if best, found, ok := s.solveBySAT(m, below); ok {
			return best, found
		}
	}
	rowsOf := m.rowsOf()
	choices := slices.Clone(shortest(m.rows, count(len(m.rows))))
	slices.SortStableFunc(choices, func(x, y int32) int {
		return cmp.Or(b.extra[x].compare(b.extra[y]), len(rowsOf[y])-len(rowsOf[x]))
	})
	ruledOut := make([]bool, len(m.columns))
	for _, choice := range choices {
		for column, extra := range b.extra {
			ruledOut[column] = ruledOut[column] || !b.least.plus(extra).less(below)
		}
		if ruledOut[choice] || s.stopped {
			continue
		}
		ruledOut[choice] = true
		covered := make([]bool, len(m.rows))
		for _, row := range rowsOf[choice] {
			covered[row] = true
		}
		column := m.columns[choice]
		if rest, ok := s.solve(m.without(covered, ruledOut), below.minus(s.costs[column])); ok {
			best, found = s.with(rest, column), true
			below = best.cost
		}
	}
	return best, found
}

// polish improves a cover until no column can be dropped, or swapped for a cheaper one.
func (s *search) polish(m matrix, columns []int32) []int32 {
	rowsOf, coverers := m.rowsOf(), make([]int, len(m.rows))
	add := func(column int32, n int) {
		for _, row := range rowsOf[column] {
			coverers[row] += n
		}
	}
	cost := func(column int32) Cost { return s.columns[m.columns[column]].Cost }
	var needy []int32
	chosen := m.indices(columns)
	for _, column := range chosen {
		add(column, 1)
	}
	// Those that cost most for each row go first.
	slices.SortFunc(chosen, func(a, b int32) int {
		return cmp.Or(cmp.Compare(cost(b)[0]*int64(len(rowsOf[a])), cost(a)[0]*int64(len(rowsOf[b]))), cmp.Compare(b, a))
	})
	for changed := true; changed; {
		changed = false
		kept := chosen[:0]
		for _, column := range chosen {
			add(column, -1)
			needy = slices.DeleteFunc(append(needy[:0], rowsOf[column]...), func(row int32) bool { return coverers[row] > 0 })
			if len(needy) == 0 {
				changed = true
				continue
			}
			for _, other := range shortest(m.rows, needy) {
				if cost(other).less(cost(column)) && isSubset(needy, rowsOf[other]) {
					column, changed = other, true
				}
			}
			add(column, 1)
			kept = append(kept, column)
		}
		chosen = kept
	}
	return translate(chosen, m.columns)
}

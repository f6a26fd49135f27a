package cover

import (
	"slices"
	"sync"

	"github.com/crillab/gophersat/solver"
)

// gophersat gets the kernels on which BenchmarkKernels shows it to beat branch and bound: those with
// many rows for each column, and prices that differ. It cannot be interrupted, and its proofs grow
// exponentially, so a kernel must also be small. It keeps sums of weights in 30 bits.
const (
	maxSATColumns       = 22
	minSATRowsPerColumn = 10
	maxSATPrice         = 1 << 24
)

// satLock guards a buffer that all of gophersat's solvers share.
var satLock sync.Mutex

func (s *search) suitsSAT(m matrix) bool {
	if s.terms != 1 || len(m.columns) > maxSATColumns || len(m.rows) < minSATRowsPerColumn*len(m.columns) {
		return false
	}
	cheapest, dearest := int64(maxSATPrice), int64(0)
	for _, column := range m.columns {
		cheapest, dearest = min(cheapest, s.costs[column][0]), max(dearest, s.costs[column][0])
	}
	return 2*cheapest <= dearest && dearest <= maxSATPrice
}

// solveBySAT is branch, by pseudo-Boolean optimisation. It is not ok if the solver's model is no cover.
func (s *search) solveBySAT(m matrix, below Cost) (best solution, found, ok bool) {
	s.spendCells(m.cells())
	literals, prices := make([]solver.Lit, len(m.columns)), make([]int, len(m.columns))
	for i, column := range m.columns {
		literals[i], prices[i] = solver.IntToLit(int32(i+1)), int(s.costs[column][0])
	}
	clauses := make([][]int, len(m.rows))
	for i, row := range m.rows {
		for _, column := range row {
			clauses[i] = append(clauses[i], int(column)+1)
		}
	}
	satLock.Lock()
	defer satLock.Unlock()
	problem := solver.ParseSliceNb(clauses, len(m.columns))
	problem.SetCostFunc(literals, prices)
	sat := solver.New(problem)
	if cost := sat.Minimize(); cost < 0 {
		return solution{}, false, false
	}
	model := sat.Model()
	for i, column := range m.columns {
		if model[i] {
			best = s.with(best, column)
		}
	}
	isUncovered := func(row []int32) bool {
		return !slices.ContainsFunc(row, func(column int32) bool { return model[column] })
	}
	return best, best.cost.less(below), !slices.ContainsFunc(m.rows, isUncovered)
}

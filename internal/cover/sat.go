package cover

import (
	"slices"
	"sync"

	"github.com/crillab/gophersat/solver"
)

// gophersat cannot be interrupted, and its proofs that nothing is cheaper grow exponentially, so
// it gets only kernels that it is sure to finish in moments. It keeps sums of weights in 30 bits.
const (
	maxSATColumns = 20
	maxSATPrice   = 1 << 24
)

// satLock guards a buffer that all of gophersat's solvers share.
var satLock sync.Mutex

// solveBySAT returns a cover of the least price, by pseudo-Boolean optimisation. It is not ok if
// the kernel is too large, or if the solver's model is no cover.
func (s *search) solveBySAT(m matrix) (columns []int32, ok bool) {
	if len(m.columns) > maxSATColumns {
		return nil, false
	}
	literals, prices := make([]solver.Lit, len(m.columns)), make([]int, len(m.columns))
	for i, column := range m.columns {
		if s.costs[column][0] > maxSATPrice {
			return nil, false
		}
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
	if sat.Minimize() < 0 {
		return nil, false
	}
	model := sat.Model()
	for i, column := range m.columns {
		if model[i] {
			columns = append(columns, column)
		}
	}
	return columns, !slices.ContainsFunc(m.rows, func(row []int32) bool {
		return !slices.ContainsFunc(row, func(column int32) bool { return model[column] })
	})
}

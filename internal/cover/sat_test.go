package cover

import (
	"context"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"
)

// leastPriceOf solves a problem of one part, and says how many cells that visited.
func leastPriceOf(p Problem, withSAT bool) (price, cells int64) {
	whole := p.split()[0]
	s, m := &search{ctx: context.Background(), columns: whole.Columns}, whole.matrix(nil, nil)
	s.restart(1, math.MaxInt64)
	if !withSAT {
		s.terms = 0
	}
	best := s.with(solution{}, s.polish(m, s.greedy(m, nil))...)
	if better, ok := s.solve(m, best.cost); ok {
		best = better
	}
	return best.cost[0], math.MaxInt64 - s.work
}

func TestGophersatAndBranchAndBoundAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := randomProblem(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(13, 17).Draw(t, "facts"), 0, 260, 5, rapid.IntRange(2, 9).Draw(t, "dearest"))
		got, _ := leastPriceOf(p, true)
		if want, _ := leastPriceOf(p, false); got != want {
			t.Fatalf("gophersat gives %d, and branch and bound %d", got, want)
		}
	})
}

func TestGophersatSparesTheBranchingOnADenseKernel(t *testing.T) {
	p := randomProblem(1, 20, 0, 2000, 6, 5)
	_, with := leastPriceOf(p, true)
	if _, without := leastPriceOf(p, false); 5*with > without {
		t.Errorf("%d cells are visited with gophersat, and %d without", with, without)
	}
}

// BenchmarkKernels gives whole problems to each method, and then to the mixture that the solver uses.
func BenchmarkKernels(b *testing.B) {
	for _, size := range [][4]int{{20, 100, 3, 3}, {40, 120, 3, 3}, {20, 2000, 6, 1}, {16, 300, 5, 3}, {20, 2000, 6, 5}, {24, 3000, 8, 3}, {30, 5000, 12, 3}} {
		p := randomProblem(1, size[0], 0, size[1], size[2], size[3])
		run := func(method string, solve func()) {
			b.Run(fmt.Sprintf("%dx%d/prices=%d/%s", size[1], size[0], size[3], method), func(b *testing.B) {
				for b.Loop() {
					solve()
				}
			})
		}
		run("branch", func() { leastPriceOf(p, false) })
		run("gophersat", func() {
			whole := p.split()[0]
			s := &search{ctx: b.Context(), columns: whole.Columns}
			s.restart(1, math.MaxInt64)
			s.solveBySAT(whole.matrix(nil, nil), unbounded)
		})
		run("both", func() { leastPriceOf(p, true) })
	}
}

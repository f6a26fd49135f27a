package cover

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "fender/internal/testkit/seeded"
)

// randomProblem has a column for each fact, and some more that give two.
func randomProblem(seed uint64, facts, doubles, clauses, width, dearest int) Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(n int) (set []int32) {
		for _, fact := range random.Perm(facts)[:min(n, facts)] {
			set = append(set, int32(fact))
		}
		slices.Sort(set)
		return set
	}
	p := Problem{Facts: facts}
	for i := range facts + doubles {
		column := Column{Gives: []int32{int32(i)}, Cost: Cost{1 + random.Int64N(int64(dearest)), 1, int64(i)}}
		if i >= facts {
			column.Gives, column.Cost[1] = draw(2), 2
		}
		p.Columns = append(p.Columns, column)
	}
	for range clauses {
		p.Clauses = append(p.Clauses, draw(width+random.IntN(2)))
	}
	return p
}

func mask(set []int32) (bits uint64) {
	for _, member := range set {
		bits |= 1 << member
	}
	return bits
}

func (p Problem) costOf(columns []int32) (sum Cost) {
	for _, column := range columns {
		sum = sum.plus(p.Columns[column].Cost)
	}
	return sum
}

func (p Problem) isCoveredBy(columns []int32) bool {
	facts := (&part{Problem: p}).facts(columns)
	return !slices.ContainsFunc(p.Clauses, func(clause []int32) bool {
		return !slices.ContainsFunc(clause, func(fact int32) bool { return has(facts, fact) })
	})
}

// bruteForce gives the costs of the covers that List should return, in order.
func (p Problem) bruteForce() (costs []Cost) {
	cheapest := slices.Repeat([]Cost{unbounded}, 1<<p.Facts) // way to give exactly each set of facts
	cheapest[0] = Cost{}
	var covers []uint64
	for facts := range uint64(len(cheapest)) {
		for _, column := range p.Columns {
			if to, cost := facts|mask(column.Gives), cheapest[facts].plus(column.Cost); cost.less(cheapest[to]) {
				cheapest[to] = cost
			}
		}
		if !slices.ContainsFunc(p.Clauses, func(clause []int32) bool { return mask(clause)&facts == 0 }) {
			covers = append(covers, facts)
		}
	}
	slices.SortStableFunc(covers, func(a, b uint64) int { return cheapest[a].compare(cheapest[b]) })
	var listed []uint64
	for _, facts := range covers {
		if !slices.ContainsFunc(listed, func(earlier uint64) bool { return earlier&^facts == 0 }) {
			listed = append(listed, facts)
			costs = append(costs, cheapest[facts])
		}
	}
	return costs
}

func TestListMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := func(name string, low, high int) int { return rapid.IntRange(low, high).Draw(t, name) }
		p := randomProblem(rapid.Uint64().Draw(t, "seed"), 14-size("fewer facts", 0, 12), size("doubles", 0, 9),
			40-size("fewer clauses", 0, 40), size("width", 2, 3), size("dearest", 1, 5))
		for i := range p.Columns {
			p.Columns[i].Cost[2] = 1 << i // so that the order is total
		}
		want := p.bruteForce()
		limit := rapid.SampledFrom([]int{0, 1, 7}).Draw(t, "limit")
		result, err := List(context.Background(), p, limit)
		if limit > 0 && limit < len(want) {
			want = want[:limit]
			if !result.Truncated {
				t.Fatal("the list is cut short, and does not say so")
			}
		}
		var got []Cost
		for _, columns := range result.Covers {
			got = append(got, p.costOf(columns))
			if !p.isCoveredBy(columns) {
				t.Fatalf("%v is no cover", columns)
			}
		}
		if err != nil || !slices.Equal(got, want) || result.LowerBound != want[0][0] {
			t.Fatalf("got %v above %d, %v; want %v", got, result.LowerBound, err, want)
		}
	})
}

// These are too large for brute force or the SAT solver, and each method checks the other.
// Two parts that look the same once shared the list of the earlier problem, and one stayed uncovered.
func TestPartsThatLookTheSameAreEachCovered(t *testing.T) {
	var solver Solver
	var p Problem
	for fact := range int32(4) {
		p.Facts++
		p.Clauses = append(p.Clauses, []int32{fact})
		p.Columns = append(p.Columns, Column{Gives: []int32{fact}, Cost: Cost{1}})
		found, err := solver.Solve(t.Context(), p, Options{Limit: OnlyBest, Prove: Forever})
		if err != nil || !slices.Equal(found.Covers[0], count(p.Facts)) {
			t.Fatalf("%d parts got %v, %v", p.Facts, found.Covers, err)
		}
	}
}

func TestCountedWorkEndsAHardProblemAlike(t *testing.T) {
	p := randomProblem(1, 300, 0, 3000, 4, 3)
	var covers [2][]int32
	for i := range covers {
		found, err := new(Solver).Solve(t.Context(), p, Options{Limit: OnlyBest, Prove: Forever, Improve: Forever, Cells: 1_000_000, Steps: 20})
		if err != nil || found.Proved || !p.isCoveredBy(found.Covers[0]) || found.LowerBound > p.costOf(found.Covers[0])[0] {
			t.Fatalf("%+v, %v", found, err)
		}
		covers[i] = found.Covers[0]
	}
	if !slices.Equal(covers[0], covers[1]) {
		t.Errorf("got %v, and then %v", covers[0], covers[1])
	}
}

func TestALNSAndBranchAndBoundAgree(t *testing.T) {
	for seed := range uint64(12) {
		p := randomProblem(seed, 40, 10, 120, 3, 1+int(seed%4))
		exact, err := List(t.Context(), p, OnlyBest)
		if err != nil || !exact.Proved || p.costOf(exact.Covers[0])[0] != exact.LowerBound {
			t.Fatalf("seed %d: got %+v, %v", seed, exact, err)
		}
		ctx, stop := context.WithCancel(t.Context())
		var prices []int64
		_, _ = (&Solver{Seed: seed}).Solve(ctx, p, Options{Improve: time.Minute, Improved: func(price int64) {
			prices = append(prices, price)
			if price <= exact.LowerBound*21/20+1 {
				stop()
			}
		}})
		stop()
		if last := prices[len(prices)-1]; last < exact.LowerBound || last > exact.LowerBound*21/20+1 {
			t.Errorf("seed %d: ALNS went through %v, and the least price is %d", seed, prices, exact.LowerBound)
		}
		brief, err := (&Solver{Seed: seed}).Solve(t.Context(), p, Options{Improve: 20 * time.Millisecond})
		if err != nil || !p.isCoveredBy(brief.Covers[0]) || brief.LowerBound > exact.LowerBound || brief.LowerBound == 0 {
			t.Errorf("seed %d: got %+v, %v; the least price is %d", seed, brief, err, exact.LowerBound)
		}
	}
}

func TestEveryPairOfOperatorsKeepsACover(t *testing.T) {
	p := randomProblem(1, 60, 10, 200, 3, 3).split()[0]
	s, m := &search{ctx: t.Context(), columns: p.Columns}, p.matrix(nil, nil)
	s.restart(1, 0)
	w := newWalk(&block{matrix: m, search: s, best: s.with(solution{}, s.greedy(m, nil)...)}, rand.New(rand.NewPCG(1, 1)))
	for i, destroy := range destroyers {
		for j, repair := range repairers {
			before := len(w.chosen)
			w.remove(destroy(w))
			destroyed := len(w.chosen) < before
			repair(w)
			if !destroyed || !p.isCoveredBy(w.chosen) || w.price != p.costOf(w.chosen)[0] {
				t.Errorf("destroyer %d and repairer %d leave %v", i, j, w.chosen)
			}
		}
	}
}

func TestAHardProblemFallsBack(t *testing.T) {
	p := randomProblem(1, 400, 0, 3000, 3, 1)
	result, err := new(Solver).Solve(t.Context(), p, Options{Prove: 20 * time.Millisecond, Improve: 20 * time.Millisecond})
	if err != nil || result.Proved || !result.Truncated || !p.isCoveredBy(result.Covers[0]) ||
		result.LowerBound == 0 || result.LowerBound >= p.costOf(result.Covers[0])[0] {
		t.Errorf("got %+v, %v", result, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := List(ctx, p, 0); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("out of time, List gives %v", err)
	}
}

func BenchmarkRandom(b *testing.B) {
	for _, size := range [][4]int{{60, 200, 3, 3}, {100, 300, 3, 3}, {1000, 200, 20, 100}, {200, 400, 2, 1}, {2000, 6000, 3, 3}} {
		p := randomProblem(1, size[0], 0, size[1], size[2], size[3])
		for _, options := range []Options{{}, {Improve: time.Second}, {Prove: 3 * time.Second}} {
			b.Run(fmt.Sprintf("%dx%d/prove=%s/improve=%s", size[1], size[0], options.Prove, options.Improve), func(b *testing.B) {
				options.Limit = OnlyBest
				for b.Loop() {
					result, _ := new(Solver).Solve(b.Context(), p, options)
					b.ReportMetric(float64(p.costOf(result.Covers[0])[0]), "price")
					b.ReportMetric(float64(result.LowerBound), "bound")
				}
			})
		}
	}
}

package cover

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"fender/internal/base/limit"
)

// The roulette wheel of Pisinger and Ropke, with the thesis's scores and decay. No step is ever
// dearer than the last, so a better cover is the best so far, and one score goes unused.
const (
	scoreBest     = 3
	scoreAccepted = 1
	scoreRejected = 0.5
	decay         = 0.8
)

// A wheel picks operators, favouring those that have lately done well.
type wheel []float64

func newWheel(operators int) wheel { return slices.Repeat(wheel{1}, operators) }

func (w wheel) spin(random *rand.Rand) int {
	return weighted(random, len(w), func(i int) float64 { return w[i] })
}

func (w wheel) reward(operator int, score float64) { w[operator] = decay*w[operator] + (1-decay)*score }

// weighted picks a number below n, with a chance in proportion to its weight.
func weighted(random *rand.Rand, n int, weight func(int) float64) int {
	sum := 0.0
	for i := range n {
		sum += weight(i)
	}
	at := random.Float64() * sum
	for i := range n - 1 {
		at -= weight(i)
		if at < 0 {
			return i
		}
	}
	return n - 1
}

// A walk is the adaptive large neighbourhood search of one block: it destroys a part of the cover,
// repairs it, and keeps the result unless it is dearer.
type walk struct {
	*draft
	block                 *block
	random                *rand.Rand
	destroying, repairing wheel
	marked                []bool // for each column; all false between uses
}

func newWalk(b *block, random *rand.Rand) *walk {
	return &walk{
		draft: b.search.newDraft(b.matrix, b.indices(b.best.columns)), block: b, random: random,
		destroying: newWheel(len(destroyers)), repairing: newWheel(len(repairers)), marked: make([]bool, len(b.columns)),
	}
}

// improve walks each block in turn, until the time is up or each has met its lower bound.
func improve(ctx context.Context, blocks []*block, options Options, random *rand.Rand, total *tally) {
	timed, cancel := context.WithTimeout(ctx, options.Improve)
	defer cancel()
	var walks []*walk
	for _, b := range blocks {
		if b.least == 0 {
			b.least = b.search.leastPrice(b.matrix, b.best.cost)
		}
		walks = append(walks, newWalk(b, random))
	}
	for steps := cmp.Or(options.Steps, math.MaxInt); steps > 0 && len(walks) > 0 && !limit.Reached(timed); steps-- {
		walks = slices.DeleteFunc(walks, func(w *walk) bool {
			if w.block.isOpen() && timed.Err() == nil && w.step() {
				total.replace(w.block, w.block.search.with(solution{}, translate(w.chosen, w.columns)...))
			}
			return !w.block.isOpen()
		})
	}
}

// step tries one pair of operators, and reports whether the cover is now cheaper.
func (w *walk) step() bool {
	before, price := slices.Clone(w.chosen), w.price
	destroyer, repairer := w.destroying.spin(w.random), w.repairing.spin(w.random)
	w.shuffle(w.chosen) // so that the operators break their ties afresh
	w.remove(destroyers[destroyer](w))
	repairers[repairer](w)
	w.removeIf(func(column int32) bool {
		return !slices.ContainsFunc(w.rowsOf[column], func(row int32) bool { return w.coverers[row] == 1 })
	})

	score := scoreRejected
	switch added := w.except(w.chosen, before); {
	case w.price < price:
		score = scoreBest
	case w.price > price:
		for _, column := range w.except(before, w.chosen) {
			w.add(column)
		}
		w.remove(added)
	case len(added) > 0:
		score = scoreAccepted
	}
	w.destroying.reward(destroyer, score)
	w.repairing.reward(repairer, score)
	return w.price < price
}

func (w *walk) shuffle(items []int32) {
	w.random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

func (w *walk) mark(columns []int32, as bool) {
	for _, column := range columns {
		w.marked[column] = as
	}
}

func (w *walk) remove(columns []int32) {
	columns = slices.Clone(columns) // they may be a part of chosen
	w.mark(columns, true)
	w.removeIf(func(column int32) bool { return w.marked[column] })
	w.mark(columns, false)
}

func (w *walk) except(columns, unwanted []int32) []int32 {
	w.mark(unwanted, true)
	defer w.mark(unwanted, false)
	return slices.DeleteFunc(slices.Clone(columns), func(column int32) bool { return w.marked[column] })
}

// leastPrice bounds the price of a cover from below, given the cost of one.
func (s *search) leastPrice(m matrix, known Cost) int64 {
	s.restart(1, math.MaxInt64)
	taken, kernels, _ := s.reduce(m)
	least := taken.cost[0]
	for _, kernel := range kernels {
		target := min(s.with(solution{}, s.greedy(kernel, nil)...).cost[0], known[0]-least)
		least += s.tighten(kernel, s.bound(kernel), Cost{target}, rootSteps).least[0]
	}
	return least
}

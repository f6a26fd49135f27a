package cover

import "slices"

// The operators are those of the Delft thesis on fence placement by ALNS, under its names, with
// rows for its cycles and columns for its fences. Only neighbours is new.

// A destroyer returns the columns to remove from the cover, which is in random order.
var destroyers = []func(*walk) []int32{
	func(w *walk) []int32 { return w.share(30) },                // random_30
	func(w *walk) []int32 { return w.share(10) },                // random_10
	func(w *walk) []int32 { return w.sortByRows(-1).share(10) }, // hot_fences
	func(w *walk) []int32 { return w.sortByRows(+1).share(10) }, // cold_fences
	(*walk).biggestCycle,
	(*walk).neighbours,
}

// A repairer makes the draft a cover again.
var repairers = []func(*walk){
	func(w *walk) { w.repairExactly(100_000) },                                              // ilp_full
	func(w *walk) { w.repairExactly(5_000) },                                                // ilp_partial
	func(w *walk) { w.fill(unranked) },                                                      // most_cycles
	func(w *walk) { w.repairAtRandom(func(c int32) float64 { return float64(w.heat(c)) }) }, // hot_fences
	func(w *walk) { w.fill(w.inDegree) },                                                    // in_degrees
	func(w *walk) { w.repairAtRandom(func(int32) float64 { return 1 }) },                    // unbroken
}

func (w *walk) share(percent int) []int32 { return w.chosen[:(len(w.chosen)*percent+99)/100] }

func (w *walk) sortByRows(sign int) *walk {
	slices.SortStableFunc(w.chosen, func(a, b int32) int { return sign * (len(w.rowsOf[a]) - len(w.rowsOf[b])) })
	return w
}

// biggestCycle takes all that covers a row with the most coverers.
func (w *walk) biggestCycle() []int32 {
	most, from := 0, w.random.IntN(len(w.rows))
	for i := range w.rows {
		if row := (from + i) % len(w.rows); i == 0 || w.coverers[row] > w.coverers[most] {
			most = row
		}
	}
	return w.rows[most]
}

// neighbours takes the columns around one of the cover. Those are the ones that a single column
// could replace, and in a large cover a random share seldom holds two of them.
func (w *walk) neighbours() []int32 {
	wanted := min(2+w.random.IntN(24), len(w.chosen))
	isChosen, seenRow := make([]bool, len(w.columns)), make([]bool, len(w.rows))
	for _, column := range w.chosen {
		isChosen[column] = true
	}
	reached := []int32{w.chosen[0]}
	w.mark(reached, true)
	defer func() { w.mark(reached, false) }()
	for next := 0; next < len(reached); next++ {
		if isChosen[reached[next]] {
			wanted--
			if wanted == 0 {
				return reached[:next+1]
			}
		}
		frontier := len(reached)
		for _, row := range w.rowsOf[reached[next]] {
			if seenRow[row] {
				continue
			}
			seenRow[row] = true
			for _, column := range w.rows[row] {
				if !w.marked[column] {
					w.marked[column] = true
					reached = append(reached, column)
				}
			}
		}
		w.shuffle(reached[frontier:])
	}
	return reached
}

func (w *walk) inDegree(column int32) int64 {
	return int64(w.block.search.columns[w.columns[column]].InDegree)
}

// repairAtRandom gives each uncovered row one of its columns, drawn by weight.
func (w *walk) repairAtRandom(weight func(column int32) float64) {
	open := slices.DeleteFunc(count(len(w.rows)), func(row int32) bool { return w.coverers[row] > 0 })
	w.shuffle(open)
	for _, i := range open {
		if row := w.rows[i]; w.coverers[i] == 0 {
			w.add(row[weighted(w.random, len(row), func(j int) float64 { return weight(row[j]) })])
		}
	}
}

// repairExactly covers the uncovered rows as cheaply as branch and bound can with so much work.
func (w *walk) repairExactly(work int64) {
	covered, useless := make([]bool, len(w.rows)), make([]bool, len(w.columns))
	for row, coverers := range w.coverers {
		covered[row] = coverers > 0
	}
	for column, gain := range w.gain {
		useless[column] = gain == 0
	}
	s := w.block.search
	s.allow(work)
	taken, kernels, _ := s.reduce(w.without(covered, useless))
	for _, kernel := range kernels {
		best := s.with(solution{}, s.greedy(kernel, nil)...)
		if better, ok := s.branch(kernel, s.bound(kernel), best.cost); ok {
			best = better
		}
		taken = taken.plus(best)
	}
	for _, column := range w.indices(taken.columns) {
		w.add(column)
	}
}

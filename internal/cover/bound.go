package cover

import (
	"cmp"
	"slices"
)

// A bound says that every cover of a matrix costs at least least, and that one with a given column
// costs at least that column's extra more.
type bound struct {
	least   Cost
	extra   []Cost
	charges []int64 // the price that each row was charged
}

// bound charges each row, shortest first, as much as all its columns have left to pay with. That
// is a solution of the dual linear program.
func (s *search) bound(m matrix) bound {
	b := bound{extra: make([]Cost, len(m.columns)), charges: make([]int64, len(m.rows))}
	for i, column := range m.columns {
		b.extra[i] = s.costs[column]
	}
	order := count(len(m.rows))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(len(m.rows[a])-len(m.rows[b]), int(a-b)) })
	for _, i := range order {
		row, charge := m.rows[i], unbounded
		for _, column := range row {
			if b.extra[column].less(charge) {
				charge = b.extra[column]
			}
		}
		b.least, b.charges[i] = b.least.plus(charge), charge[0]
		for _, column := range row {
			b.extra[column] = b.extra[column].minus(charge)
		}
	}
	return b
}

// How many steps tighten may take: at the root of a search, and at the other nodes.
const (
	rootSteps = 400
	nodeSteps = 40
)

// tighten tries to raise the price of a bound towards limit, by subgradient steps on the Lagrangian
// relaxation (Beasley, "A Lagrangian heuristic for set-covering problems", 1990). Any charges on the
// rows give a true bound, and the arithmetic is on integers, so rounding cannot make a false one.
func (s *search) tighten(m matrix, b bound, limit Cost, steps int) bound {
	const fewRows, scale = 12, 1 << 10
	if len(m.rows) <= fewRows || limit[0] > unbounded[0]/2 || !b.least.less(limit) || s.stopped {
		return b
	}
	unit := int64(0) // every price is a multiple of this, so a bound rounds up to one
	for _, column := range m.columns {
		unit = gcd(unit, s.costs[column][0])
	}
	roundUp := func(scaled int64) int64 { return (scaled + scale - 1) / scale * unit }
	r := relaxation{matrix: m, charges: make([]int64, len(m.rows)), slack: make([]int64, len(m.columns))}
	for i, column := range m.columns {
		r.slack[i] = s.costs[column][0] / unit * scale
	}
	for row, charge := range b.charges {
		r.charge(row, charge/unit*scale)
	}

	best, bestSlack := r.value(), slices.Clone(r.slack)
	target, value := (limit[0]+unit-1)/unit*scale, best
	for pace, stale := int64(64), 0; steps > 0 && pace > 0 && (Cost{roundUp(best)}).less(limit) && !s.stopped; steps-- {
		s.spendCells(m.cells() / 8)
		if !r.step(max(target-value, scale/2) * pace / 64) {
			break
		}
		value = r.value()
		stale++
		if value > best {
			best, stale = value, 0
			copy(bestSlack, r.slack)
		} else if stale > 2+steps/32 {
			pace, stale = pace/2, 0
		}
	}
	// The bound that came in also speaks of the tie-breaks, so it stays unless its price is beaten.
	tight := bound{least: Cost{roundUp(best)}, extra: make([]Cost, len(m.columns)), charges: b.charges}
	if tight.least.less(b.least) {
		return b
	}
	for i, slack := range bestSlack {
		tight.extra[i] = Cost{roundUp(best+max(slack, 0)) - tight.least[0]}
	}
	return tight
}

// A relaxation lets rows go uncovered, at a charge for each.
type relaxation struct {
	matrix
	charges []int64
	slack   []int64 // each column's price, less the charges of its rows
	lack    []int64 // for each row, 1 less the number of its columns that are worth taking
}

func (r *relaxation) charge(row int, more int64) {
	r.charges[row] += more
	for _, column := range r.rows[row] {
		r.slack[column] -= more
	}
}

// value is the least price of the relaxed problem, which takes every column of negative slack.
func (r *relaxation) value() (sum int64) {
	for _, charge := range r.charges {
		sum += charge
	}
	for _, slack := range r.slack {
		sum += min(slack, 0)
	}
	return sum
}

// step raises the charges of uncovered rows, and lowers those of rows covered twice, aiming to add
// rise to the value. It reports whether there were any.
func (r *relaxation) step(rise int64) bool {
	r.lack = r.lack[:0]
	norm := int64(0)
	for row, columns := range r.rows {
		lack := int64(1)
		for _, column := range columns {
			lack += r.slack[column] >> 63
		}
		if lack < 0 && r.charges[row] == 0 {
			lack = 0
		}
		r.lack = append(r.lack, lack)
		norm += lack * lack
	}
	for row, lack := range r.lack {
		if lack != 0 {
			r.charge(row, max(rise*lack/norm, -r.charges[row]))
		}
	}
	return norm > 0
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

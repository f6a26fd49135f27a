package cover

import "slices"

// A bound says that every cover of a matrix costs at least least, and that one with a given column
// costs at least that column's extra more.
type bound struct {
	least Cost
	extra []Cost
}

// bound charges each row, shortest first, as much as all its columns have left to pay with. That
// is a solution of the dual linear program.
func (s *search) bound(m matrix) bound {
	b := bound{extra: make([]Cost, len(m.columns))}
	for i, column := range m.columns {
		b.extra[i] = s.costs[column]
	}
	rows := slices.Clone(m.rows)
	slices.SortStableFunc(rows, func(a, b []int32) int { return len(a) - len(b) })
	for _, row := range rows {
		charge := unbounded
		for _, column := range row {
			if b.extra[column].less(charge) {
				charge = b.extra[column]
			}
		}
		b.least = b.least.plus(charge)
		for _, column := range row {
			b.extra[column] = b.extra[column].minus(charge)
		}
	}
	return b
}

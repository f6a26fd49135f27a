// Package cover lists the cheapest ways to satisfy a monotone formula.
//
// In goes a CNF over facts, and columns: each column makes some facts true, at a cost. Out come
// covers: sets of columns that make a fact of every clause true, cheapest first. A cover is left
// out if an earlier one gives only facts that it gives too, so none has a column that could be
// dropped, or swapped for a cheaper one that gives less.
//
// The formula is split into parts that share nothing. The best cover of a part is a weighted set
// cover, found by the classic reductions and then branch and bound (Coudert, "On solving covering
// problems", 1996), which leaves small, dense kernels to gophersat. The next best come from Lawler's partition ("A procedure for computing the K
// best solutions to discrete optimization problems", 1972). Where that takes too long, adaptive
// large neighbourhood search (ALNS) improves a greedy cover, and a lower bound says how far off it
// may be.
package cover

import (
	"cmp"
	"slices"
)

// A Cost is a price and then two tie-breaks. Costs add term by term, and compare in order.
type Cost [3]int64

func (c Cost) plus(d Cost) Cost  { return Cost{c[0] + d[0], c[1] + d[1], c[2] + d[2]} }
func (c Cost) minus(d Cost) Cost { return Cost{c[0] - d[0], c[1] - d[1], c[2] - d[2]} }
func (c Cost) less(d Cost) bool  { return c.compare(d) < 0 }

func (c Cost) compare(d Cost) int {
	switch {
	case c[0] != d[0]:
		return cmp.Compare(c[0], d[0])
	case c[1] != d[1]:
		return cmp.Compare(c[1], d[1])
	}
	return cmp.Compare(c[2], d[2])
}

// A Column is one thing that a cover may buy.
type Column struct {
	Gives []int32 // facts; at least one
	Cost  Cost    // its price is above 0
	// InDegree is how many paths of the program join here. It guides one operator of ALNS.
	InDegree int32
}

// A Problem is a formula, with the ways to satisfy it. Facts are numbered from 0.
type Problem struct {
	Facts   int
	Clauses [][]int32 // each sorted, with a fact that some column gives
	Columns []Column
}

// A part is a problem of its own, cut from a larger one.
type part struct {
	Problem
	origin []int32   // each column's number in the whole problem
	givers [][]int32 // the columns that give each fact
}

// split cuts the problem where no clause or column joins two facts.
func (p Problem) split() []*part {
	groups := slices.Clone(p.Clauses)
	for _, column := range p.Columns {
		groups = append(groups, column.Gives)
	}
	partOf, count := components(groups, p.Facts)
	parts := make([]*part, count)
	for i := range parts {
		parts[i] = &part{}
	}
	local := make([]int32, p.Facts)
	for fact, i := range partOf {
		local[fact] = int32(parts[i].Facts)
		parts[i].Facts++
		parts[i].givers = append(parts[i].givers, nil)
	}
	for _, clause := range p.Clauses {
		to := parts[partOf[clause[0]]]
		to.Clauses = append(to.Clauses, translate(clause, local))
	}
	for i, column := range p.Columns {
		to := parts[partOf[column.Gives[0]]]
		column.Gives = translate(column.Gives, local)
		for _, fact := range column.Gives {
			to.givers[fact] = append(to.givers[fact], int32(len(to.Columns)))
		}
		to.Columns = append(to.Columns, column)
		to.origin = append(to.origin, int32(i))
	}
	return slices.DeleteFunc(parts, func(p *part) bool { return len(p.Clauses) == 0 })
}

// matrix states the part as a set cover in which some facts must hold, and some must not.
func (p *part) matrix(required, forbidden []int32) matrix {
	banned := make([]bool, len(p.Columns))
	for _, fact := range forbidden {
		for _, column := range p.givers[fact] {
			banned[column] = true
		}
	}
	m := matrix{columns: count(len(p.Columns))}
	var cells []int32
	addRow := func(facts []int32) {
		cells = cells[:0]
		for _, fact := range facts {
			for _, column := range p.givers[fact] {
				if !banned[column] {
					cells = append(cells, column)
				}
			}
		}
		slices.Sort(cells)
		m.rows = append(m.rows, slices.Clone(slices.Compact(cells)))
	}
	for i := range required {
		addRow(required[i : i+1])
	}
	for _, clause := range p.Clauses {
		if !slices.ContainsFunc(required, func(fact int32) bool { return has(clause, fact) }) {
			addRow(clause)
		}
	}
	return m
}

// facts lists, in order, what the columns give.
func (p *part) facts(columns []int32) (facts []int32) {
	for _, column := range columns {
		facts = append(facts, p.Columns[column].Gives...)
	}
	slices.Sort(facts)
	return slices.Compact(facts)
}

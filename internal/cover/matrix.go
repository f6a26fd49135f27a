package cover

import "slices"

// A matrix is a set cover: choose columns so that every row holds one.
type matrix struct {
	rows    [][]int32 // sets of indices into columns
	columns []int32   // the part's number for each
}

func (m matrix) cells() (n int) {
	for _, row := range m.rows {
		n += len(row)
	}
	return n
}

// rowsOf lists the rows that each column covers.
func (m matrix) rowsOf() [][]int32 { return Transpose(m.rows, len(m.columns)) }

// indices turns the part's numbers for some columns into those that the rows use.
func (m matrix) indices(columns []int32) []int32 {
	indices := make([]int32, len(columns))
	for i, column := range columns {
		index, _ := slices.BinarySearch(m.columns, column)
		indices[i] = int32(index)
	}
	return indices
}

// without returns the matrix less the marked rows and columns. The marks of rows may be nil.
func (m matrix) without(rows, columns []bool) matrix {
	rest := matrix{rows: make([][]int32, 0, len(m.rows)), columns: make([]int32, 0, len(m.columns))}
	renumber := make([]int32, len(m.columns))
	for i, column := range m.columns {
		if !columns[i] {
			renumber[i] = int32(len(rest.columns))
			rest.columns = append(rest.columns, column)
		}
	}
	cells := make([]int32, 0, m.cells())
	for i, row := range m.rows {
		if rows != nil && rows[i] {
			continue
		}
		start := len(cells)
		for _, column := range row {
			if !columns[column] {
				cells = append(cells, renumber[column])
			}
		}
		rest.rows = append(rest.rows, cells[start:len(cells):len(cells)])
	}
	return rest
}

// split cuts a matrix with no empty row or column into blocks that share no column, smallest first.
func (m matrix) split() []matrix {
	blockOf, n := components(m.rows, len(m.columns))
	if n == 1 {
		return []matrix{m}
	}
	blocks, local := make([]matrix, n), make([]int32, len(m.columns))
	for i, column := range m.columns {
		block := &blocks[blockOf[i]]
		local[i] = int32(len(block.columns))
		block.columns = append(block.columns, column)
	}
	for _, row := range m.rows {
		block := &blocks[blockOf[row[0]]]
		block.rows = append(block.rows, translate(row, local))
	}
	slices.SortStableFunc(blocks, func(a, b matrix) int { return len(a.rows) - len(b.rows) })
	return blocks
}

// reduce applies three rules until none applies: take the only column of a row; drop a row that
// holds all of another; drop a column if one that is no dearer covers all its rows. Some best cover
// is what was taken, with a best cover of each kernel that remains. It is not ok if there is none.
func (s *search) reduce(m matrix) (taken solution, kernels []matrix, ok bool) {
	for {
		s.spendCells(m.cells())
		rowsOf := m.rowsOf()
		rows, columns := make([]bool, len(m.rows)), make([]bool, len(m.columns))
		for i, row := range m.rows {
			if len(row) == 0 {
				return solution{}, nil, false
			}
			if len(row) == 1 && !rows[i] {
				taken = s.with(taken, m.columns[row[0]])
				columns[row[0]] = true
				for _, covered := range rowsOf[row[0]] {
					rows[covered] = true
				}
			}
		}
		if !slices.Contains(rows, true) {
			rows = subsumed(m.rows, rowsOf)
			columns = s.dominated(m, rowsOf)
		}
		if !slices.Contains(rows, true) && !slices.Contains(columns, true) {
			return taken, m.split(), true
		}
		m = m.without(rows, columns)
	}
}

// dominated marks the columns that some best cover does without. Of equal ones it spares the first.
func (s *search) dominated(m matrix, rowsOf [][]int32) []bool {
	marked, words := make([]bool, len(m.columns)), signatures(rowsOf)
	for a := len(m.columns) - 1; a >= 0; a-- {
		marked[a] = len(rowsOf[a]) == 0 || slices.ContainsFunc(shortest(m.rows, rowsOf[a]), func(b int32) bool {
			return words[a]&^words[b] == 0 && int(b) != a && !marked[b] &&
				!s.costs[m.columns[a]].less(s.costs[m.columns[b]]) && isSubset(rowsOf[a], rowsOf[b])
		})
	}
	return marked
}

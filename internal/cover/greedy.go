package cover

// A draft is a set of a matrix's columns that is being edited. It numbers them as the rows do.
type draft struct {
	matrix
	rowsOf   [][]int32
	prices   []int64
	chosen   []int32
	coverers []int32 // how many chosen columns each row has
	gain     []int32 // how many uncovered rows each column has
	price    int64
}

func (s *search) newDraft(m matrix, chosen []int32) *draft {
	d := &draft{
		matrix: m, rowsOf: m.rowsOf(), coverers: make([]int32, len(m.rows)),
		prices: make([]int64, len(m.columns)), gain: make([]int32, len(m.columns)),
	}
	for i, column := range m.columns {
		d.prices[i], d.gain[i] = s.columns[column].Cost[0], int32(len(d.rowsOf[i]))
	}
	for _, column := range chosen {
		d.add(column)
	}
	return d
}

func (d *draft) add(column int32) {
	d.chosen = append(d.chosen, column)
	d.price += d.prices[column]
	for _, row := range d.rowsOf[column] {
		d.coverers[row]++
		if d.coverers[row] == 1 {
			for _, other := range d.rows[row] {
				d.gain[other]--
			}
		}
	}
}

// removeIf removes the columns that doomed picks. It asks about each after removing those before.
func (d *draft) removeIf(doomed func(column int32) bool) {
	kept := d.chosen[:0]
	for _, column := range d.chosen {
		if !doomed(column) {
			kept = append(kept, column)
			continue
		}
		d.price -= d.prices[column]
		for _, row := range d.rowsOf[column] {
			d.coverers[row]--
			if d.coverers[row] == 0 {
				for _, other := range d.rows[row] {
					d.gain[other]++
				}
			}
		}
	}
	d.chosen = kept
}

// heat is how many uncovered rows a column covers for its price.
func (d *draft) heat(column int32) int64 { return int64(d.gain[column]) << 36 / d.prices[column] }

// fill completes the cover, each time with the hottest column of the highest rank.
func (d *draft) fill(rank func(column int32) int64) {
	key := func(column int32) Cost { return Cost{-rank(column), -d.heat(column)} }
	var candidates queue[int32]
	for column := range int32(len(d.columns)) {
		if d.gain[column] > 0 {
			candidates.push(column, key(column))
		}
	}
	// Heat only falls, so a column that is as hot as when it was queued is still the hottest.
	for candidates.Len() > 0 {
		switch column, queued := candidates.pop(); {
		case d.gain[column] == 0:
		case key(column) == queued:
			d.add(column)
		default:
			candidates.push(column, key(column))
		}
	}
}

func unranked(int32) int64 { return 0 }

// greedy extends some columns, numbered as in the rows, to a cover, numbered as in the part.
func (s *search) greedy(m matrix, start []int32) []int32 {
	d := s.newDraft(m, start)
	d.fill(unranked)
	return translate(d.chosen, m.columns)
}

package static

import (
	"cmp"
	"slices"
)

// A cell is a part of an object that some access may touch.
type cell struct {
	object int32
	span
}

// Labels and the real time of clients are objects too, numbered below those of the program.
const clockObject = -1

func labelObject(label int) int32 { return int32(clockObject - 1 - label) }

// cells number the cells of a program.
type cells struct {
	list     []cell
	numbers  map[cell]int32
	overlaps [][]int32 // by cell; each has itself
}

func (c *cells) number(of cell) int32 {
	n, known := c.numbers[of]
	if !known {
		if c.numbers == nil {
			c.numbers = map[cell]int32{}
		}
		n = int32(len(c.list))
		c.numbers[of], c.list = n, append(c.list, of)
	}
	return n
}

// findOverlaps sorts the cells, so that a large array with constant indices takes no quadratic time.
func (c *cells) findOverlaps() {
	c.overlaps = make([][]int32, len(c.list))
	order := make([]int32, len(c.list))
	for i := range order {
		order[i] = int32(i)
	}
	start := func(of cell) int64 {
		if of.offset.exact() && !of.offset.wild() {
			return of.offset.first
		}
		return -tame
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(c.list[a].object, c.list[b].object), cmp.Compare(start(c.list[a]), start(c.list[b])))
	})
	for i, a := range order {
		first := c.list[a]
		c.overlaps[a] = append(c.overlaps[a], a)
		for _, b := range order[i+1:] {
			then := c.list[b]
			if then.object != first.object || start(first) != -tame && start(then) >= start(first)+first.size {
				break
			}
			if first.overlaps(then.span) {
				c.overlaps[a], c.overlaps[b] = append(c.overlaps[a], b), append(c.overlaps[b], a)
			}
		}
	}
}

// overlapping lists the cells that overlap any of some others, each once.
func (c *cells) overlapping(own []int32) []int32 {
	if len(own) == 1 {
		return c.overlaps[own[0]]
	}
	var all []int32
	for _, cell := range own {
		all = append(all, c.overlaps[cell]...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

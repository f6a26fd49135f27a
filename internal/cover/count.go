package cover

import (
	"math"
	"math/bits"
	"slices"
)

// CountMinimal counts the minimal sets of facts that satisfy the clauses, whatever the columns.
// It gives math.MaxUint64 if they are too many to count quickly.
func (p Problem) CountMinimal() uint64 {
	total := uint64(1)
	for _, part := range (Problem{Facts: p.Facts, Clauses: p.Clauses}).split() {
		c := counter{
			clauses: part.Clauses, clausesOf: Transpose(part.Clauses, part.Facts),
			hits: make([]int, len(part.Clauses)), ruledOut: make([]bool, part.Facts), work: 5_000_000,
		}
		overflow, product := bits.Mul64(total, c.count(0))
		if overflow != 0 || c.work < 0 {
			return math.MaxUint64
		}
		total = product
	}
	return total
}

// A counter visits each minimal hitting set once, by the MMCS of Murakami and Uno ("Efficient
// algorithms for dualizing large-scale hypergraphs", 2014).
type counter struct {
	clauses, clausesOf [][]int32
	chosen             []int32
	hits               []int // how many chosen facts each clause has
	ruledOut           []bool
	work               int
}

// count counts the ways to extend chosen, which satisfies the clauses before next.
func (c *counter) count(next int) (n uint64) {
	for next < len(c.clauses) && c.hits[next] > 0 {
		next++
	}
	if next == len(c.clauses) {
		return 1
	}
	var tried []int32
	for _, fact := range c.clauses[next] {
		if c.ruledOut[fact] || c.work < 0 {
			continue
		}
		c.chosen = append(c.chosen, fact)
		c.hit(fact, 1)
		if !slices.ContainsFunc(c.chosen, c.isNeedless) {
			n += c.count(next)
		}
		c.hit(fact, -1)
		c.chosen = c.chosen[:len(c.chosen)-1]
		c.ruledOut[fact], tried = true, append(tried, fact)
	}
	for _, fact := range tried {
		c.ruledOut[fact] = false
	}
	return n
}

func (c *counter) hit(fact int32, n int) {
	c.work -= len(c.clausesOf[fact]) + len(c.chosen)
	for _, clause := range c.clausesOf[fact] {
		c.hits[clause] += n
	}
}

func (c *counter) isNeedless(fact int32) bool {
	return !slices.ContainsFunc(c.clausesOf[fact], func(clause int32) bool { return c.hits[clause] == 1 })
}

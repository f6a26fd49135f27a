package bdd

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

// Sets over six bits are held to truth tables, while the collector runs now and then.
func TestAgainstTruthTables(t *testing.T) {
	type pair struct {
		set   Set
		table uint64
	}
	m, random := New(t.Context(), 6), rand.New(rand.NewPCG(1, 2))
	tableOf := func(holds func(row int) bool) (table uint64) {
		for row := range 64 {
			if holds(row) {
				table |= 1 << row
			}
		}
		return table
	}
	pool := []pair{{m.Empty, 0}, {m.Full, ^uint64(0)}}
	for bit := range 6 {
		pool = append(pool, pair{m.Bit(bit, true), tableOf(func(row int) bool { return row>>bit&1 == 1 })})
	}
	fixed := len(pool)
	pool = append(pool, pool...)
	for step := range 5000 {
		a, b, c := pool[random.IntN(len(pool))], pool[random.IntN(len(pool))], pool[random.IntN(len(pool))]
		bit, both := random.IntN(5), a.table&b.table
		var got pair
		switch random.IntN(7) {
		case 0:
			got = pair{a.set.And(b.set), both}
		case 1:
			got = pair{a.set.Or(b.set), a.table | b.table}
		case 2:
			got = pair{a.set.Minus(b.set), a.table &^ b.table}
		case 3:
			got = pair{a.set.Not(), ^a.table}
		case 4:
			got = pair{a.set.Choose(b.set, c.set), both | c.table&^a.table}
		case 5:
			got = pair{a.set.AndExists(b.set, m.Bits([]int{bit})), tableOf(func(row int) bool { return (both>>row|both>>(row^1<<bit))&1 == 1 })}
		case 6:
			got = pair{a.set.Rename(m.Renaming([]int{bit, bit + 1}, []int{bit + 1, bit})), tableOf(func(row int) bool {
				if row>>bit&1 != row>>(bit+1)&1 {
					row ^= 3 << bit
				}
				return a.table>>row&1 == 1
			})}
		}
		if got.set.Count().Int64() != int64(bits.OnesCount64(got.table)) {
			t.Fatalf("step %d: the count is wrong", step)
		}
		for _, other := range pool {
			if (other.set == got.set) != (other.table == got.table) {
				t.Fatalf("step %d: == disagrees with the tables", step)
			}
		}
		pool[fixed+random.IntN(fixed)] = got
		if step%1000 == 999 {
			m.collect()
		}
	}
}

package axioms

import (
	"math/bits"

	"fender/internal/execution"
	"fender/lang"
)

// A relation has, for each event, a bit for each event that it relates to.
type relation [32]uint32

func where(n int, holds func(a, b int) bool) (r relation) {
	for a := range n {
		for b := range n {
			if holds(a, b) {
				r[a] |= 1 << b
			}
		}
	}
	return r
}

func union(all ...relation) (r relation) {
	for _, other := range all {
		for a := range r {
			r[a] |= other[a]
		}
	}
	return r
}

func (r relation) and(other relation) relation {
	for a := range r {
		r[a] &= other[a]
	}
	return r
}

func (r relation) minus(other relation) relation {
	for a := range r {
		r[a] &^= other[a]
	}
	return r
}

func sequence(r relation, rest ...relation) relation {
	for _, next := range rest {
		for a, row := range r {
			for r[a] = 0; row != 0; row &= row - 1 {
				r[a] |= next[bits.TrailingZeros32(row)]
			}
		}
	}
	return r
}

var identity = where(len(relation{}), func(a, b int) bool { return a == b })

func (r relation) maybe() relation { return union(r, identity) }

func (r relation) repeated() relation {
	for {
		longer := union(r, sequence(r, r))
		if longer == r {
			return r
		}
		r = longer
	}
}

func (r relation) has(a, b int) bool   { return r[a]&(1<<b) != 0 }
func (r relation) isEmpty() bool       { return r == relation{} }
func (r relation) isIrreflexive() bool { return r.and(identity).isEmpty() }

// Judge says whether RC11 allows an execution of a Program, and lists its races. With language "c11",
// a release sequence goes on through updates only. The relations have their names from Lahav,
// Vafeiadis, Kang, Hur and Dreyer (PLDI 2017).
func Judge(x *execution.Execution, language string) (isConsistent bool, races [][2]int) {
	n, events := len(x.Events), x.Events
	only := func(holds func(e execution.Event) bool) relation {
		return where(n, func(a, b int) bool { return a == b && holds(events[a]) })
	}
	kind := func(kind execution.Kind) relation {
		return only(func(e execution.Event) bool { return e.Kind == kind })
	}
	mode := func(holds func(lang.Mode) bool) relation {
		return only(func(e execution.Event) bool { return holds(e.Mode) })
	}
	rank := map[int]int{} // in its cell; 0 for the initial write
	for _, cell := range x.Cells {
		for i, write := range cell.Writes {
			rank[write] = i + 1
		}
	}
	reads, writes, fences := kind(execution.Read), kind(execution.Write), kind(execution.Fence)
	atomic, sc := mode(lang.Mode.IsAtomic), mode(func(m lang.Mode) bool { return m == lang.SeqCst })

	sb := where(n, func(a, b int) bool { return a < b && events[a].Thread == events[b].Thread })
	loc := where(n, func(a, b int) bool {
		return events[a].IsAccess() && events[b].IsAccess() && events[a].Addr == events[b].Addr
	})
	rf := where(n, func(a, b int) bool { return reads.has(b, b) && events[b].Sources[0] == a })
	rmw := where(n, func(a, b int) bool { return a < b && events[a].Partner == b })
	mo := loc.and(where(n, func(a, b int) bool { return writes.has(a, a) && rank[a] < rank[b] }))
	rb := loc.and(where(n, func(a, b int) bool { return reads.has(a, a) && rank[events[a].Sources[0]] < rank[b] }))
	eco := union(rf, mo, rb).repeated()

	rs := sequence(writes, atomic, sequence(rf, rmw).repeated().maybe())
	if language == "rc11" {
		rs = sequence(writes, sb.and(loc).maybe(), rs)
	}
	sw := sequence(mode(lang.Mode.Releases), sequence(fences, sb).maybe(), rs, rf, atomic, sequence(sb, fences).maybe(), mode(lang.Mode.Acquires))
	hb := union(sb, sw).repeated()

	scFences := sc.and(fences)
	scb := union(sb, sequence(sb.minus(loc), hb, sb.minus(loc)), hb.and(loc), mo, rb)
	psc := union(
		sequence(union(sc, sequence(scFences, hb.maybe())), scb, union(sc, sequence(hb.maybe(), scFences))),
		sequence(scFences, union(hb, sequence(hb, eco, hb)), scFences))

	for a := range n {
		for b := a + 1; b < n; b++ {
			conflicts := loc.has(a, b) && (writes.has(a, a) || writes.has(b, b)) && (!atomic.has(a, a) || !atomic.has(b, b))
			if conflicts && !hb.has(a, b) && !hb.has(b, a) {
				races = append(races, [2]int{a, b})
			}
		}
	}
	isCoherent := sequence(hb, eco.maybe()).isIrreflexive()
	isAtomic := rmw.and(sequence(rb, mo)).isEmpty()
	return isCoherent && isAtomic && psc.repeated().isIrreflexive(), races
}

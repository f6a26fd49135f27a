package views

import (
	"cmp"
	"slices"
)

// Twins are threads that were started in the same state, never use their own id, and are joined all at
// once or not at all. Exchanging two maps each run to another, so a state keeps them sorted.

func (w *worker) sortTwins(s *state) {
	for t := len(w.source.Threads) + 1; t < len(s.threads); t++ {
		for at := t; s.threads[at].class != uint8(at); {
			before := at - 1
			for s.threads[before].class != s.threads[at].class {
				before--
			}
			if s.compareTwins(before, at) <= 0 {
				break
			}
			w.exchange(s, before, at)
			at = before
		}
	}
}

func (s *state) compareTwins(a, b int) int {
	if x, y := s.threads[a].at, s.threads[b].at; x != y {
		return cmp.Compare(x.Hash, y.Hash)
	}
	compare := func(x, y set) int {
		return cmp.Or(cmp.Compare(x.a, y.a), cmp.Compare(x.b, y.b), cmp.Compare(x.c, y.c), cmp.Compare(x.d, y.d))
	}
	if order := slices.CompareFunc(s.viewsOfThread(a), s.viewsOfThread(b), compare); order != 0 {
		return order
	}
	return slices.CompareFunc(s.ordersOfThread(a), s.ordersOfThread(b), compare)
}

func (w *worker) exchange(s *state, a, b int) {
	w.slots = append(append(w.slots[:0], s.viewsOfThread(a)...), s.viewsOfThread(b)...)
	split := len(s.viewsOfThread(a))
	s.setViews(a, w.slots[split:])
	s.setViews(b, w.slots[:split])
	x, y := &s.threads[a], &s.threads[b]
	x.first, y.first = y.first, x.first
	*x, *y = *y, *x
	for i, mine := 0, s.ordersOfThread(a); i < len(mine); i++ {
		theirs := s.ordersOfThread(b)
		mine[i], theirs[i] = theirs[i], mine[i]
	}
	for i := range s.nodes {
		n := &s.nodes[i]
		if int(n.thread) == a || int(n.thread) == b {
			n.thread = int8(a+b) - n.thread
		}
		if n.reservers>>a&1 != n.reservers>>b&1 {
			n.reservers ^= 1<<a | 1<<b
		}
	}
}

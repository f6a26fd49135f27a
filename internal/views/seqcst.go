package views

import (
	"slices"

	"fender/internal/views/local"
	"fender/lang"
)

// RC11 asks that a relation psc among the seq_cst events has no cycle. States merge, so what that
// needs of the past must be in the state.
//
// A new event gets an edge to an old one only by reading a stale write, or by writing into the middle
// of a history. Call what lies beyond such an edge the target of the next write w: the seq_cst writes
// from w on, and the fences that any write from w on happens before. An edge that starts at a fence
// also reaches w's second target, the fences that a read of those writes happens before.
//
// So all that matters of a seq_cst event is the set of targets that reach it. That set is an order, and
// w's two bits in it stand for its two targets. A new edge closes a cycle if its source's order has its
// target. Otherwise each order that has the target gains the source's.

// The orders of a clock.
const (
	fenced       = iota // of the seq_cst fences that happen before
	reachesFence        // what a fence here would have
	reachesApart        // of the accesses that happen before, by way of a later event at another address

	ordersPerClock
)

// The further orders of a thread. A run is its latest accesses, as far back as they have one address.
const (
	ownAccesses = clocksPerThread*ordersPerClock + iota
	beforeRun   // reachesApart, at the last event before the run

	ordersPerThread
)

// The further orders of a node.
const (
	reachesWrite = ordersPerClock + iota // of all that has an edge to a seq_cst write in its place; of an orderMark, its own
	reachesNext                          // the same for the next write
	fencedAt                             // of the fences that have an edge to the second target of a read of it
	fencedNext                           // the same for the next write

	ordersPerNode
)

// enterEvent notes that the thread is at an event with an address, or with none if that is 0.
func (w *worker) enterEvent(s *state, at *local.State, addr int64) {
	t := w.mover(s)
	if !w.code.HasSeqCst || addr != 0 && addr == t.run && !at.Intervenes {
		return
	}
	orders := s.ordersOfThread(w.turn.thread)
	orders[beforeRun] = orders[reachesApart]
	orders[reachesApart].add(orders[ownAccesses])
	t.run = addr
}

// ownOrder is what reaches a seq_cst access through its own thread.
func ownOrder(orders []set) set { return orders[ownAccesses].or(orders[beforeRun]).or(orders[fenced]) }

func (w *worker) orderRead(s *state, m *move, mode lang.Mode) bool {
	orders := s.ordersOfThread(w.turn.thread)
	source := orders[fenced]
	if mode == lang.SeqCst {
		source = ownOrder(orders)
	}
	for _, p := range m.picks {
		if p.entry != none {
			orders[reachesFence].add(s.secondTargets(p.entry).or(s.ordersOf(p.entry)[fencedAt]))
		}
		if mode == lang.SeqCst {
			source.add(w.sameCellOrder(s, p))
		}
	}
	for i := range m.picks {
		if p := &m.picks[i]; p.entry != none || !source.isEmpty() && w.byOthers(p.cell)&anyWrite != 0 {
			s.withEntry(p)
		}
	}
	return w.addSource(s, m, mode, source, func(i int) index { return m.picks[i].entry })
}

func (s *state) secondTargets(n index) set {
	if s.shift == 0 {
		return set{}
	}
	return s.viewsOf(n)[entryView].shadow()
}

// sameCellOrder is what reaches a seq_cst read from the accesses of its cell that happen before it. If it
// reads a seq_cst write, they all reach that. Otherwise it takes marks to tell which they are, and the
// cell is mixed.
func (w *worker) sameCellOrder(s *state, p pick) (order set) {
	if p.entry == none {
		return order
	}
	reaching := s.ordersOf(p.entry)[reachesWrite]
	switch {
	case s.nodes[p.entry].flags&isSeqCst != 0:
		return reaching
	case w.isMixed(p.cell):
		now := s.viewsOfThread(w.turn.thread)[current]
		for i, n := range s.nodes {
			if n.kind == orderMark && n.cell == p.cell.id && now.meets(s.bit(index(i))) {
				order.add(s.ordersOf(index(i))[reachesWrite])
			}
		}
	case !reaching.isEmpty():
		w.surprise(surprise{cell: p.cell, kind: mixedOrders})
	}
	return order
}

func (w *worker) isMixed(c *cell) bool { return c.family.isMixed }

// predecessors is what has an edge to a write: all sources, and those that are fences.
type predecessors struct{ all, fences set }

func (s *state) orderedBefore(picks []pick) (before predecessors) {
	for _, p := range picks {
		if p.entry != none && s.ordersEach > 0 {
			before.all.add(s.ordersOf(p.entry)[reachesNext])
			before.fences.add(s.ordersOf(p.entry)[fencedNext])
		}
	}
	return before
}

func (w *worker) orderWrite(s *state, m *move, nodes []index, before predecessors) bool {
	mode, orders := m.mode(), s.ordersOfThread(w.turn.thread)
	var targets set
	for i, n := range nodes {
		if p := m.picks[i]; w.isContended(p.cell) {
			targets.add(s.upTo(n))
			spread(s.orders, s.bit(p.next), s.bit(n))
			if s.shift > 0 {
				spread(s.orders, s.bit(p.next).shadow(), s.bit(n).shadow())
			}
		}
	}
	source, reaching := orders[fenced], before.all
	if mode == lang.SeqCst {
		source = ownOrder(orders).or(before.all).or(targets)
		reaching = source
	}
	if s.shift > 0 {
		orders[reachesFence].add(before.all.or(targets).or(targets.shadow()))
	}
	for _, n := range nodes {
		own := s.ordersOf(n)
		own[reachesWrite], own[reachesNext] = reaching, before.all
		own[fencedAt], own[fencedNext] = before.fences.or(orders[fenced]), before.fences
		if mode == lang.SeqCst {
			s.nodes[n].flags |= isSeqCst
		}
	}
	return w.addSource(s, m, mode, source, func(i int) index { return nodes[i] })
}

// addSource adds the edges from an access to the later writes of its cells. Place gives the entry that
// it has read or written in each.
func (w *worker) addSource(s *state, m *move, mode lang.Mode, source set, place func(int) index) bool {
	me := w.turn.thread
	fences := s.ordersOfThread(me)[fenced]
	var nexts set
	for _, p := range m.picks {
		nexts.add(s.bit(p.next))
	}
	if source.meets(nexts) || s.shift > 0 && fences.meets(nexts.shadow()) {
		return false
	}
	if !nexts.isEmpty() {
		spread(s.orders, nexts, source)
		spread(s.orders, nexts.shadow().and(s.secondBits()), fences)
	}
	for i, p := range m.picks {
		if place(i) == none {
			continue
		}
		for n := s.newest(p.cell); ; n = s.nodes[n].prev {
			own := s.ordersOf(n)
			own[reachesNext].add(source)
			own[fencedNext].add(fences)
			if n == place(i) {
				break
			}
			own[reachesWrite].add(source)
			own[fencedAt].add(fences)
		}
	}
	if mode == lang.SeqCst {
		orders := s.ordersOfThread(me)
		orders[ownAccesses].add(source)
		if s.shift > 0 {
			orders[reachesFence].add(source)
		}
		w.markOrder(s, m, source)
	}
	return true
}

// secondBits is the set of all bits that stand for second targets.
func (l *layout) secondBits() set {
	odd := uint64(l.shift) * 0xaaaa_aaaa_aaaa_aaaa
	return set{odd, odd, odd, odd}
}

// markOrder leaves a seq_cst access's order on those of its cells that are mixed.
func (w *worker) markOrder(s *state, m *move, order set) {
	me := w.turn.thread
	for _, p := range m.picks {
		if !w.isMixed(p.cell) || order.isEmpty() {
			continue
		}
		// A mark that no other clock has yet can stand for both accesses.
		mark := none
		for i, n := range s.nodes {
			if n.kind == orderMark && n.cell == p.cell.id && int(n.thread) == me && w.isKnownOnlyTo(s, me, index(i)) {
				mark = index(i)
			}
		}
		if mark == none {
			mark = s.addNode(node{kind: orderMark, cell: p.cell.id, prev: none, thread: int8(me)})
		}
		s.ordersOf(mark)[reachesWrite].add(order)
		s.viewsOfThread(me)[current].add(s.bit(mark))
	}
}

// isKnownOnlyTo overlooks the threads that wait to join this one, since they will come to know all that it does.
func (w *worker) isKnownOnlyTo(s *state, t int, n index) bool {
	has := s.bit(n).meets
	for other := range s.threads {
		views, at := s.viewsOfThread(other), s.threads[other].at
		switch {
		case other == t:
			views = views[released:]
		case at != nil && at.Kind == local.Join && !w.config.Plain && w.gather(at)>>t&1 != 0:
			continue
		}
		if slices.ContainsFunc(views, has) {
			return false
		}
	}
	return !slices.ContainsFunc(s.views[s.nodeViews:], has)
}

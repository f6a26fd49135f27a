package views

import (
	"math/bits"

	"fender/internal/views/local"
	"fender/lang"
)

// A processor with one memory allows an execution if its events can be put in one order that keeps
// what the thread keeps in order, and puts each read between the write that it reads and the next.
//
// The view of an event is the set of writes that must come before it. A new event can be made to come
// before an old one only by reading a stale write, or by writing into the middle of a history. Either
// puts it before the next write there. That is a cycle if its view has that write. Otherwise each
// view that has that write gains the event's. Package local says what a thread keeps in order.

// The views of an entry.
const (
	entryView   = iota
	readersView // of all reads of it, which come before the next write
	handover    // the first of local.Order.Handover, while the writer may take the value early
)

// The orders of a thread. Reading or writing a cell keeps later accesses of that cell from going
// further back, but puts nothing else before them.
const (
	seen = iota
	written
)

var processorLayout = layout{threadOrders: 2, viewsEach: handover + local.Handovers}

// union returns the view that a mask names.
func union(slots []set, mask local.Mask, m *move) (view set) {
	if mask&local.ReadView != 0 {
		view = m.read
	}
	if mask&local.PickView != 0 {
		view.add(m.picked)
	}
	if mask&local.WriteView != 0 {
		view.add(m.write)
	}
	for rest := uint64(mask) & (uint64(local.ReadView) - 1); rest != 0; rest &= rest - 1 {
		view.add(slots[bits.TrailingZeros64(rest)])
	}
	return view
}

// moveSlots gives a thread the slots of a move's outcome.
func (w *worker) moveSlots(s *state, t int, old []set, m *move) {
	w.slots = w.slots[:0]
	for _, mask := range m.outcome.Slots {
		w.slots = append(w.slots, union(old, mask, m))
	}
	if len(w.passedLoads) > 0 {
		w.slots[local.StoreFloor].add(m.read.and(s.bitsOf(causeMark)))
	}
	s.setViews(t, w.slots)
}

// coherenceForLoads says which of a thread's orders holds its loads back.
func (m *machine) coherenceForLoads() int {
	if m.config.Model.CoherentLoads || m.config.Model.Relaxes&lang.LoadLoad == 0 {
		return seen
	}
	return written
}

func (w *worker) knownOnProcessor(s *state, at *local.State) set {
	mask, coherence := at.ReadAfter, seen
	switch at.Kind {
	case local.Load:
		coherence = w.coherenceForLoads()
	case local.Store, local.Free:
		mask = at.WriteAfter
	}
	return union(s.viewsOfThread(w.turn.thread), mask, &move{}).or(s.ordersOfThread(w.turn.thread)[coherence])
}

func (w *worker) readOnProcessor(s *state, m *move) bool {
	// Each cell's part of the read has a view of its own, since the parts that come from memory need not
	// wait for one that the thread's own store hands over.
	var buffer [16]set
	parts, whole := buffer[:len(m.picks)], union(s.viewsOfThread(w.turn.thread), m.From.ReadAfter, m)
	for i := range m.picks {
		p := &m.picks[i]
		if w.takesEarly(s, m.From, p) {
			p.isForwarded, parts[i] = true, w.takeEarly(s, m, p)
			continue
		}
		whole.add(union(s.viewsOfThread(w.turn.thread), m.From.UnforwardedAfter, m))
		if p.entry != none {
			whole.add(s.viewsOf(p.entry)[entryView])
		}
	}
	marks := w.markRead(s, m).or(w.markPassedLoad(s, m))
	for i := range parts {
		parts[i].add(whole.or(marks))
	}
	for i := range m.picks {
		p := &m.picks[i]
		if p.next != none {
			if parts[i].meets(s.bit(p.next)) {
				return false
			}
			spread(s.views, s.bit(p.next), parts[i])
			spread(parts, s.bit(p.next), parts[i])
		}
		if p.entry != none || !parts[i].isEmpty() && w.usersOf(s, p.cell, anyWrite) != 0 {
			n := s.withEntry(p)
			s.viewsOf(n)[readersView].add(parts[i].without(marks))
			s.ordersOfThread(w.turn.thread)[seen].add(s.upTo(n))
			if m.From.Kind == local.Update { // no load passes an update of its cell, even one that fails
				s.ordersOfThread(w.turn.thread)[written].add(s.upTo(n))
			}
		}
	}
	m.read = unionOf(parts)
	m.picked.add(m.read)
	return true
}

// takesEarly reports whether a read takes its value from the thread's own store, before that performs.
func (w *worker) takesEarly(s *state, at *local.State, p *pick) bool {
	return at.TakesEarly && p.entry != none && int(s.nodes[p.entry].thread) == w.turn.thread
}

// takeEarly returns what such a read stays behind.
func (w *worker) takeEarly(s *state, m *move, p *pick) set {
	handed := s.viewsOf(p.entry)[handover:]
	m.picked.add(handed[local.ForPick])
	if !m.From.Acquires {
		return handed[local.ForRead]
	}
	s.viewsOfThread(w.turn.thread)[local.StoreFloor].add(handed[local.ForStores])
	return handed[local.ForRead].or(handed[local.ForAcquire])
}

func (w *worker) writeOnProcessor(s *state, m *move) bool {
	at, me := m.From, w.turn.thread
	m.write = union(s.viewsOfThread(me), at.WriteAfter, m)
	var nexts, added set
	own := m.write
	for _, p := range m.picks {
		nexts.add(s.bit(p.next))
		if p.entry != none {
			before := s.viewsOf(p.entry)
			m.write.add(before[entryView].or(before[readersView]))
		}
		w.checkGuard(s, p.cell, own)
		if len(w.passedLoads) > 0 {
			w.noteCycles(s, p.cell, own, byWrite)
			m.write.add(w.ownPassedLoads(s, p.cell))
		}
	}
	if m.write.meets(nexts) {
		return false
	}
	var nodes [16]index
	for i := range m.picks {
		nodes[i] = w.insert(s, m, &m.picks[i])
		added.add(s.bit(nodes[i]))
	}
	// An entry that was renewed has the bit of the write that it replaces.
	m.read, m.picked = m.read.without(added), m.picked.without(added)
	marks := w.markWrite(s, m)
	m.write.add(added.or(marks))
	spread(s.views, nexts, m.write)
	coherence := s.ordersOfThread(me)
	for i, n := range nodes[:len(m.picks)] {
		spread(s.orders, s.bit(m.picks[i].next), s.bit(n))
		coherence[seen].add(s.upTo(n))
		coherence[written].add(s.upTo(n))
		views := s.viewsOf(n)
		views[entryView].add(m.write)
		if at.GivesEarly {
			s.nodes[n].thread = int8(me)
			for k, mask := range at.Handover {
				views[handover+k] = union(s.viewsOfThread(me), mask, m)
			}
		}
	}
	w.noteValues(s, m)
	if len(w.passedLoads) > 0 && mayNotWrite(at.Instr) {
		m.write = m.write.without(s.bitsOf(passMark))
	}
	return true
}

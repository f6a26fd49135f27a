package views

import (
	"fender/internal/views/local"
	"fender/lang"
)

// These are the rules of RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017), but for seq_cst.
//
// A clock is a view: the writes and the marks that happen before some point, with the writes that reads
// before that point have seen. A release stores the thread's clock with the write, and an acquire
// that reads the write joins it to its own.

// The clocks of a thread.
const (
	current  = iota
	acquired // by its next acquire fence
	released // by its last release fence

	clocksPerThread
)

// An entry has its entryView, which here is only the writes that it overwrites or is a part of, and a clock.
const entryClock = 1

func languageLayout(code *local.Code) layout {
	l := layout{threadViews: clocksPerThread, viewsEach: 2}
	if code.HasSeqCst {
		l.threadOrders, l.ordersEach = ordersPerThread, ordersPerNode
	}
	if code.HasSeqCstFence {
		l.shift = 1
	}
	return l
}

// A clock points into a state, and is valid until that gains a node.
type clock struct {
	view   *set
	orders []set // empty if nothing is seq_cst
}

func (s *state) clockOfThread(t, which int) clock {
	c := clock{view: &s.viewsOfThread(t)[which]}
	if s.threadOrders > 0 {
		c.orders = s.ordersOfThread(t)[which*ordersPerClock:][:ordersPerClock]
	}
	return c
}

func (s *state) clockOf(n index) clock {
	c := clock{view: &s.viewsOf(n)[entryClock]}
	if s.ordersEach > 0 {
		c.orders = s.ordersOf(n)[:ordersPerClock]
	}
	return c
}

func (c clock) join(other clock) {
	c.view.add(*other.view)
	for i := range c.orders {
		c.orders[i].add(other.orders[i])
	}
}

// mode is that of the access as it turns out.
func (m *move) mode() lang.Mode {
	if in := m.From.Instr; in.Op == lang.Cas && m.outcome != nil && !m.outcome.Writes && in.Failure != lang.Native {
		return in.Failure
	}
	return m.From.Instr.Mode
}

func (w *worker) readInLanguage(s *state, m *move) bool {
	me, mode := w.turn.thread, m.mode()
	w.enterEvent(s, m.From, m.From.Addr)
	now := s.clockOfThread(me, current)
	var nexts set
	for _, p := range m.picks {
		if p.entry == none {
			continue
		}
		nexts.add(s.bit(p.next))
		now.view.add(s.viewsOf(p.entry)[entryView])
		switch {
		case mode.Acquires():
			now.join(s.clockOf(p.entry))
		case mode.IsAtomic() && w.code.HasAcquireFence:
			s.clockOfThread(me, acquired).join(s.clockOf(p.entry))
		}
	}
	if now.view.meets(nexts) {
		return false
	}
	marks := w.markRead(s, m)
	s.viewsOfThread(me)[current].add(marks)
	return !w.code.HasSeqCst || w.orderRead(s, m, mode)
}

func (w *worker) writeInLanguage(s *state, m *move) bool {
	me, mode := w.turn.thread, m.mode()
	if m.From.Kind == local.Store {
		w.enterEvent(s, m.From, m.From.Addr)
	}
	var view, nexts set
	for _, p := range m.picks {
		nexts.add(s.bit(p.next))
		if p.entry != none {
			view.add(s.viewsOf(p.entry)[entryView])
		}
	}
	if view.meets(nexts) {
		return false
	}
	before := s.orderedBefore(m.picks)
	var nodes [16]index
	for i := range m.picks {
		nodes[i] = w.insert(s, m, &m.picks[i])
		view.add(s.bit(nodes[i]))
	}
	spread(s.views, nexts, view)
	marks := w.markWrite(s, m)
	s.viewsOfThread(me)[current].add(view.or(marks))
	for _, n := range nodes[:len(m.picks)] {
		s.viewsOf(n)[entryView] = view
	}
	if w.code.HasSeqCst && !w.orderWrite(s, m, nodes[:len(m.picks)], before) {
		return false
	}
	for i, p := range m.picks {
		// Whoever reads a cell that is not contended has all that the writer had.
		if mode.IsAtomic() && w.isContended(p.cell) {
			w.release(s, m, p, nodes[i])
		}
	}
	return true
}

// release gives an atomic write the clocks of the release sequences that it is in.
func (w *worker) release(s *state, m *move, p pick, n index) {
	me, from := w.turn.thread, released
	if m.mode().Releases() {
		from = current
	}
	s.clockOf(n).join(s.clockOfThread(me, from))
	if m.From.Kind == local.Update {
		s.clockOf(n).join(s.clockOf(p.entry))
	}
	if w.config.Model.Language != "rc11" {
		return
	}
	// Until C++20, a release covered the thread's later stores to the same cell as well.
	head := s.findMark(headMark, p.cell, me, 0)
	if from == current {
		if head == none {
			head = s.addNode(node{kind: headMark, cell: p.cell.id, prev: none, thread: int8(me)})
		}
		s.clockOf(head).join(s.clockOfThread(me, current))
	} else if head != none {
		s.clockOf(n).join(s.clockOf(head))
	}
}

func (w *worker) fence(s *state, at *local.State) {
	me, mode := w.turn.thread, at.Instr.Mode
	w.enterEvent(s, at, 0)
	now := s.clockOfThread(me, current)
	if mode.Acquires() {
		now.join(s.clockOfThread(me, acquired))
	}
	if mode == lang.SeqCst {
		now.orders[fenced].add(now.orders[reachesFence])
	}
	if mode.Releases() {
		s.clockOfThread(me, released).join(now)
	}
}

// synchronising notes an op that touches no cell, but is an event to the language.
func (w *worker) synchronising(s *state, at *local.State) {
	if w.isLanguage {
		w.enterEvent(s, at, 0)
	}
}

// noteCall keeps, for each call of the client, the set of those whose return happens before it begins.
func (w *worker) noteCall(s *state, at *local.State) {
	call, now := at.Instr.Index, &s.viewsOfThread(w.turn.thread)[current]
	if at.Kind == local.Return {
		c := w.returnedCell(call)
		s.setLatest(c, 1)
		bit := s.bit(s.addNode(node{kind: returnMark, cell: c.id, prev: none, thread: nobody}))
		s.viewsOfThread(w.turn.thread)[current].add(bit)
		return
	}
	var before int64
	for other := range w.source.Calls {
		c := w.returnedCell(other)
		hasReturned, _ := s.latest(c)
		if mark := s.findMark(returnMark, c, nobody, 0); mark == none || now.meets(s.bit(mark)) {
			before |= hasReturned << other
		}
	}
	s.setLatest(w.beforeCell(call), before)
}

func (m *machine) returnedCell(call int) *cell { return m.memory.hidden(2 * call) }
func (m *machine) beforeCell(call int) *cell   { return m.memory.hidden(2*call + 1) }

package views

// An exclusive store succeeds only if no other thread's write lies between it and the one that its load
// read. So that write is marked as reserved, and so is each of the thread's own that follows it directly.

func (w *worker) reserve(s *state, m *move) {
	me := uint64(1) << w.turn.thread
	s.unreserve(me, nil)
	for i := range m.picks {
		s.nodes[s.withEntry(&m.picks[i])].reservers |= me
	}
}

// unreserve drops some threads' reservations of one cell, or of all if that is nil.
func (s *state) unreserve(threads uint64, c *cell) {
	for i := range s.nodes {
		if c == nil || s.nodes[i].cell == c.id {
			s.nodes[i].reservers &^= threads
		}
	}
}

// moveReservations follows a write that has been put into a history as node n.
func (w *worker) moveReservations(s *state, m *move, p *pick, n index) {
	me, before := uint64(1)<<w.turn.thread, s.nodes[p.entry].reservers
	if p.next != none && !p.fulfils {
		s.unreserve(before&s.nodes[p.next].reservers&^me, p.cell)
	}
	switch {
	case m.From.Instr.Exclusive:
		for e := p.entry; s.nodes[e].prev != none && s.nodes[s.nodes[e].prev].reservers&me != 0; e = s.nodes[e].prev {
			s.nodes[e].flags |= isAttached
		}
		s.unreserve(me, p.cell)
	case before&me != 0:
		s.nodes[n].reservers |= me
	case m.From.Reserved != 0:
		s.unreserve(me, p.cell)
	}
}

package views

import "fender/internal/views/local"

// An access that a later one may clash with leaves a mark: a node that goes into the views of all that
// comes after it. Two accesses clash if the later lacks the earlier's mark, and either one frees the
// object, or under a language's model one writes and one is plain. A write to a cell that is not
// contended needs none: an access that lacks the write itself is a surprise.

// A clash names the earlier of the two accesses.
type clash struct {
	cell   *cell
	thread int // its name
	use    use // 0 if it is the allocation
}

// rivalsOf returns the uses that would clash with one.
func (w *worker) rivalsOf(u use) use {
	switch u &^= readsGuarded; {
	case !w.isLanguage:
		return frees
	case u == writesPlainly:
		return frees | anyRead | anyWrite
	case u == readsPlainly:
		return frees | anyWrite
	case u == writes:
		return frees | readsPlainly | writesPlainly
	}
	return frees | writesPlainly
}

// askersOf returns the uses that look for the mark of one.
func (w *worker) askersOf(u use) use { return w.rivalsOf(u) | anyWrite*use(truth(u&readsGuarded != 0)) }

func (w *worker) needsMark(u use, c *cell) bool {
	return w.byOthers(c)&w.askersOf(u) != 0 && (u&anyRead != 0 || w.isContended(c))
}

// involvesMarks reports whether an access that writes nothing could clash, now or later.
func (w *worker) involvesMarks(s *state, to *target) bool {
	for _, c := range to.cells {
		if w.isLanguage && c.isAllocated && (c.startsSet || w.program.IsRacySize(local.SizeOf(c.addr))) {
			return true
		}
		if w.needsMark(w.readUse(w.mover(s).at, to.use, c), c) || to.use&anyWrite != 0 && w.needsMark(to.use&anyWrite, c) {
			return true
		}
		for i := range s.nodes {
			if n := &s.nodes[i]; n.kind == accessMark && n.cell == c.id && w.rivalsOf(n.use)&to.use != 0 {
				return true
			}
		}
	}
	return false
}

func (w *worker) markRead(s *state, m *move) (marks set) {
	u := w.useOf(&m.From.Op)
	for _, p := range m.picks {
		marks.add(w.mark(s, m, p.cell, w.readUse(m.From, u, p.cell)))
	}
	return marks
}

func (w *worker) markWrite(s *state, m *move) (marks set) {
	u := w.useOf(&m.From.Op) & anyWrite
	for _, p := range m.picks {
		marks.add(w.mark(s, m, p.cell, u))
	}
	return marks
}

// mark leaves a mark on a cell if an access needs one, and returns it. It replaces the thread's last of its kind.
func (w *worker) mark(s *state, m *move, c *cell, u use) set {
	if !w.needsMark(u, c) {
		return set{}
	}
	n := s.findMark(accessMark, c, w.turn.thread, u)
	if n == none {
		n = s.addNode(node{kind: accessMark, cell: c.id, prev: none, thread: int8(w.turn.thread), use: u})
	} else {
		s.replace(n, s.nodes[n])
	}
	m.hasMarked = true
	return s.bit(n)
}

// checkRaces looks for an earlier access that a move races with, once it has performed.
func (w *worker) checkRaces(s *state, m *move, to *target) {
	u := to.use & anyRead
	if m.outcome != nil && m.outcome.Writes {
		u = to.use
	}
	view := s.viewsOfThread(w.turn.thread)[current]
	for _, c := range to.cells {
		found := w.findClash(s, view, u, func(marked int32) bool { return marked == c.id })
		if found == nil {
			found = w.checkBirth(s, m)
		}
		if u&anyWrite != 0 && (found == nil || w.config.Lenient) {
			w.checkGuard(s, c, view)
		}
		switch {
		case found == nil:
		case w.config.Lenient:
			w.isRacy = true
		default:
			m.clash = found
		}
	}
}

func (w *worker) findClash(s *state, view set, u use, isTouched func(cell int32) bool) *clash {
	for i := range s.nodes {
		n := &s.nodes[i]
		if n.kind != accessMark || int(n.thread) == w.turn.thread || !isTouched(n.cell) || view.meets(s.bit(index(i))) {
			continue
		}
		if w.rivalsOf(n.use)&u != 0 {
			return &clash{w.memory.at(n.cell), int(s.threads[n.thread].name), n.use}
		}
	}
	return nil
}

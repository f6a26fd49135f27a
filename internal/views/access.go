package views

import (
	"slices"

	"fender/internal/views/local"
	"fender/lang"
	"fender/rlx"
)

// A pick is a place in the history of a cell. An access reads the write there, and its own comes just after.
type pick struct {
	cell        *cell
	entry, next index // entry is none if the cell needs no node
	depth       int   // how many writes are newer
	value       int64
	isUnset     bool
	isPromise   bool // the access reads a write that has yet to be made after the entry
	fulfils     bool // its write is next, which was promised
	isForwarded bool
}

// access takes a load, a store or an update in every way.
func (w *worker) access(s *state, c course) {
	t := w.mover(s)
	to := *w.targetOf(t)
	if life := to.cells[0].life; life != nil {
		if isFreed, _ := s.latest(life); isFreed != 0 {
			m := move{picks: lastWrites(to.cells), writes: t.at.Kind == local.Store, clash: &clash{cell: life, use: frees}}
			w.failOp(w.clone(s), useAfterFree(life), m, c)
			return
		}
	}
	for _, touched := range to.cells {
		if !w.isContended(touched) {
			w.noteAttempt(s, touched, !c.isEager && t.at.Kind != local.Load)
		}
		if len(w.passedLoads) > 0 && t.at.Kind != local.Load && isUpdate(t.at) {
			w.noteCycles(s, touched, union(s.viewsOfThread(w.turn.thread), t.at.WriteAfter, &move{}), byUpdate)
		}
	}
	first := len(w.picks)
	w.picks = append(w.picks, make([]pick, len(to.cells))...)
	w.pickCells(s, &to, w.known(s, t.at), first, 0, c)
	w.picks = w.picks[:first]
}

// lastWrites returns picks of the last writes, which are good only for the record.
func lastWrites(cells []*cell) (picks []pick) {
	for _, c := range cells {
		picks = append(picks, pick{cell: c})
	}
	return picks
}

// known is the writes that keep an access from going further back than they are.
func (w *worker) known(s *state, at *local.State) set {
	if w.isLanguage {
		return s.viewsOfThread(w.turn.thread)[current]
	}
	return w.knownOnProcessor(s, at)
}

// pickCells tries each place in the histories of the cells from the i-th on. The picks so far start at first.
func (w *worker) pickCells(s *state, to *target, known set, first, i int, c course) {
	if i == len(to.cells) {
		w.tryPicks(s, to, first, c)
		return
	}
	start := len(w.picks)
	w.listPicks(s, to.cells[i], known)
	n := len(w.picks) - start
	for k, from := 0, w.firstOf(n); k < n && !w.isOver(); k++ {
		w.picks[first+i] = w.picks[start+(from+k)%n]
		w.pickCells(s, to, known, first, i+1, c)
	}
	w.picks = w.picks[:start]
}

// listPicks appends the places that an access may take in one history, the newest first.
func (w *worker) listPicks(s *state, c *cell, known set) {
	p := pick{cell: c, entry: s.newest(c), next: none}
	for {
		if p.entry == none {
			value, isSet := s.latest(c)
			p.value, p.isUnset = value, !isSet
		} else {
			p.value, p.isUnset = s.nodes[p.entry].value, s.nodes[p.entry].flags&isUnset != 0
		}
		if w.promised.isEmpty() {
			w.picks = append(w.picks, p)
		} else {
			w.listWithPromises(s, p)
		}
		if p.entry == none || known.meets(s.bit(p.entry)) {
			return
		}
		n := &s.nodes[p.entry]
		if n.flags&isRepeat != 0 {
			w.surprise(surprise{cell: c, kind: missedRepeat})
		}
		if n.flags&isCut != 0 {
			w.contend(c, contentionOf(w.mover(s).at.Instr))
			if w.isLanguage && !w.isContended(c) { // the write has no clock, so all that follows would look racy
				w.picks = w.picks[:len(w.picks)-1]
			}
		}
		if n.prev == none {
			return
		}
		p.entry, p.next, p.depth = n.prev, p.entry, p.depth+1
	}
}

// tryPicks takes an access at the places that have been picked.
func (w *worker) tryPicks(s *state, to *target, first int, c course) {
	at, picks := w.mover(s).at, w.picks[first:first+len(to.cells)]
	step, isUnset, isStale := w.stepFrom(s), false, false
	for _, p := range picks {
		isStale = isStale || p.next != none || p.isPromise
		step.Overlooks = step.Overlooks || p.isPromise
		if at.Kind != local.Store {
			p.cell.place(&step.Found, at.Addr, p.value)
			isUnset = isUnset || p.isUnset
		}
	}
	if isUnset && !at.Instr.Copies {
		if next, m := w.clone(s), (move{Step: step, picks: slices.Clone(picks)}); w.perform(next, &m, to, &c) {
			w.failOp(next, rlx.UninitialisedRead, m, c)
		}
		return
	}
	outcomes := w.interpreter.Outcomes(step)
	if len(outcomes) == 0 && !isStale {
		w.wait(s, c)
	}
	c.stale += truth(isStale)
	for i, from := 0, w.firstOf(len(outcomes)); i < len(outcomes) && !w.isOver(); i++ {
		outcome, way := &outcomes[(from+i)%len(outcomes)], c
		way.stale += truth(outcomes[0].Writes && !outcome.Writes)
		w.tryOutcome(s, to, move{Step: step, outcome: outcome}, first, way)
	}
}

func (w *worker) tryOutcome(s *state, to *target, m move, first int, c course) {
	start := len(w.picks)
	w.picks = append(w.picks, w.picks[first:first+len(to.cells)]...)
	defer func() { w.picks = w.picks[:start] }()
	m.picks, m.writes = w.picks[start:], m.outcome.Writes
	if !w.fits(s, &m) {
		return
	}
	// An update that writes back what it read, and then starts the same lap again, is as idle as a load.
	if m.writes && m.changesNothing() && w.lapTo(m.outcome.Next) != nil {
		m.writes = w.lapTo(m.outcome.Next).loud != c.loud
	}
	if !m.writes && !w.involvesMarks(s, to) && w.closesIdleLap(m.outcome.Next, c) {
		w.cover(m.From, m.outcome)
		return
	}
	next := w.clone(s)
	switch {
	case !w.perform(next, &m, to, &c):
		w.used -= truth(next != s)
	case m.clash != nil:
		w.failOp(next, rlx.NoFault, m, c)
	default:
		w.finish(next, &m, c)
	}
}

// changesNothing reports whether a move is an update that writes back what it read.
func (m *move) changesNothing() bool {
	if !isUpdate(m.From) {
		return false
	}
	for _, p := range m.picks {
		if p.isUnset || p.fulfils || p.value != p.cell.part(m.outcome.Written, m.From.Addr) {
			return false
		}
	}
	return true
}

// fits reports whether the histories have room for a move's write.
func (w *worker) fits(s *state, m *move) bool {
	for _, p := range m.picks {
		switch {
		case p.fulfils && (!m.writes || s.nodes[p.next].value != p.cell.part(m.outcome.Written, m.From.Addr)):
			return false
		case !m.writes:
		case p.next != none && s.nodes[p.next].flags&isAttached != 0:
			return false
		case m.From.Instr.Exclusive && (p.entry == none || s.nodes[p.entry].reservers&(1<<w.turn.thread) == 0):
			return false
		}
	}
	return true
}

// perform applies an access to memory. It reports false if the model forbids that.
func (w *worker) perform(s *state, m *move, to *target, c *course) bool {
	at, ok := m.From, true
	if at.Kind != local.Store {
		w.makePromises(s, m)
		if w.isLanguage {
			ok = w.readInLanguage(s, m)
		} else {
			ok = w.readOnProcessor(s, m)
		}
		if at.Instr.Exclusive && at.Instr.Op == lang.Load {
			w.reserve(s, m)
		}
	}
	if ok && m.writes {
		w.noteWrite(s, m, c)
		if w.isLanguage {
			ok = w.writeInLanguage(s, m)
		} else {
			ok = w.writeOnProcessor(s, m)
		}
	} else {
		m.write = m.read
	}
	if ok && w.isLanguage {
		w.checkRaces(s, m, to)
	}
	c.effects += truth(m.hasMarked)
	return ok
}

func (w *worker) noteWrite(s *state, m *move, c *course) {
	c.effects += truth(!m.changesNothing())
	if slices.ContainsFunc(m.picks, func(p pick) bool { return w.isContended(p.cell) }) || w.takesOneStep {
		c.isEager = true
		c.loud++
		isSame := !slices.ContainsFunc(m.picks, func(p pick) bool {
			latest, _ := s.latest(p.cell)
			return latest != p.cell.part(m.outcome.Written, m.From.Addr)
		})
		w.turn.rewrites = w.turn.rewrites || isSame
	}
}

// withEntry returns the node of a pick's write, which it makes if there is none.
func (s *state) withEntry(p *pick) index {
	if p.entry == none {
		p.entry = s.materialise(p.cell)
	}
	return p.entry
}

// insert puts a move's write into one history, just after the pick, and returns its node. Its sets are
// empty, unless it was promised.
func (w *worker) insert(s *state, m *move, p *pick) index {
	value, me := p.cell.part(m.outcome.Written, m.From.Addr), uint64(1)<<w.turn.thread
	added := node{value: value, cell: p.cell.id, prev: none, thread: nobody}
	if isUpdate(m.From) {
		added.flags = isAttached
	}
	var n index
	switch {
	case p.fulfils:
		n, added.prev, added.reservers, added.number = p.next, p.entry, s.nodes[p.next].reservers, s.nodes[p.next].number
		added.row = s.nodes[n].row
		s.nodes[n] = added
	case !w.isContended(p.cell):
		n, added.flags = s.withEntry(p), isCut
		if !m.From.Instr.Exclusive {
			added.reservers = s.nodes[n].reservers & me
		}
		s.replace(n, added)
		s.setLatest(p.cell, value)
		return n
	default:
		added.prev = s.withEntry(p)
		n = s.link(added, p)
	}
	w.moveReservations(s, m, p, n)
	if w.takesForRepeat(s, m, p, value) {
		s.nodes[n].prev, s.nodes[n].flags = none, isCut|isRepeat
	}
	return n
}

// link adds an entry between those of a pick.
func (s *state) link(added node, p *pick) index {
	n := s.addNode(added)
	if p.next != none {
		s.nodes[p.next].prev = n
		return n
	}
	s.setLatest(p.cell, added.value)
	s.content(p.cell).entries = n + 1
	return n
}

// upTo is the set of an entry and of those before it in its history.
func (s *state) upTo(n index) (entries set) {
	for ; n != none; n = s.nodes[n].prev {
		if s.nodes[n].flags&isShared == 0 { // or it would vouch for other cells
			entries.add(s.bit(n))
		}
	}
	return entries
}

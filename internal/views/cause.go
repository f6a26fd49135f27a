package views

import (
	"slices"

	"fender/internal/views/local"
	"fender/lang"
)

// A load needs a promise only if the write that it reads follows from it: by a store that passes it, and
// from there by reads and program order. A run without the promise shows that too, as the load can
// read an older write there.
//
// So a load that a store can pass leaves a pair of marks. The first goes wherever the load's view goes, to
// all that must wait for the load. The second, its cause, also goes to each later store of a thread
// that has read it. A write to the load's cell that has the cause and not the first mark closes a cycle.
//
// Of the passed loads on a cycle, nothing on it waits for the one that performs last. So it is enough to
// follow a cause for as long as something has it without the first mark.

// A cycle says what has closed one.
type cycle uint8

const (
	byWrite cycle = 1 << iota
	byUpdate
)

// causeOf returns the second node of a passMark's pair.
func causeOf(mark index) index { return mark + 1 }

// markPassedLoad leaves the marks of a read that a store can pass, and returns them.
func (w *worker) markPassedLoad(s *state, m *move) (marks set) {
	number := w.passedNumber(m.From)
	for _, p := range m.picks {
		if number == 0 || w.byOthers(p.cell)&anyWrite == 0 {
			continue
		}
		mark := node{kind: passMark, cell: p.cell.id, prev: none, thread: int8(w.turn.thread), value: number}
		if isUpdate(m.From) {
			mark.use = writes
		}
		n := index(slices.IndexFunc(s.nodes, func(n node) bool {
			return n.kind == passMark && n.cell == mark.cell && n.thread == mark.thread && n.value == number
		}))
		if n == none {
			n = s.addNode(mark)
			mark.kind = causeMark
			s.addNode(mark)
		} else {
			s.replace(n, mark) // the cause stays, and stands for both reads
		}
		marks.add(s.bit(n).or(s.bit(causeOf(n))))
	}
	return marks
}

// mayNotWrite reports whether an access writes only if it finds the right value. A promise can change that,
// so what waits for the write does not count as waiting for a passed load.
func mayNotWrite(in *lang.Instr) bool { return in.Op == lang.Cas && !in.Blocks }

// ownPassedLoads returns the marks of the thread's loads of a cell. No write of its own to that cell passes them.
func (w *worker) ownPassedLoads(s *state, c *cell) (marks set) {
	for i := range s.nodes {
		if n := &s.nodes[i]; n.kind == passMark && n.cell == c.id && int(n.thread) == w.turn.thread {
			marks.add(s.bit(index(i)))
		}
	}
	return marks
}

// noteCycles notes the loads that the thread's write could be promised to, given what that waits for.
// If the load is an update, the mere attempt at another counts: that may find something else once it goes first.
func (w *worker) noteCycles(s *state, c *cell, behind set, closed cycle) {
	for i := range index(len(s.nodes)) {
		n := &s.nodes[i]
		counts := n.kind == passMark && (closed == byWrite || n.use == writes)
		if counts && n.cell == c.id && int(n.thread) != w.turn.thread && s.carriesCause(behind, i) {
			w.cycles[promisingLoad{n.value, c.addr}] |= closed
		}
	}
}

// carriesCause reports whether a view has the cause of a load, and not its mark.
func (s *state) carriesCause(view set, mark index) bool {
	return view.meets(s.bit(causeOf(mark))) && !view.meets(s.bit(mark))
}

// keepCauses keeps the pairs that could yet close a cycle, once the histories have been cut. It reports
// false if a promise has none left: its load could then have waited for the write.
func (w *worker) keepCauses(s *state) bool {
	f := &w.forgetter
	others := f.kept
	for _, r := range f.roots {
		if s.nodes[r.node].kind == passMark && w.mayCloseCycle(s, r, others) {
			f.kept = append(f.kept, r.node, causeOf(r.node))
			f.telling.add(s.bit(r.node).or(s.bit(causeOf(r.node))))
		}
	}
	return w.promised.isEmpty() || !slices.ContainsFunc(others, func(n index) bool {
		isOfItsCell := func(mark index) bool { return s.nodes[mark].cell == s.nodes[n].cell }
		return s.nodes[n].flags&isPromised != 0 && !slices.ContainsFunc(f.kept[len(others):], isOfItsCell)
	})
}

func (w *worker) mayCloseCycle(s *state, r root, kept []index) bool {
	isWriter := func(t reader) bool {
		return t.thread != int(s.nodes[r.node].thread) && w.ahead(t.outlook, r.cell)&anyWrite != 0 && !t.storeFloor.meets(s.bit(r.node))
	}
	if !slices.ContainsFunc(w.forgetter.readers, isWriter) {
		return false
	}
	for t := range s.threads {
		views := s.viewsOfThread(t)
		if at := s.threads[t].at; s.threads[t].isLive() && s.carriesCause(views[local.StoreFloor], r.node) ||
			at != nil && at.Joinable && s.carriesCause(unionOf(views), r.node) {
			return true
		}
	}
	return slices.ContainsFunc(kept, func(n index) bool {
		return s.nodes[n].kind == entry && s.carriesCause(s.viewsOf(n)[entryView], r.node)
	})
}

package views

import (
	"cmp"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/views/local"
)

// At the end of a turn a state forgets all that can no longer matter, and numbers the rest in one way, so
// that states with the same future are equal. A write is forgotten once every thread that may touch its
// cell has a later one in its view. The oldest write that is left needs no bit, since nobody can go
// back beyond it, and no node either if it has nothing to pass on.

// largestBound is how often a value may stand in one history, unless the user says otherwise.
const largestBound = 24

// A forgetter is the scratch space of that work.
type forgetter struct {
	readers  []reader
	roots    []root
	history  []index
	kept     []index
	telling  set     // the nodes whose bits still tell something
	targets  set     // the entries that have one before them
	numbers  []uint8 // by kept node
	numbered int
	renumber renumbering
	old      state
}

// A reader is a live thread, with what keeps its accesses from going back.
type reader struct {
	*outlook
	thread                int
	loadFloor, storeFloor set // all its later loads and stores come after these
	loads, stores         set // and go no further back than these
	touches               set // the entries of the cells that it may touch
}

// A root is the newest entry of a history, or a mark.
type root struct {
	cell *cell
	node index
	rank int64
}

// settle brings a state to its canonical form. It reports false if the state can lead to no run.
func (w *worker) settle(s *state) bool {
	w.startPhase(s)
	w.absorb(s)
	f := &w.forgetter
	w.findReaders(s)
	w.findRoots(s)
	promises := s.promises()
	for longest := s.capacity(); ; longest = longest * 3 / 4 {
		f.kept, f.telling, f.targets = f.kept[:0], set{}, set{}
		for _, r := range f.roots {
			if kind := s.nodes[r.node].kind; kind != entry && kind != passMark {
				w.keepMark(s, r)
			} else if kind == entry && !w.keepHistory(s, r, promises, max(longest, 1)) {
				return false
			}
		}
		if len(w.passedLoads) > 0 && !w.keepCauses(s) {
			return false
		}
		w.dropIdleNodes(s)
		w.tidyThreads(s)
		if w.chooseNumbers(s) {
			break
		}
		if longest <= 1 {
			w.fail(limit.Errorf("threads differ in which of more than %d accesses they have seen, which is more than a state can hold", w.room))
			return false
		}
		w.isHeld = true
	}
	w.renumber(s)
	w.sortTwins(s)
	return true
}

func (w *worker) findReaders(s *state) {
	f := &w.forgetter
	f.readers = f.readers[:0]
	var idle uint64
	for t := range s.threads {
		if at := s.threads[t].at; at != nil && at.Reserved == 0 {
			idle |= 1 << t
		}
		if !s.threads[t].isLive() {
			continue
		}
		r, views := reader{outlook: w.outlookOf(&s.threads[t]), thread: t}, s.viewsOfThread(t)
		if w.isLanguage {
			r.loadFloor, r.storeFloor, r.loads, r.stores = views[current], views[current], views[current], views[current]
		} else {
			coherence := s.ordersOfThread(t)
			r.loadFloor, r.storeFloor = views[local.LoadFloor], views[local.StoreFloor]
			r.loads, r.stores = r.loadFloor.or(coherence[w.coherenceForLoads()]), r.storeFloor.or(coherence[seen])
		}
		f.readers = append(f.readers, r)
	}
	s.unreserve(idle, nil)
}

func (w *worker) findRoots(s *state) {
	f := &w.forgetter
	f.roots = f.roots[:0]
	for i := range s.nodes {
		n := &s.nodes[i]
		switch {
		case n.kind == removed, n.kind == causeMark:
		case n.kind != entry:
			f.roots = append(f.roots, root{w.memory.at(n.cell), index(i), n.value<<24 | int64(n.kind)<<16 | int64(uint8(n.thread))<<8 | int64(n.use)})
		case s.values[n.cell].entries == index(i)+1:
			f.roots = append(f.roots, root{cell: w.memory.at(n.cell), node: index(i)})
		}
	}
	slices.SortFunc(f.roots, func(a, b root) int {
		if a.cell.addr != b.cell.addr {
			return cmp.Compare(a.cell.addr, b.cell.addr)
		}
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.node, b.node))
	})
}

// keepMark keeps a mark that some thread may yet ask about.
func (w *worker) keepMark(s *state, r root) {
	f, n, bit := &w.forgetter, &s.nodes[r.node], s.bit(r.node)
	isAsked := slices.ContainsFunc(f.readers, func(t reader) bool {
		isOwn := t.thread == int(n.thread)
		switch ahead := w.ahead(t.outlook, r.cell); n.kind {
		case accessMark:
			return !isOwn && ahead&w.askersOf(n.use) != 0 && !t.storeFloor.meets(bit)
		case orderMark:
			return ahead&readsSeqCst != 0
		case headMark:
			return isOwn && ahead&writes != 0
		}
		return !t.loads.meets(bit)
	})
	if isAsked {
		f.kept = append(f.kept, r.node)
		if n.kind != headMark {
			f.telling.add(bit)
		}
	}
}

// keepHistory keeps the writes to a cell that some thread may yet read, or write after. It reports
// false if one of them was promised, and can no longer be made.
func (w *worker) keepHistory(s *state, r root, promises set, longest int) bool {
	f := &w.forgetter
	history, entries := f.history[:0], set{}
	for n := r.node; n != none; n = s.nodes[n].prev {
		history = append(history, n)
		entries.add(s.bit(n))
	}
	f.history = history
	// depthFor counts the writes that an access may read, and one more if it lacks even the oldest.
	depthFor := func(known set) int {
		for i, n := range history {
			if known.meets(s.bit(n)) {
				return i + 1
			}
		}
		return len(history) + 1
	}
	var uses use
	depth, writerDepth, forLoads, forStores := 0, 0, fullSet, fullSet
	for i := range f.readers {
		t := &f.readers[i]
		ahead := w.ahead(t.outlook, r.cell)
		if ahead&anyRead != 0 {
			depth, forLoads = max(depth, depthFor(t.loads)), forLoads.and(t.loadFloor)
		}
		if ahead&anyWrite != 0 || ahead&frees != 0 && !w.isContended(r.cell) {
			writerDepth, forStores = max(writerDepth, depthFor(t.stores)), forStores.and(t.storeFloor)
		}
		if ahead&(anyRead|anyWrite|frees) != 0 {
			t.touches.add(entries)
		}
		uses |= ahead
	}
	depth = max(depth, writerDepth)
	if w.isLife(r.cell) {
		depth, forLoads, uses = 1, set{}, reads
	}
	for i, n := range history {
		if !promises.isEmpty() && w.isContended(r.cell) && s.viewsOf(n)[entryView].meets(promises) {
			depth = max(depth, i+1) // its value is noted once the promise is kept
		}
		if s.nodes[n].flags&isPromised != 0 && writerDepth <= i+1 {
			return false
		}
	}
	isUnknown := depth > len(history)
	depth = min(depth, len(history))
	for depth > 1 && w.isSealed(s, r.cell, history[depth-2]) {
		depth, isUnknown = depth-1, true
		s.nodes[history[depth-1]].flags |= isCut
	}
	depth = w.limitDepth(s, depth, longest)
	if depth == 0 {
		return true
	}
	if entries.without(s.upTo(history[depth-1])).and(promises) != entries.and(promises) {
		return false
	}
	oldest := &s.nodes[history[depth-1]]
	oldest.prev, oldest.flags = none, oldest.flags&^isAttached
	if !isUnknown {
		oldest.flags &^= isCut | isRepeat
	}
	for i, n := range slices.Backward(history[:depth]) {
		f.kept = append(f.kept, n)
		if i < depth-1 {
			f.targets.add(s.bit(n))
		}
		if i < depth-1 || oldest.flags&isCut != 0 {
			f.telling.add(s.bit(n))
		}
		w.trimEntry(s, n, i == depth-1, uses, forLoads.without(promises), forStores)
	}
	return true
}

// isSealed reports whether none of the accesses that contend for a cell could go just before an entry.
func (w *worker) isSealed(s *state, c *cell, n index) bool {
	if w.config.Plain || c.family.contention == byAll {
		return false
	}
	return s.nodes[n].flags&isAttached != 0 || c.family.contention == byLocks && s.nodes[s.nodes[n].prev].value != 0
}

// limitDepth cuts a history that is longer than the bounds allow.
func (w *worker) limitDepth(s *state, depth, longest int) int {
	history := w.forgetter.history
	for i := w.bound; i < depth; i++ {
		equal := 0
		for _, newer := range history[:i] {
			equal += truth(s.nodes[newer].value == s.nodes[history[i]].value)
		}
		if equal >= w.bound {
			w.isHeld = true
			return min(i, longest)
		}
	}
	return min(depth, longest)
}

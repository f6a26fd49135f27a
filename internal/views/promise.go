package views

import (
	"maps"
	"slices"

	"fender/internal/views/local"
	"fender/lang"
)

// A processor may let a store pass a load. Then a load can read a write that, in any order that keeps
// each thread's own, comes later:
//
//	r = x    // reads 1          s = y    // reads 1
//	y = 1                        x = s
//
// Such a load reads a promise: an entry that nobody has written yet. A later store of the same value may
// take its place, if it need not come after the load. Until that is done the run may be no run at all, so
// no violation counts.
//
// Promises cost states, and most programs need none. So a search is first made without. It shows which
// loads may lie on such a cycle (cause.go), and what other threads write where they read. The next pass
// promises those values to those loads, and so on until nothing is new.
type promised struct {
	loads  map[promisingLoad]cycle
	values map[int64][]promisedValue // by address, in order
	// most is how many may be open at once. It starts small, since a violation seldom needs more than one.
	most int
}

// A promisingLoad is a load, by its number among those that are passed, and the address of one of its cells.
type promisingLoad struct{ number, addr int64 }

type promisedValue struct {
	value   int64
	writers uint64 // classes of threads
}

type writtenValue struct{ addr, value int64 }

func (p *promised) isEmpty() bool { return len(p.loads) == 0 }

func (m *machine) mayPromise() bool {
	return !m.isLanguage && m.config.Model.Relaxes&lang.LoadStore != 0
}

// cycleOf says how the thread's load of a cell may lie on a cycle.
func (w *worker) cycleOf(s *state, c *cell) cycle {
	return w.promised.loads[promisingLoad{w.passedNumber(w.mover(s).at), c.addr}]
}

// mustAwait reports whether the thread's op would read a promise that it could as well wait for.
func (w *worker) mustAwait(s *state, p pick) bool {
	return p.entry != none && s.nodes[p.entry].flags&isPromised != 0 && w.mover(s).at.Kind != local.Store && w.cycleOf(s, p.cell) == 0
}

// listWithPromises appends the picks at a place in a history, with those that make or keep a promise. An
// update can do both.
func (w *worker) listWithPromises(s *state, p pick) {
	first := len(w.picks)
	if !w.mustAwait(s, p) {
		w.picks = append(w.picks, p)
	}
	w.listPromises(s, p)
	if p.next != none && s.nodes[p.next].flags&isPromised != 0 && w.mover(s).at.Kind != local.Load {
		for _, keeps := range w.picks[first:] {
			keeps.fulfils = true
			w.picks = append(w.picks, keeps)
		}
	}
}

// listPromises appends the picks that make a promise at a place in a history.
func (w *worker) listPromises(s *state, p pick) {
	t := w.mover(s)
	closed := w.cycleOf(s, p.cell)
	if closed == 0 || w.byOthers(p.cell)&anyWrite == 0 || p.next != none && s.nodes[p.next].flags&isAttached != 0 {
		return
	}
	if s.promises().count() >= w.promised.most {
		w.wantsPromises = true
		return
	}
	// Two updates cannot read one write, so no run so far shows what the other would write if it went first.
	// Any promise makes room for that, even one that is never kept. A compare-and-swap must fail on it.
	needsRoom := closed&byUpdate != 0
	hasTwin := slices.ContainsFunc(w.turn.rivals, func(o *outlook) bool { return o.class == int(t.class) || o.future.Spawns })
	found := p.value
	p.isUnset, p.isPromise = false, true
	for _, v := range w.promised.values[p.cell.addr] {
		if v.writers != 1<<t.class || hasTwin {
			p.value, needsRoom = v.value, needsRoom && v.value == found
			w.picks = append(w.picks, p)
		}
	}
	if needsRoom {
		p.value = found ^ 1
		w.picks = append(w.picks, p)
	}
}

// makePromises adds the entries that a move reads before they are written.
func (w *worker) makePromises(s *state, m *move) {
	for i := range m.picks {
		p := &m.picks[i]
		if !p.isPromise {
			continue
		}
		before := s.withEntry(p)
		n := s.link(node{value: p.value, cell: p.cell.id, prev: before, thread: nobody, flags: isPromised}, p)
		view := s.viewsOf(before)[entryView].or(s.viewsOf(before)[readersView]).or(s.bit(n))
		s.viewsOf(n)[entryView] = view
		spread(s.views, s.bit(p.next), view)
		spread(s.orders, s.bit(p.next), s.bit(n))
		if p.next != none {
			s.unreserve(s.nodes[before].reservers&s.nodes[p.next].reservers, p.cell)
		}
		p.entry = n
	}
}

// noteValues notes what has been written without counting on a promise. Only such values are ever
// promised, so that none comes out of thin air.
func (w *worker) noteValues(s *state, m *move) {
	if !w.mayPromise() {
		return
	}
	var promises set
	if !w.promised.isEmpty() {
		promises = s.promises()
	}
	for _, p := range m.picks {
		if w.isContended(p.cell) && !m.write.meets(promises) {
			w.written[writtenValue{p.cell.addr, p.cell.part(m.outcome.Written, m.From.Addr)}] |= 1 << w.mover(s).class
		}
		if !p.fulfils {
			continue
		}
		for i := range s.nodes {
			n := &s.nodes[i]
			if n.kind != entry || index(i) == p.next {
				continue
			}
			if c, view := w.memory.at(n.cell), s.viewsOf(index(i))[entryView]; view.meets(s.bit(p.next)) && !view.meets(promises) && w.isContended(c) {
				w.written[writtenValue{c.addr, n.value}] = ^uint64(0)
			}
		}
	}
}

// extendPromises adds those that the steps of a whole pass call for, and reports whether there are any.
func (m *machine) extendPromises(workers []*worker) (isNew bool) {
	if !m.mayPromise() {
		return false
	}
	written := map[writtenValue]uint64{}
	for _, w := range workers {
		for v, writers := range w.written {
			written[v] |= writers
		}
	}
	for addr, values := range m.promised.values {
		for _, v := range values {
			written[writtenValue{addr, v.value}] |= v.writers
		}
	}
	values := map[int64][]promisedValue{}
	for _, v := range slices.SortedFunc(maps.Keys(written), writtenValue.compare) {
		values[v.addr] = append(values[v.addr], promisedValue{v.value, written[v]})
	}
	if m.promised.loads == nil {
		m.promised.loads = map[promisingLoad]cycle{}
	}
	isNew = m.notePassedLoads(workers)
	for _, w := range workers {
		for load, closed := range w.cycles {
			isNew = isNew || closed&^m.promised.loads[load] != 0
			m.promised.loads[load] |= closed
		}
	}
	isPromisedAt := map[int64]bool{}
	for load := range m.promised.loads {
		isNew = isNew || !slices.Equal(values[load.addr], m.promised.values[load.addr])
		isPromisedAt[load.addr] = true
	}
	for _, c := range m.memory.all() {
		if isPromisedAt[c.addr] {
			c.family.contention, c.family.keepsRepeats = byAll, true // a promise can go anywhere
		}
	}
	m.promised.values, m.promised.most = values, max(m.promised.most, 1)
	if slices.ContainsFunc(workers, func(w *worker) bool { return w.wantsPromises }) {
		m.promised.most, isNew = 4*m.promised.most, true
	}
	return isNew
}

func (v writtenValue) compare(other writtenValue) int {
	return slices.Compare([]int64{v.addr, v.value}, []int64{other.addr, other.value})
}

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
// Promises cost states, and most programs need none. So a search is first made without. Its steps then
// show which loads a store to a contended cell can pass, and what other threads write where they read.
// The next pass promises those values to those loads, and so on until nothing is new.
type promised struct {
	loads  map[promisingLoad]bool
	values map[int64][]promisedValue // by address, in order
	// most is how many may be open at once. It starts small, since a violation seldom needs more than one.
	most int
}

type promisingLoad struct {
	instr int32
	addr  int64
}

type promisedValue struct {
	value   int64
	writers uint64 // classes of threads
}

type writtenValue struct{ addr, value int64 }

func (p *promised) isEmpty() bool { return len(p.loads) == 0 }

func (m *machine) mayPromise() bool {
	return !m.isLanguage && m.config.Model.Relaxes&lang.LoadStore != 0
}

// listPromises appends the picks that make or keep a promise at a place in a history.
func (w *worker) listPromises(s *state, p pick) {
	t := w.mover(s)
	if p.next != none && s.nodes[p.next].flags&isPromised != 0 && t.at.Kind != local.Load {
		keeps := p
		keeps.fulfils = true
		w.picks = append(w.picks, keeps)
	}
	isPromising := w.promised.loads[promisingLoad{t.at.InstrID, t.at.Addr}] && w.isContended(p.cell)
	if !isPromising || w.byOthers(p.cell)&anyWrite == 0 || p.next != none && s.nodes[p.next].flags&isAttached != 0 {
		return
	}
	if s.promises().count() >= w.promised.most {
		w.wantsPromises = true
		return
	}
	hasTwin := slices.ContainsFunc(w.turn.rivals, func(o *outlook) bool { return o.class == int(t.class) || o.future.Spawns })
	for _, v := range w.promised.values[p.cell.addr] {
		if v.writers != 1<<t.class || hasTwin {
			p.value, p.isUnset, p.isPromise = v.value, false, true
			w.picks = append(w.picks, p)
		}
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
		n := s.link(node{value: p.value, cell: p.cell.id, prev: before, thread: int8(w.turn.thread), flags: isPromised}, p)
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

// notePassing notes the promises to the thread that a store of its own does not come after.
func (w *worker) notePassing(s *state, m *move) {
	if w.promised.isEmpty() || !slices.ContainsFunc(m.picks, func(p pick) bool { return w.isContended(p.cell) }) {
		return
	}
	for i := range s.nodes {
		if n := &s.nodes[i]; n.flags&isPromised != 0 && int(n.thread) == w.turn.thread && !m.write.meets(s.bit(index(i))) {
			n.thread = nobody
		}
	}
}

// hasBrokenPromise reports whether a promise to the thread was of no use: no store has passed its load,
// and now none can. The load could then have waited for the write.
func (w *worker) hasBrokenPromise(s *state) bool {
	t := w.mover(s)
	for i := range s.nodes {
		if n := &s.nodes[i]; n.flags&isPromised != 0 && int(n.thread) == w.turn.thread &&
			(!t.isLive() || s.viewsOfThread(w.turn.thread)[local.StoreFloor].meets(s.bit(index(i)))) {
			return true
		}
	}
	return false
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
			n, view := &s.nodes[i], s.viewsOf(index(i))[entryView]
			if c := w.memory.at(n.cell); n.kind == entry && index(i) != p.next && view.meets(s.bit(p.next)) && !view.meets(promises) && w.isContended(c) {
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
		m.promised.loads = map[promisingLoad]bool{}
	}
	passed := m.findPassedLoads(workers)
	isNew = m.watch(passed)
	for _, at := range passed {
		for _, c := range m.memory.cover(extent{at.Addr, at.Instr.Place.Size}) {
			if load := (promisingLoad{at.InstrID, at.Addr}); m.isContended(c) && len(values[c.addr]) > 0 {
				isNew = isNew || !m.promised.loads[load] || !slices.Equal(values[c.addr], m.promised.values[c.addr])
				m.promised.loads[load] = true
				c.family.contention = byAll // a promise can go anywhere
			}
		}
	}
	m.promised.values, m.promised.most = values, max(m.promised.most, 1)
	if slices.ContainsFunc(workers, func(w *worker) bool { return w.wantsPromises }) {
		m.promised.most, isNew = 4*m.promised.most, true
	}
	return isNew
}

// watch has some loads leave marks on the cells that are not contended. A store that need not come after
// such a load is then a surprise. It reports whether any cell is new to that.
func (m *machine) watch(loads []*local.State) (isNew bool) {
	for _, at := range loads {
		for _, c := range m.memory.cover(extent{at.Addr, at.Instr.Place.Size}) {
			if f := c.family; !m.isContended(c) && !f.isWatched && c.isWritten() {
				f.isWatched, isNew = true, true
			}
		}
	}
	return isNew
}

func (v writtenValue) compare(other writtenValue) int {
	return slices.Compare([]int64{v.addr, v.value}, []int64{other.addr, other.value})
}

// isWritten reports whether any instruction is assumed to write the cell.
func (c *cell) isWritten() bool {
	return slices.ContainsFunc(slices.Concat(c.own, c.family.usages), func(u usage) bool { return u.use&anyWrite != 0 })
}

package views

import (
	"slices"

	"fender/internal/views/local"
)

// A state is the threads and the memory. Its nodes are the events of the past that can still matter,
// and each view is a set of them.
type state struct {
	*layout
	threads []thread
	values  []content // by cell; those past the end have never been written
	nodes   []node
	// views and orders hold the sets of each thread, and then those of each node. A new edge between
	// two nodes spreads through one of these lists, and not through the other.
	views, orders []set
	nodeViews     int // where those of the nodes begin
	rows          int // how many nodes have sets
	numbered      int // how many numbers the nodes have

	trail *step // how the state was reached, if that is being recorded
}

// A layout says how many sets a thread and a node have.
type layout struct {
	threadViews  int // 0 means that the thread's state says
	threadOrders int
	viewsEach    int
	ordersEach   int
	shift        int // a node has 1<<shift bits
}

func (l *layout) capacity() int { return (setBits - 1) >> l.shift }

// bit returns the set of one node. It is empty for none, and for a node that tells nothing.
func (s *state) bit(n index) set {
	if n == none || s.nodes[n].number == 0 {
		return set{}
	}
	return single(int(s.nodes[n].number-1) << s.shift)
}

type thread struct {
	at    *local.State // nil until it starts
	first int32        // of its views
	start uint32       // the ID of its first state
	class uint8        // the first thread that began in that state, and so is its twin
	name  uint8        // its id in the run being recorded, since twins change places
	run   int64        // the address of its latest accesses; see seqcst.go
}

func (t *thread) isLive() bool { return t.at != nil && !t.at.Kind.IsFinal() }

// A content is what a cell holds.
type content struct {
	value     int64 // of the newest write
	isWritten bool  // otherwise it has its initial value
	entries   index // one more than the node of the newest write, or 0 if it needs none
}

// An index names a node.
type index int16

const none index = -1

type node struct {
	value     int64
	reservers uint64 // the threads whose exclusive store would follow this write
	cell      int32
	prev      index // the write before, if that is remembered
	row       index // of its sets, among those of the nodes that have any
	number    uint8 // of its bit, counted from 1; nodes that no view tells apart may share one
	kind      nodeKind
	thread    int8 // of an entry: the thread that may take its value early
	use       use  // of a mark
	flags     flags
}

type nodeKind uint8

const (
	entry      nodeKind = iota // a write in the history of a cell
	orderMark                  // a seq_cst access that a later read may have to follow
	headMark                   // a thread's last release of a cell, under rc11
	accessMark                 // an access that a later one may clash with
	returnMark                 // the return of a client's call
	birthMark                  // the allocation of a block
	passMark                   // a load that a store can pass
	causeMark                  // the node after a passMark
	removed
)

// hasSets reports whether such a node has views and orders. Most marks need none, and most nodes are marks.
func (k nodeKind) hasSets() bool { return k <= headMark }

const nobody = -1

type flags uint8

const (
	isUnset    flags = 1 << iota // the cell has no value yet
	isAttached                   // an update wrote it, so no write comes between it and the one before
	isCut                        // the write before was forgotten on the assumption that nobody would read it
	isSeqCst
	isPromised // it has been read, but not yet written
	isRepeat   // it is cut because it repeats the write before
	isShared   // other nodes have its number
)

func (s *state) copyFrom(from *state) {
	s.layout, s.nodeViews, s.rows, s.numbered, s.trail = from.layout, from.nodeViews, from.rows, from.numbered, from.trail
	s.threads = append(s.threads[:0], from.threads...)
	s.values = append(s.values[:0], from.values...)
	s.nodes = append(s.nodes[:0], from.nodes...)
	s.views = append(s.views[:0], from.views...)
	s.orders = append(s.orders[:0], from.orders...)
}

func (s *state) viewsOfThread(t int) []set {
	end := s.nodeViews
	if t+1 < len(s.threads) {
		end = int(s.threads[t+1].first)
	}
	return s.views[s.threads[t].first:end]
}

func (s *state) ordersOfThread(t int) []set { return s.orders[t*s.threadOrders : (t+1)*s.threadOrders] }

func (s *state) viewsOf(n index) []set {
	first := s.nodeViews + int(s.nodes[n].row)*s.viewsEach
	return s.views[first : first+s.viewsEach]
}

func (s *state) ordersOf(n index) []set {
	first := len(s.threads)*s.threadOrders + int(s.nodes[n].row)*s.ordersEach
	return s.orders[first : first+s.ordersEach]
}

// setViews gives a thread new views, of which there may be more or fewer.
func (s *state) setViews(t int, views []set) {
	old := s.viewsOfThread(t)
	if len(old) == len(views) {
		copy(old, views)
		return
	}
	first, growth := int(s.threads[t].first), len(views)-len(old)
	s.views = slices.Replace(s.views, first, first+len(old), views...)
	s.nodeViews += growth
	for later := t + 1; later < len(s.threads); later++ {
		s.threads[later].first += int32(growth)
	}
}

func (s *state) addThread() int {
	t := len(s.threads)
	s.orders = slices.Insert(s.orders, t*s.threadOrders, make([]set, s.threadOrders)...)
	s.threads = append(s.threads, thread{first: int32(s.nodeViews), class: uint8(t), name: uint8(t)})
	s.setViews(t, make([]set, s.threadViews))
	return t
}

// addNode adds a node that has a number of its own.
func (s *state) addNode(n node) index {
	s.numbered++
	n.number = uint8(s.numbered)
	return s.addUnnumbered(n)
}

func (s *state) addUnnumbered(n node) index {
	if n.kind.hasSets() {
		n.row, s.rows = index(s.rows), s.rows+1
		s.views = append(s.views, make([]set, s.viewsEach)...)
		s.orders = append(s.orders, make([]set, s.ordersEach)...)
	}
	s.nodes = append(s.nodes, n)
	return index(len(s.nodes) - 1)
}

// replace makes a node stand for a new event, which no view has yet.
func (s *state) replace(n index, with node) {
	if with.row = s.nodes[n].row; with.kind.hasSets() {
		clear(s.viewsOf(n))
		clear(s.ordersOf(n))
	}
	if old := s.nodes[n]; old.number == 0 || old.flags&isShared != 0 {
		s.numbered++
		with.number = uint8(s.numbered)
	} else {
		bit := s.bit(n)
		erase(s.views, bit)
		erase(s.orders, bit.or(bit.shadow().and(s.secondBits())))
		with.number = old.number
	}
	with.flags &^= isShared
	s.nodes[n] = with
}

// remove drops a node. Its bit means nothing from now on.
func (s *state) remove(n index) { s.nodes[n] = node{kind: removed} }

// findMark returns a thread's mark of a kind on a cell, or none.
func (s *state) findMark(kind nodeKind, c *cell, thread int, u use) index {
	return index(slices.IndexFunc(s.nodes, func(n node) bool {
		return n.kind == kind && n.cell == c.id && int(n.thread) == thread && n.use == u
	}))
}

func (s *state) content(c *cell) *content {
	if missing := int(c.id) + 1 - len(s.values); missing > 0 {
		s.values = append(s.values, make([]content, missing)...)
	}
	return &s.values[c.id]
}

// latest returns the newest value of a cell, and whether it has one.
func (s *state) latest(c *cell) (value int64, isSet bool) {
	if int(c.id) < len(s.values) && s.values[c.id].isWritten {
		return s.values[c.id].value, true
	}
	return c.initial, c.startsSet
}

func (s *state) setLatest(c *cell, value int64) {
	at := s.content(c)
	if at.value, at.isWritten = value, true; c.startsSet && value == c.initial {
		at.value, at.isWritten = 0, false
	}
}

// newest returns the node of the last write to a cell, or none if it needs none.
func (s *state) newest(c *cell) index {
	if int(c.id) < len(s.values) {
		return s.values[c.id].entries - 1
	}
	return none
}

// materialise gives a node to the one write of a cell that has needed none.
func (s *state) materialise(c *cell) index {
	value, isSet := s.latest(c)
	n := node{value: value, cell: c.id, prev: none, thread: nobody}
	if !isSet {
		n.flags = isUnset
	}
	added := s.addUnnumbered(n)
	s.content(c).entries = added + 1
	return added
}

// promises is the set of the writes that have been read before they were made.
func (s *state) promises() (promised set) {
	for i := range s.nodes {
		if s.nodes[i].flags&isPromised != 0 {
			promised.add(s.bit(index(i)))
		}
	}
	return promised
}

// bitsOf is the set of all nodes of a kind.
func (s *state) bitsOf(kind nodeKind) (bits set) {
	for i := range s.nodes {
		if s.nodes[i].kind == kind {
			bits.add(s.bit(index(i)))
		}
	}
	return bits
}

// Package bdd gives rudd's binary decision diagrams value semantics, a way to be stopped, and a
// collector that is safe.
//
// rudd counts references from finalizers. They run on another goroutine, unordered with its own
// increments, and a count that has saturated still comes down. Either can free a node in use, and
// so give a wrong answer. This package takes the finalizer off every node that it is handed, so
// that rudd frees none of them. When the table has grown, it copies the sets that Go still holds
// into a fresh one.
package bdd

import (
	"context"
	"math/big"
	"runtime"
	"slices"
	"weak"

	"github.com/dalzilio/rudd"

	"fender/internal/base/limit"
)

// A Manager owns the sets over some bits. It is for one goroutine.
type Manager struct {
	ctx     context.Context
	table   *rudd.BDD
	bits    int
	sets    map[int]weak.Pointer[root] // by node
	copyAt  int                        // the number of a node
	renames int

	Empty, Full Set
}

// A Set is a set of assignments to the bits. Equal sets are ==.
type Set struct{ *root }

type root struct {
	m    *Manager
	node rudd.Node
}

const (
	firstTable = 1 << 12
	leastCopy  = 1 << 21
)

// New makes a manager. Once ctx is done, its operations panic with a value that Catch takes.
func New(ctx context.Context, bits int) *Manager {
	m := &Manager{ctx: ctx, bits: max(bits, 1), sets: map[int]weak.Pointer[root]{}, copyAt: leastCopy}
	m.table = m.newTable(firstTable)
	m.Empty, m.Full = m.wrap(m.table.False()), m.wrap(m.table.True())
	return m
}

type stopped struct{ cause error }

// Catch, when deferred, stores the reason why a manager was stopped.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case stopped:
		*err = r.cause
	default:
		panic(r)
	}
}

func (m *Manager) newTable(nodes int) *rudd.BDD {
	// A collection empties rudd's caches and frees little, so the table doubles every time.
	table, err := rudd.New(m.bits, rudd.Nodesize(nodes+2*m.bits+2), rudd.Cachesize(nodes/10), rudd.Cacheratio(10),
		rudd.Maxnodeincrease(0), rudd.Minfreenodes(100))
	if err != nil {
		panic(err)
	}
	return table
}

func pin(n rudd.Node) rudd.Node {
	if *n > 1 {
		runtime.SetFinalizer((*int)(n), nil)
	}
	return n
}

func (m *Manager) wrap(n rudd.Node) Set {
	r := m.sets[*pin(n)].Value()
	if r == nil {
		r = &root{m, n}
		m.sets[*n] = weak.Make(r)
	}
	if m.ctx.Err() != nil {
		panic(stopped{limit.Check(m.ctx)})
	}
	if *n > m.copyAt { // rudd hands out the lowest free number
		m.collect()
	}
	return Set{r}
}

// collect moves the sets that are still held to a fresh table.
func (m *Manager) collect() {
	runtime.GC()
	var live []*root
	var tops []rudd.Node
	for _, w := range m.sets {
		if r := w.Value(); r != nil {
			live, tops = append(live, r), append(tops, r.node)
		}
	}
	type branch struct{ id, bit, low, high int32 }
	var branches []branch
	last := 1
	_ = m.table.Allnodes(func(id, bit, low, high int) error {
		branches, last = append(branches, branch{int32(id), int32(bit), int32(low), int32(high)}), max(last, id)
		return nil
	}, tops...)
	slices.SortFunc(branches, func(a, b branch) int { return int(b.bit - a.bit) })

	m.table = nil
	runtime.GC() // so that the new table takes the old one's memory
	m.copyAt = max(leastCopy, 3*len(branches))
	m.table = m.newTable(m.copyAt + m.copyAt/4)
	moved := make([]rudd.Node, last+1)
	moved[0], moved[1] = m.table.False(), m.table.True()
	for _, b := range branches {
		moved[b.id] = pin(m.table.Ite(m.table.Ithvar(int(b.bit)), moved[b.high], moved[b.low]))
	}
	clear(m.sets)
	for _, r := range live {
		r.node = moved[*r.node]
		m.sets[*r.node] = weak.Make(r)
	}
}

// Bit is the set of assignments in which one bit has a value.
func (m *Manager) Bit(bit int, value bool) Set {
	if value {
		return m.wrap(m.table.Ithvar(bit))
	}
	return m.wrap(m.table.NIthvar(bit))
}

// Bits names some bits, for Exists and AndExists.
func (m *Manager) Bits(bits []int) Set {
	cube := m.Full
	for _, bit := range slices.Backward(slices.Sorted(slices.Values(bits))) {
		cube = cube.And(m.Bit(bit, true))
	}
	return cube
}

// All intersects sets, in pairs, which keeps the partial results small.
func (m *Manager) All(sets ...Set) Set { return fold(sets, m.Full, Set.And) }

// Any unites sets, in pairs.
func (m *Manager) Any(sets ...Set) Set { return fold(sets, m.Empty, Set.Or) }

func fold(sets []Set, unit Set, join func(a, b Set) Set) Set {
	switch len(sets) {
	case 0:
		return unit
	case 1:
		return sets[0]
	}
	return join(fold(sets[:len(sets)/2], unit, join), fold(sets[len(sets)/2:], unit, join))
}

// IsEmpty reports whether nothing is in s.
func (s Set) IsEmpty() bool { return *s.node == 0 }

// Meets reports whether something is in both sets.
func (s Set) Meets(t Set) bool { return !s.And(t).IsEmpty() }

// Within reports whether all of s is in t.
func (s Set) Within(t Set) bool { return s.Minus(t).IsEmpty() }

// And is the intersection.
func (s Set) And(t Set) Set { return s.m.wrap(s.m.table.Apply(s.node, t.node, rudd.OPand)) }

// Or is the union.
func (s Set) Or(t Set) Set { return s.m.wrap(s.m.table.Apply(s.node, t.node, rudd.OPor)) }

// Not is the complement.
func (s Set) Not() Set { return s.m.wrap(s.m.table.Not(s.node)) }

// Minus is the difference. rudd's OPdiff is wrong when its left side is empty.
func (s Set) Minus(t Set) Set { return t.Choose(s.m.Empty, s) }

// Choose is then within s, and otherwise outside it.
func (s Set) Choose(then, otherwise Set) Set {
	return s.m.wrap(s.m.table.Ite(s.node, then.node, otherwise.node))
}

// Exists lets some bits take any value.
func (s Set) Exists(bits Set) Set {
	if bits == s.m.Full {
		return s
	}
	return s.m.wrap(s.m.table.Exist(s.node, bits.node))
}

// AndExists is s.And(t).Exists(bits), without the set in between.
func (s Set) AndExists(t, bits Set) Set {
	return s.m.wrap(s.m.table.AndExist(bits.node, s.node, t.node))
}

// Count is the number of assignments in s.
func (s Set) Count() *big.Int { return s.m.table.Satcount(s.node) }

// First is the least assignment in s, which must not be empty.
func (s Set) First() []bool {
	bits, table := make([]bool, s.m.bits), s.m.table
	for n := s.node; *n > 1; {
		next := pin(table.Low(n))
		if *next == 0 {
			bits[table.Label(n)], next = true, pin(table.High(n))
		}
		n = next
	}
	return bits
}

// A Renaming moves bits.
type Renaming struct{ shift }

// shift is a rudd.Replacer. rudd numbers its own from a global counter, without a lock.
type shift struct {
	id int
	to []int32
}

func (s shift) Id() int { return s.id }

func (s shift) Replace(bit int32) (int32, bool) {
	if int(bit) >= len(s.to) {
		return bit, false
	}
	return s.to[bit], true
}

// Renaming moves each bit of from to the same place in to.
func (m *Manager) Renaming(from, to []int) Renaming {
	m.renames++
	s := shift{id: m.renames}
	for i, bit := range from {
		for len(s.to) <= bit {
			s.to = append(s.to, int32(len(s.to)))
		}
		s.to[bit] = int32(to[i])
	}
	return Renaming{s}
}

// Rename moves the bits of s, of which no two may end up in one place.
func (s Set) Rename(r Renaming) Set { return s.m.wrap(s.m.table.Replace(s.node, r.shift)) }

package space

import (
	"sync/atomic"

	"fender/internal/base/intern"
)

// A decision memoises a function of memory that looks at only a few cells. It is a tree: each node
// names the field that the function reads next, so one path serves all the memories that agree on
// those. The function must read in the same order whenever it finds the same values.
type decision[T any] struct {
	root atomic.Pointer[decisionNode[T]]
}

type decisionNode[T any] struct {
	field  uint32 // or noField, at a leaf
	next   intern.Memo[decisionNode[T]]
	result T
}

func (d *decision[T]) get(state State) (result T, ok bool) {
	for node := d.root.Load(); node != nil; node = node.next.Get(state.at(node.field)) {
		if node.field == noField {
			return node.result, true
		}
	}
	return result, false
}

// put stores the result of a call that read these fields, in this order.
func (d *decision[T]) put(state State, fields []uint32, result T) {
	fill := func(depth int) func(*decisionNode[T]) {
		if depth == len(fields) {
			return func(n *decisionNode[T]) { n.field, n.result = noField, result }
		}
		return func(n *decisionNode[T]) { n.field = fields[depth] }
	}
	if d.root.Load() == nil {
		root := new(decisionNode[T])
		fill(0)(root)
		d.root.CompareAndSwap(nil, root)
	}
	node := d.root.Load()
	for depth, field := range fields {
		next := node.next.Get(state.at(field))
		if next == nil {
			next = node.next.Put(state.at(field), fill(depth+1))
		}
		node = next
	}
}

// A numberSet is a set of small numbers that keeps their order, and is emptied in no time.
type numberSet struct {
	members []uint32
	places  []uint32 // by number: where it is in members, if it is there
}

func (s *numberSet) clear() { s.members = s.members[:0] }

// add reports whether the number is new. It ignores noField.
func (s *numberSet) add(n uint32) bool {
	if n == noField {
		return false
	}
	if int(n) >= len(s.places) {
		s.places = append(s.places, make([]uint32, 2*int(n)+16-len(s.places))...)
	}
	if place := s.places[n]; int(place) < len(s.members) && s.members[place] == n {
		return false
	}
	s.places[n] = uint32(len(s.members))
	s.members = append(s.members, n)
	return true
}

// noted returns what comes of a step, and notes the fields that this depends on.
func (c *Cursor) noted(s *step) *outcome {
	c.fieldsRead.add(s.source)
	c.fieldsRead.add(s.life)
	return c.outcome(s)
}

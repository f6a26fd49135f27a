package space

import (
	"cmp"
	"encoding/binary"
	"slices"

	"fender/internal/base/intern"
	"fender/rlx"
)

// This is the partial-order reduction. A read changes nothing that another thread sees, so between
// two writes the threads' reads commute, and n threads with k reads each make k^n states that
// differ in nothing else. So a thread's field names a group: all the locals that it may have read
// its way to since it last did anything visible. A State stands for every choice of one member from
// each group. All of those are reachable, with the same overtakings, and every reachable state is
// in some State. No step is put off, so cycles, `always` and hangs need no proviso.

// Folding says which reads are folded into groups.
type Folding uint8

// The choices. With FoldNothing every group has one member, and every State is a real one.
const (
	FoldNothing Folding = iota
	FoldInOrder         // those that overtake nothing, so that labels stay exact
	FoldAll
)

func (f Folding) covers(s *step) bool { return f == FoldAll || f == FoldInOrder && s.label == InOrder }

// maxGroup bounds a group. A thread that could read its way further takes its reads one by one.
const maxGroup = 64

// A group is a set of locals with one status, but for what occupancy.go allows.
type group struct {
	status
	runsAhead bool // some member has a late step
	held      bool
	leads     reach
	id        uint32 // from 1
	reads     uint64 // a bit for each field, modulo 64, that could add members
	moves     []*step
	members   []*local

	wider        intern.Memo[decision[*group]] // by the field that has changed
	speculations decision[[]speculation]
	outlook      decision[outlook]
}

// A reach says where the foldable reads of a group lead, in the memory that it is paired with.
type reach byte

const (
	inside   reach = iota
	visible        // inside, or to a local of another status
	anywhere       // outside it, so they are steps like any other
)

// enter returns the group of a thread that has just come to a local.
func (c *Cursor) enter(l *local) *group {
	if g := l.alone.Load(); g != nil {
		return g
	}
	if g, ok := l.closure.get(c.state); ok {
		return g
	}
	c.fieldsRead.clear()
	g := c.close([]*local{c.takeStableReads(l)}, inside, noField)
	if len(c.fieldsRead.members) == 0 {
		l.alone.Store(g)
	} else {
		l.closure.put(c.state, c.fieldsRead.members, g)
	}
	return g
}

// widen returns what a group becomes now that a field has changed.
func (c *Cursor) widen(g *group, field uint32) *group {
	closure := g.wider.Get(field)
	if closure == nil {
		closure = g.wider.Put(field, func(*decision[*group]) {})
	}
	wider, ok := closure.get(c.state)
	if !ok {
		c.fieldsRead.clear()
		wider = c.close(g.members, g.leads, field)
		closure.put(c.state, c.fieldsRead.members, wider)
	}
	return wider
}

// close returns the group of all that some locals can read their way to. If a field has changed,
// they were a group before, so only their reads of that field can lead anywhere new.
func (c *Cursor) close(start []*local, leads reach, changed uint32) *group {
	c.seen.clear()
	for _, l := range start {
		c.seen.add(l.id)
	}
	c.queue = append(c.queue[:0], start...)
	for i := 0; i < len(c.queue); i++ {
		steps := c.queue[i].steps
		for j := range steps {
			if s := &steps[j]; !s.foldable || i < len(start) && changed != noField && s.source != changed && s.life != changed {
				continue
			}
			switch o := c.noted(&steps[j]); {
			case o.folds:
				if next := c.takeStableReads(o.next); c.seen.add(next.id) {
					c.queue = append(c.queue, next)
				}
				if len(c.queue) > maxGroup {
					return c.group(start, anywhere)
				}
			case o.next != nil && steps[j].Effect != rlx.Update:
				leads = visible
			}
		}
	}
	slices.SortFunc(c.queue, func(a, b *local) int { return cmp.Compare(a.id, b.id) })
	return c.group(c.queue, leads)
}

// group returns the group with these members, which are sorted.
func (c *Cursor) group(members []*local, leads reach) *group {
	c.key = append(c.key[:0], byte(leads))
	for _, l := range members {
		c.key = binary.AppendUvarint(c.key, uint64(l.id))
	}
	t := members[0].table
	t.mu.Lock()
	defer t.mu.Unlock()
	g := t.bySet[string(c.key)]
	if g == nil {
		if t.bySet == nil {
			t.bySet = map[string]*group{}
		}
		g = newGroup(members, leads)
		g.id = uint32(t.groups.Len()) + 1
		t.groups.Append(g)
		t.bySet[string(c.key)] = g
	}
	return g
}

func newGroup(members []*local, leads reach) *group {
	g := &group{status: members[0].status, leads: leads, members: slices.Clone(members)}
	for _, l := range members {
		g.held, g.label = g.held || l.held, max(g.label, l.label)
		for i := range l.steps {
			s := &l.steps[i]
			if s.late {
				g.runsAhead = true
				continue
			}
			if s.foldable && leads != anywhere {
				g.reads |= FieldBit(s.source) | FieldBit(s.life)
			}
			if !s.foldable || s.Effect == rlx.Update || leads != inside {
				g.moves = append(g.moves, s)
			}
		}
	}
	return g
}

// FieldBit is the bit that stands for a field in a set of fields. Several share each.
func FieldBit(field uint32) uint64 {
	if field == noField {
		return 0
	}
	return 1 << (field % 64)
}

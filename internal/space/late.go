package space

import (
	"slices"

	"fender/avoid"
	"fender/rlx"
)

// No store passes a guess, so a load beyond one shows the other threads nothing. Put it off, and it
// reads the same and overtakes no more, until the guess is settled or another thread changes its
// cell. So such loads need to happen only just before such a write, in a burst that ends with a load
// of that cell. Here they, and the choices among them, are no steps of their own: a write takes each
// burst along with it. That saves every state where a thread has run ahead, and holds only fresh values.

// A burst is where some loads beyond a guess lead.
type burst struct {
	last   *step
	to     *local
	label  Label // of all its loads together
	events []rlx.Event
}

// defersGuesses reports whether the reduction applies. A search that counts overtakings needs each
// as a step, and one with all the labels would find a burst for every set of them.
func (s *Space) defersGuesses() bool {
	return s.config.Folding == FoldAll || s.relabel != nil && s.config.Folding != FoldNothing
}

// maxBursts bounds the list for one group. A loop beyond a guess may have no end.
const maxBursts = 1 << 10

// bursts lists those of a group, in the current memory. It gives nil if there are too many.
func (c *Cursor) bursts(g *group) []burst {
	if bursts, ok := g.bursts.get(c.state); ok {
		return bursts
	}
	type place struct {
		*local
		Label
	}
	c.fieldsRead.clear()
	bursts, queue := []burst{}, []burst{}
	expanded, listed := map[place]bool{}, map[place][]*step{}
	for _, l := range g.members {
		queue = append(queue, burst{to: l})
	}
	for i := 0; i < len(queue); i++ {
		if len(bursts) > maxBursts {
			bursts = nil
			break
		}
		from := queue[i]
		for j := range from.to.steps {
			s := &from.to.steps[j]
			if !s.late {
				continue
			}
			label := c.unite(from.label, s.label)
			if label == barred {
				continue
			}
			o := c.noted(s)
			if o.next == nil {
				continue
			}
			b := burst{s, c.hasten(o.next), label, slices.Concat(from.events, o.events)}
			at := place{b.to, label}
			if !slices.ContainsFunc(listed[at], func(other *step) bool { return other.source == s.source && other.life == s.life }) {
				bursts, listed[at] = append(bursts, b), append(listed[at], s)
			}
			if !expanded[at] {
				expanded[at], queue = true, append(queue, b)
			}
		}
	}
	g.bursts.put(c.state, c.fieldsRead.members, bursts)
	return bursts
}

// unite returns the label of two steps together.
func (c *Cursor) unite(a, b Label) Label {
	if a == InOrder || b == InOrder || a == b {
		return a | b
	}
	label, ok := c.unions[[2]Label{a, b}]
	if !ok {
		clause := avoid.NewClause(slices.Concat(c.Prevent(a), c.Prevent(b))...)
		if label = c.labels.of(clause); c.relabel != nil {
			if _, open := c.relabel(clause); !open {
				label = barred
			}
		}
		c.unions[[2]Label{a, b}] = label
	}
	return label
}

// overwrites reports whether a step changes a cell while another thread could run ahead.
func (c *Cursor) overwrites(writer int, s *step) bool {
	if s.Effect == rlx.Read || s.Effect == rlx.Local || s.Effect == rlx.Spawn {
		return false
	}
	for thread, g := range c.threads {
		if thread != writer && g != nil && g.runsAhead {
			o := c.outcome(s)
			return o.next != nil && o.writes && o.value != c.state.at(s.cell.field)
		}
	}
	return false
}

// expandLate visits the successors that a write has with bursts. A thread that has too many takes
// its late steps one by one.
func (c *Cursor) expandLate(m Move, visit func(Move, []Change)) (marks Ruling) {
	for thread, g := range c.threads {
		if thread == m.Thread || g == nil || !g.runsAhead || c.bursts(g) != nil {
			continue
		}
		for _, l := range g.members {
			for i := range l.steps {
				if s := &l.steps[i]; s.late {
					marks |= c.attempt(Move{thread, s}, s.label, visit)
				}
			}
		}
	}
	return marks | c.expandBursts(m, m.step.label, 0, visit)
}

// expandBursts visits the successors of a write in which some threads, from the first one given,
// have had a burst before it. It returns marks as Expand does.
func (c *Cursor) expandBursts(m Move, label Label, first int, visit func(Move, []Change)) (marks Ruling) {
	field := m.step.cell.field
	for thread := first; thread < len(c.threads); thread++ {
		g := c.threads[thread]
		if thread == m.Thread || g == nil || !g.runsAhead {
			continue
		}
		for _, b := range c.bursts(g) {
			// A burst that the bound has cut short might have gone on to the cell, so Held must show it.
			if b.last.source != field && b.last.life != field && (!b.to.held || g.held) {
				continue
			}
			united := c.unite(label, b.label)
			if united == barred {
				continue
			}
			before := len(c.changes)
			for _, event := range b.events {
				c.record(event)
			}
			c.threads[thread] = c.enter(b.to)
			c.set(uint32(thread), c.threads[thread].id)
			marks |= c.attempt(m, united, visit) | c.expandBursts(m, united, thread+1, visit)
			c.undo(before)
		}
		c.threads[thread] = g
	}
	return marks
}

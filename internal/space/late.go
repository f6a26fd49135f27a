package space

import (
	"slices"

	"fender/avoid"
	"fender/rlx"
)

// This file puts off a load beyond a guess until it matters: just before another thread changes its cell.
//
//	A: r = load flag;  if r { s = load data }        B: store data = 1;  store flag = 1
//
// A's early load of data is no step of its own. Instead B's first store has two successors, one of
// which takes that load along just before it. No store passes a guess, so such a load shows the
// other threads nothing. Put off, it reads the same and overtakes no more, until the guess is settled
// or its cell changes. That saves every state where a thread has run ahead, and holds only fresh values.

// A speculation is where some loads beyond a guess lead.
type speculation struct {
	last   *step
	to     *local
	label  Label // of all its loads together
	events []rlx.Event
}

// defersGuesses reports whether the reduction applies. A search that counts overtakings needs each
// as a step, and one with all the labels would find a speculation for every set of them.
func (s *Space) defersGuesses() bool {
	return s.config.Folding == FoldAll || s.relabel != nil && s.config.Folding != FoldNothing
}

// maxSpeculations bounds the list for one group. A loop beyond a guess may have no end.
const maxSpeculations = 1 << 10

// speculations lists those of a group, in the current memory. It gives nil if there are too many.
func (c *Cursor) speculations(g *group) []speculation {
	if speculations, ok := g.speculations.get(c.state); ok {
		return speculations
	}
	type place struct {
		*local
		Label
	}
	c.fieldsRead.clear()
	speculations, queue := []speculation{}, []speculation{}
	expanded, listed := map[place]bool{}, map[place][]*step{}
	for _, l := range g.members {
		queue = append(queue, speculation{to: l})
	}
	for i := 0; i < len(queue); i++ {
		if len(speculations) > maxSpeculations {
			speculations = nil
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
			b := speculation{s, c.takeStableReads(o.next), label, slices.Concat(from.events, o.events)}
			at := place{b.to, label}
			if !slices.ContainsFunc(listed[at], func(other *step) bool { return other.source == s.source && other.life == s.life }) {
				speculations = append(speculations, b)
				listed[at] = append(listed[at], s)
			}
			if !expanded[at] {
				expanded[at] = true
				queue = append(queue, b)
			}
		}
	}
	g.speculations.put(c.state, c.fieldsRead.members, speculations)
	return speculations
}

// unite returns the label of two steps together.
func (c *Cursor) unite(a, b Label) Label {
	if a == InOrder || b == InOrder || a == b {
		return a | b
	}
	label, ok := c.unions[[2]Label{a, b}]
	if !ok {
		clause := avoid.NewClause(slices.Concat(c.Prevent(a), c.Prevent(b))...)
		label = c.labels.of(clause)
		if c.relabel != nil {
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

// expandLate visits the successors that a write has with speculations. A thread that has too many takes
// its late steps one by one.
func (c *Cursor) expandLate(m Move, visit func(Move, []Change)) (marks Ruling) {
	for thread, g := range c.threads {
		if thread == m.Thread || g == nil || !g.runsAhead || c.speculations(g) != nil {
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
	return marks | c.expandSpeculations(m, m.step.label, 0, visit)
}

// expandSpeculations visits the successors of a write in which some threads, from the first one given,
// have had a speculation before it. It returns marks as Expand does.
func (c *Cursor) expandSpeculations(m Move, label Label, first int, visit func(Move, []Change)) (marks Ruling) {
	field := m.step.cell.field
	for thread := first; thread < len(c.threads); thread++ {
		g := c.threads[thread]
		if thread == m.Thread || g == nil || !g.runsAhead {
			continue
		}
		for _, b := range c.speculations(g) {
			// A speculation that the bound has cut short might have gone on to the cell, so Held must show it.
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
			marks |= c.attempt(m, united, visit) | c.expandSpeculations(m, united, thread+1, visit)
			c.undo(before)
		}
		c.threads[thread] = g
	}
	return marks
}

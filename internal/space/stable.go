package space

import (
	"slices"

	"fender/lang"
	"fender/rlx"
)

// This file takes the steps that no other thread can notice or disturb as a part of the step before,
// so that the orders in which they could have gone never become states.
//
// A read is stable if no thread that runs beside its own could write the cell, and any access is
// private if none could touch the cell at all. Such a step does the same whenever it performs.
// Taking it early costs nothing either, if it overtakes nothing that counts: later steps then pass
// one access fewer, so their labels only shrink. The state that the thread ends in is expanded in
// full, so no step is put off for ever.

// These bound the steps that are taken in one go, since a thread may loop on them.
const (
	maxStableReads  = 32
	maxPrivateSteps = 1 << 10
)

// findNeighbours gives each thread the footprints of those that run beside it.
func (s *Space) findNeighbours() {
	program := s.Machine.Program
	// With ghosts, a read can end the chance of a store to perform, so it is not always best early.
	if spawns(program) || s.Machine.Exact > 0 {
		return
	}
	footprints := make([]*footprint, len(program.Threads))
	for i, thread := range program.Threads {
		t := s.tables[i]
		t.knowsNeighbours = true
		for j, other := range program.Threads {
			if j == i || other.Phase != thread.Phase {
				continue
			}
			if footprints[j] == nil {
				footprints[j] = new(footprintOf(s.Machine, j))
			}
			t.neighbours = append(t.neighbours, footprints[j])
		}
	}
}

// sharing reports whether another thread may write, and whether one may touch, the cell of a step.
func (c *Cursor) sharing(s *step) (written, touched bool) {
	t := s.from.table
	object, _, ok := c.Machine.Locate(s.Addr)
	if !ok || !t.knowsNeighbours {
		return true, true
	}
	written = slices.ContainsFunc(t.neighbours, func(f *footprint) bool { return f.writes.has(object.Var, s.Addr) })
	return written, written || slices.ContainsFunc(t.neighbours, func(f *footprint) bool { return f.touches.has(object.Var, s.Addr) })
}

// firstStable returns the read that a new local takes at once, if it has one.
func (c *Cursor) firstStable(l *local) *step {
	for i := range l.steps {
		s := &l.steps[i]
		// A read that makes a guess gives up the runs in which that is wrong.
		if !c.config.Folding.covers(s) || s.Effect != rlx.Read || s.Guesses {
			continue
		}
		if written, _ := c.sharing(s); !written {
			return s
		}
	}
	return nil
}

// firstPrivate returns a new local's oldest access, if that is private.
func (c *Cursor) firstPrivate(l *local) *step {
	if c.alwaysReadsMemory || l.label != lang.None || len(l.steps) == 0 {
		return nil
	}
	s := &l.steps[0]
	if !s.Next || s.cell == nil || s.Guesses || s.Instr.Exclusive {
		return nil
	}
	if _, touched := c.sharing(s); touched {
		return nil
	}
	return s
}

// takeStableReads takes a local's stable reads, and notes the fields that this depends on.
func (c *Cursor) takeStableReads(l *local) *local {
	for n := 0; l.stable != nil && n < maxStableReads; n++ {
		o := c.noted(l.stable)
		if o.next == nil || o.events != nil {
			break
		}
		watching := o.next.status
		watching.watches = true // the read may be the last that the thread had to watch for
		if o.next.status != l.status && watching != l.status {
			break
		}
		l = o.next
	}
	return l
}

// takePrivateSteps takes a local's private steps, and makes their writes.
func (c *Cursor) takePrivateSteps(l *local) *local {
	landmark := l // to notice a loop by, as in Brent's method
	for n := 1; l.private != nil && n <= maxPrivateSteps; n++ {
		o := c.outcome(l.private)
		if o.next == nil || o.events != nil || o.next.doubtful {
			break
		}
		if o.writes {
			c.set(l.private.cell.field, o.value)
		}
		l = o.next
		if l == landmark {
			break
		}
		if n&(n-1) == 0 {
			landmark = l
		}
	}
	return l
}

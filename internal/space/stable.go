package space

import (
	"fender/lang"
	"fender/rlx"
)

// A read is stable if no other thread that runs beside its own could write the cell. It finds the same
// value whenever it performs. Taking it early costs nothing either, if it overtakes nothing that counts:
// later steps then pass one access fewer, so their labels only shrink. So a thread takes such reads
// as a part of the step before, and the orders in which they could have gone never become states.
// The state that it ends in is expanded in full, so no step is put off for ever.

// maxHaste bounds the reads that are taken in one go, since a thread may spin on a stable cell.
const maxHaste = 32

// A footprint is what some code may write.
type footprint struct {
	anything bool // through a pointer
	vars     map[int64]bool
}

func (f *footprint) add(program *lang.Program, proc int, visited map[int]bool) {
	if visited[proc] {
		return
	}
	visited[proc] = true
	for pc := range program.Procs[proc].Code {
		switch in := &program.Procs[proc].Code[pc]; in.Op {
		case lang.Invoke:
			if f.anything = f.anything || in.Index == lang.None; in.Index != lang.None {
				f.add(program, in.Index, visited)
			}
		case lang.Store, lang.Cas, lang.Fetch, lang.Free:
			if base := in.Place.Base; base.Op == lang.VarAddr {
				f.vars[base.Value] = true
			} else {
				f.anything = true
			}
		}
	}
}

// findRivals gives each thread the footprint of those that run beside it.
func (s *Space) findRivals() {
	program := s.Machine.Program
	// With ghosts, a read can end the chance of a store to perform, so it is not always best early.
	if spawns(program) || s.Machine.Exact > 0 {
		return
	}
	for i, thread := range program.Threads {
		rivals, visited := &footprint{vars: map[int64]bool{}}, map[int]bool{}
		for j, other := range program.Threads {
			if j != i && other.Phase == thread.Phase {
				rivals.add(program, other.Proc, visited)
			}
		}
		s.tables[i].rivals = rivals
	}
}

// firstStable returns the step that a new local takes at once, if it has one.
func (c *Cursor) firstStable(l *local) *step {
	rivals := l.table.rivals
	if rivals == nil || rivals.anything {
		return nil
	}
	for i := range l.steps {
		s := &l.steps[i]
		// A read that makes a guess gives up the runs in which that is wrong.
		if !c.config.Folding.covers(s) || s.Effect != rlx.Read || s.Guesses {
			continue
		}
		if object, _, ok := c.Machine.Locate(s.Addr); ok && !rivals.vars[int64(object.Var)] {
			return s
		}
	}
	return nil
}

// hasten takes a local's stable reads, and notes the fields that this depends on.
func (c *Cursor) hasten(l *local) *local {
	for n := 0; l.stable != nil && n < maxHaste; n++ {
		o := c.noted(l.stable)
		if o.next == nil || o.events != nil {
			break
		}
		// It may be the last that the thread had to watch for.
		if after := o.next.status; after != l.status {
			if after.watches = true; after != l.status {
				break
			}
		}
		l = o.next
	}
	return l
}

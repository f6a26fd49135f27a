package views

import "fender/internal/views/local"

// Most data is guarded, by a lock or by being handed over: a write to it is ordered after each read that
// has come before. Such a read could find nothing new by waiting, so it ends no turn, and a critical
// section is one step.
//
// Every cell is taken to be guarded until a run shows otherwise. A guarded read leaves a mark, and a write
// that lacks the mark is a surprise.

// isGuarded reports whether an op's read of a cell is taken to be so.
func (m *machine) isGuarded(at *local.State, c *cell) bool {
	most := uncontended
	if at.Kind == local.Load { // the holder of a lock may look at it
		most = byUpdates
	}
	return c.family.contention <= most && !c.family.isUnguarded && !m.config.Plain
}

// readUse says how an op reads a cell.
func (m *machine) readUse(at *local.State, u use, c *cell) use {
	if u &= anyRead; u != 0 && m.isGuarded(at, c) {
		u |= readsGuarded
	}
	return u
}

// checkGuard checks that a write, with the view that its own thread gives it, comes after the guarded reads of a cell.
func (w *worker) checkGuard(s *state, c *cell, view set) {
	if c.family.contention == byAll || c.family.isUnguarded {
		return
	}
	for i := range s.nodes {
		if n := &s.nodes[i]; n.use&readsGuarded != 0 && n.cell == c.id && int(n.thread) != w.turn.thread && !view.meets(s.bit(index(i))) {
			w.surprise(surprise{cell: c, kind: unguardedRead})
		}
	}
}

package rlx

import "fender/lang"

// tidy settles the entries whose operands have arrived, and forgets what can no longer matter,
// so that threads with the same future have the same State. It reports whether an access has
// vanished, which makes room.
func (t *thread) tidy() (shrunk bool) {
	for i := 0; i < len(t.buffer) && t.status != impossible; i++ {
		wasAccess := t.buffer[i].role == pending
		settled := t.settleEntry(i)
		if settled {
			shrunk = shrunk || wasAccess
			t.remove(i)
			i--
		}
	}
	t.forgetIdleGaps()
	return shrunk
}

// settleEntry acts on what is known of entry i, and reports whether it is no longer needed.
func (t *thread) settleEntry(i int) (settled bool) {
	switch e := &t.buffer[i]; {
	case e.role == pending && e.half == writeHalf && e.b == known(0):
		t.buffer[t.partner(i)].link = unlinked
		return true
	case e.role == pending && e.hasAddress() && e.addr.known():
		return t.checkAddress(i)
	case e.role == check && e.a == known(0):
		t.failAt(i, e.fault)
	case e.role == guess && e.a == known(0):
		t.status = impossible
	case (e.role == check || e.role == guess) && e.a.known():
		return true
	case e.role == guess:
		return t.isRepeated(i)
	case e.role == watcher:
		return t.settleWatcher(i)
	case e.role == marker:
		return !t.marksLap(i)
	case e.role == responds && e.a.known() && t.isOldest(i):
		// The earliest return orders the most, so nothing is lost by making it no step.
		t.it.events = append(t.it.events, Event{Call: e.in.Index, Returns: true})
		return true
	}
	return false
}

func (t *thread) settleWatcher(i int) (settled bool) {
	e := &t.buffer[i]
	if e.link == paired && e.stale {
		t.status = impossible
	}
	if e.b.known() || e.link == unlinked {
		e.b = value{}
	}
	settled = e.link == unlinked && !t.needsWatching(i)
	e.idle = e.idle && t.marksLap(i)
	if settled && e.idle {
		e.becomeMarker()
		return false
	}
	return settled
}

// isOldest reports whether entry i has nothing to wait for.
func (t *thread) isOldest(i int) bool {
	for j := range i {
		if role := t.buffer[j].role; role != watcher && role != marker {
			return false
		}
	}
	return true
}

// checkAddress turns access i into a failure if its address is bad. It reports whether the access
// has turned out to do nothing.
func (t *thread) checkAddress(i int) (vanishes bool) {
	e := &t.buffer[i]
	switch {
	case e.in.Op == lang.Free:
		if e.addr.n == 0 {
			return true
		}
		if object, offset, ok := t.it.Locate(e.addr.n); !ok || object.Var != lang.None || offset != 0 || IsLocal(e.addr.n) && !e.in.Automatic {
			t.failAt(i, InvalidFree)
		}
	case e.addr.n < 0:
		t.failAt(i, FaultKind(-e.addr.n))
	case e.in.Place.Align > 1 && e.addr.n%e.in.Place.Align != 0:
		t.failAt(i, Misaligned)
	}
	return false
}

// failAt makes entry i a failure. All that came after it never ran.
func (t *thread) failAt(i int, kind FaultKind) {
	e := t.buffer[i]
	for j := i; j < len(t.buffer); j++ {
		t.resolve(t.buffer[j].result, 0)
	}
	t.buffer = append(t.buffer[:i], entry{role: failure, fault: kind, in: e.in, instr: e.instr, call: e.call})
	t.status = failed
}

// forgetIdleGaps clears the fences and sites that have no access before them, or none after.
func (t *thread) forgetIdleGaps() {
	var possible lang.Kinds // the pairs that an access seen so far could start
	forget := func(g *gap) {
		g.fences &= possible
		if possible == 0 {
			g.sites = 0
		}
	}
	for i := range t.buffer {
		e := &t.buffer[i]
		forget(&e.gap)
		if e.role != pending && e.role != ghost {
			continue
		}
		possible |= lang.Control
		if e.reads() {
			possible |= lang.LoadLoad | lang.LoadStore
		}
		if e.writes() || e.in.Order&lang.Unobserved != 0 {
			possible |= lang.StoreLoad | lang.StoreStore
		}
	}
	if t.status >= finished {
		possible = 0
	}
	forget(&t.tail)
}

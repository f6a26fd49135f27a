package rlx

import (
	"slices"

	"fender/lang"
)

// Two kinds of load stay in the buffer after they perform, as watchers, and go stale when another
// thread writes their cell:
//
//   - One that passed an unknown address. If that turns out to be its own, a store there shows the
//     guess wrong. A load there must read the same write, so it takes the watcher's value, and the
//     guess is wrong if the watcher is stale.
//   - The read of an exclusive pair or of a split update. If it is stale, the write cannot succeed.

// A link ties an exclusive load to its store.
type link uint8

const (
	unlinked link = iota
	open          // its store has not been issued
	paired        // its store is pending
)

// pair links an exclusive access that is being issued, and returns the link for its own entry.
func (t *thread) pair(in *lang.Instr) link {
	if in.Op == lang.Load {
		t.unpair()
		return open
	}
	if i := t.openLoad(); i >= 0 {
		t.buffer[i].link = paired
	} else {
		t.status = impossible
	}
	return unlinked
}

func (t *thread) unpair() {
	if i := t.openLoad(); i >= 0 {
		t.buffer[i].link = unlinked
	}
}

func (t *thread) openLoad() int {
	return slices.IndexFunc(t.buffer, func(e entry) bool { return e.link == open })
}

func (e *entry) isPairedStore() bool {
	return e.role == pending && (e.half == writeHalf || e.in.Op == lang.Store && e.in.Exclusive)
}

// partner returns the read that the paired store i belongs to.
func (t *thread) partner(i int) int {
	// An update may stand between an exclusive load and its store.
	isHalf := t.buffer[i].half != whole
	for t.buffer[i].link != paired || (t.buffer[i].half != whole) != isHalf {
		i--
	}
	return i
}

// issueHalves issues an atomic update as a read and a write that are paired.
func (t *thread) issueHalves(in *lang.Instr, e entry) {
	read := t.newTerm(term{op: loaded})
	old := t.cut(read, in.Width)
	result, written, happens := old, e.a, known(1)
	switch {
	case in.Op == lang.Cas:
		written, happens = e.b, t.binary(lang.Eq, old, e.a)
		if in.ReturnsFlag {
			result = t.compute(lang.Pick, happens, known(1), known(0))
		} else if t.it.Model.SplitsUpdates {
			result = t.compute(echoed, happens, e.a, old)
		}
	case in.Combine != lang.Second:
		written = t.cut(t.binary(in.Combine, old, e.a), in.Width)
	}
	t.add(entry{half: readHalf, link: paired, addr: e.addr, result: read.term, idle: in.Op == lang.Cas && t.startsLap()})
	t.add(entry{half: writeHalf, addr: e.addr, a: written, b: happens})
	t.set(in.Dst, result)
}

// isUnsettled reports whether the thread counts on a write that may yet turn out impossible.
func (t *thread) isUnsettled() bool {
	for i := range t.buffer {
		if e := &t.buffer[i]; e.isPairedStore() && (e.half == whole || t.buffer[t.partner(i)].role == watcher) {
			return true
		}
	}
	return false
}

func (t *thread) unknownAddressBefore(i int) bool {
	return slices.ContainsFunc(t.buffer[:i], func(e entry) bool { return e.role == pending && !e.addr.known() })
}

// needsWatching reports whether watcher i has passed an unknown address, and is the first of its own
// address to have done so. A loop would otherwise leave one for each lap.
func (t *thread) needsWatching(i int) bool {
	for j := i - 1; j >= 0; j-- {
		switch e := &t.buffer[j]; {
		case e.role == pending && !e.addr.known():
			return true
		case e.addr != t.buffer[i].addr:
		case e.role == watcher, e.supplied:
			return false
		}
	}
	return false
}

// retire takes out load i, which has read n, or leaves it as a watcher. If n rests on a guess,
// picked is unknown for as long as that lasts.
func (t *thread) retire(i int, n int64, picked value, passedUnknown bool) {
	switch e := &t.buffer[i]; {
	case passedUnknown || e.link != unlinked:
		e.role, e.a, e.b, e.result = watcher, known(n), picked, 0
	case e.idle && e.half != writeHalf:
		e.becomeMarker()
	default:
		t.remove(i)
	}
}

// refutesWatcher reports whether a watcher would be shown wrong if entry i had the address.
func (t *thread) refutesWatcher(i int, addr int64) bool {
	for j := i + 1; j < len(t.buffer); j++ {
		switch e := &t.buffer[j]; {
		case e.addr != known(addr):
		case e.supplied:
			return false
		case e.role == watcher && (e.stale || t.buffer[i].writes()):
			return true
		}
	}
	return false
}

// checkWatchers compares each watcher with the earlier accesses whose addresses have arrived.
// It reports whether one of those has taken a watcher's value, or is guessed to fail.
func (t *thread) checkWatchers() (changed bool) {
	for w := range t.buffer {
		watch := t.buffer[w]
		if watch.role != watcher {
			continue
		}
		for j := w - 1; j >= 0; j-- {
			e := &t.buffer[j]
			if e.role != pending || !e.hasAddress() || !e.addr.known() || e.addr.n <= 0 || !overlap(e, &watch) {
				continue
			}
			switch {
			case e.writes() && e.supplied:
			case e.isConditional():
				t.guessFailure(j)
				return t.status != impossible
			case e.writes(), watch.stale:
				t.status = impossible
				return false
			default:
				t.resolve(e.result, watch.a.n)
				t.retire(j, watch.a.n, value{}, true)
				return true
			}
			break
		}
	}
	return false
}

// Snoop returns the state of a thread after another has written to addr. It is not ok if that
// write cannot come now.
func (it *Interpreter) Snoop(s State, addr int64) (next State, ok bool) {
	t := it.load(s)
	for i := range t.buffer {
		e := &t.buffer[i]
		if e.isConditional() && t.buffer[t.partner(i)].stale {
			t.guessFailure(i)
		}
		if e.addr != known(addr) {
			continue
		}
		if e.role == pending && e.writes() {
			break // later watchers read this thread's own store, which is still to come
		}
		e.stale = e.role == watcher
	}
	t.advance()
	if t.status == impossible {
		return "", false
	}
	return State(it.codec.encode(t)), true
}

package rlx

import (
	"fender/lang"
)

// An accessKind is how an entry counts in the model's table and for fences.
type accessKind struct {
	reads, writes bool
	order         lang.Order
}

func (t *thread) kind(e *entry) accessKind {
	k := accessKind{e.reads(), e.writes(), e.in.Order}
	const both = lang.Acquire | lang.Release
	switch {
	case e.half == readHalf && k.order&lang.Unobserved != 0:
		k.order &^= both
	case e.half == readHalf:
		k.order &^= lang.Release
	case e.half == writeHalf && (k.order&(both|lang.Unobserved) != both || !t.it.Model.SplitsUpdates || e.in.AsPair):
		k.order &^= lang.Acquire
	}
	return k
}

func pairsOf(first, then accessKind) lang.Kinds {
	return lang.KindsBetween(
		lang.Access{Reads: first.reads, Writes: first.writes}, lang.Access{Reads: then.reads, Writes: then.writes})
}

// fencesFor returns the kinds of fence that keep a later access behind the earlier entry.
func (t *thread) fencesFor(earlier *entry, later accessKind) lang.Kinds {
	kinds := pairsOf(t.kind(earlier), later)
	if earlier.half == readHalf && earlier.in.Order&lang.Unobserved != 0 {
		// Only a full barrier waits for a read whose value is discarded.
		kinds = lang.StoreLoad
	}
	return kinds
}

const (
	strongAcquire = lang.Acquire | lang.Strong
	strongRelease = lang.Release | lang.Strong
)

// mayPass applies the rules that do not look at addresses: the table, fences and annotations.
func (t *thread) mayPass(earlier *entry, later accessKind, fences lang.Kinds) bool {
	first := t.kind(earlier)
	switch {
	case pairsOf(first, later)&^t.it.Model.Relaxes != 0, t.fencesFor(earlier, later)&fences != 0:
		return false
	case first.order&lang.Acquire != 0, later.order&lang.Release != 0:
		return false
	}
	return first.order&strongRelease != strongRelease || later.order&strongAcquire != strongAcquire
}

// A passage is the way of an access past all that is pending before it.
type passage struct {
	overtaken     int
	source        int  // the store that it takes its value from, or None
	passesUnknown bool // it passes an unknown address, which may turn out to be its own
	guessed       bool // it passes a guess
	blocker       int  // the youngest entry that it cannot pass, itself if it lacks an operand, or None
}

func (p passage) isOpen() bool { return p.blocker == lang.None }

// passage says whether entry i can perform now, and how.
func (t *thread) passage(i int) passage {
	e, model := &t.buffer[i], t.it.Model
	p := passage{source: lang.None, blocker: i}
	if !e.addr.known() || !e.a.known() || !e.b.known() {
		return p
	}
	kind, isLoad := t.kind(e), e.isLoad()
	fences := e.gap.fences
	for p.blocker--; p.blocker >= 0; p.blocker-- {
		earlier := &t.buffer[p.blocker]
		mayGuess := model.Speculates && isLoad && fences&lang.Control == 0
		switch {
		case earlier.isHoldingGuess() && (!isLoad || earlier.holds == holdsAsBranch && !mayGuess):
			return p
		case earlier.role != pending:
			p.guessed = p.guessed || earlier.isHoldingGuess()
		case !t.mayPass(earlier, kind, fences):
			return p
		case !earlier.addr.known() && model.Speculates:
			if !mayGuess {
				return p
			}
			p.passesUnknown = p.passesUnknown || p.source == lang.None
		case !e.hasAddress(), p.source != lang.None:
		case isLoad && !earlier.writes() && !model.CoherentLoads:
		case !earlier.addr.known():
			return p
		case overlap(earlier, e):
			if !isLoad || !t.mayForward(p.blocker, e) {
				return p
			}
			p.source = p.blocker
		}
		if earlier.role == pending {
			p.overtaken++
		}
		fences |= earlier.gap.fences
	}
	return p
}

// overlap reports whether two known addresses conflict. A free touches all of its object.
func overlap(a, b *entry) bool {
	if a.in.Op == lang.Free || b.in.Op == lang.Free {
		return objectStart(a.addr.n) == objectStart(b.addr.n)
	}
	return a.addr.n == b.addr.n
}

func (t *thread) mayForward(from int, load *entry) bool {
	store, model := &t.buffer[from], t.it.Model
	isGuessed := t.forwarding != nil && t.forwarding.entry == from
	if !model.Forwards || !isGuessed && (!store.a.known() || !store.b.known()) {
		return false
	}
	if store.isPairedStore() {
		return model.SplitsUpdates && (t.kind(load).order&lang.Acquire == 0 || !t.refusesAcquire(from))
	}
	return store.in.Op == lang.Store
}

// refusesAcquire is ARM's rule that the write of an update forwards to an acquire only after its read.
func (t *thread) refusesAcquire(from int) bool {
	return t.buffer[from].isPairedStore() && t.buffer[t.partner(from)].role != watcher
}

// mayBeOvertakenBy reports whether a plain access, issued next, could pass the whole buffer.
func (t *thread) mayBeOvertakenBy(later accessKind) bool {
	fences := t.tail.fences
	for j := len(t.buffer) - 1; j >= 0; j-- {
		earlier := &t.buffer[j]
		if earlier.role == pending && !t.mayPass(earlier, later, fences) {
			return false
		}
		fences |= earlier.gap.fences
	}
	return !t.inOrder
}

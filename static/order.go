package static

import (
	"fender/lang"
	"fender/models"
)

// An accessKind is how an access counts in the model's table. The rules are those of package rlx.
type accessKind struct {
	reads, writes bool
	half          bool // of an update that the model splits
	order         lang.Order
}

const (
	bothSides     = lang.Acquire | lang.Release
	strongAcquire = lang.Acquire | lang.Strong
	strongRelease = lang.Release | lang.Strong
)

// kindsOf lists the parts of an instruction that perform, in order.
func kindsOf(in *lang.Instr, model *models.Model) []accessKind {
	switch in.Op {
	case lang.Store, lang.Free:
		return []accessKind{{writes: true, order: in.Order}}
	case lang.Cas, lang.Fetch:
		if !model.StaticOnly && !model.Splits(in) {
			return []accessKind{{reads: true, writes: true, order: in.Order}}
		}
		read := accessKind{reads: true, half: true, order: in.Order &^ lang.Release}
		write := accessKind{writes: true, half: true, order: in.Order}
		if in.Order&lang.Unobserved != 0 {
			read.order &^= lang.Acquire
		}
		if in.Order&(bothSides|lang.Unobserved) != bothSides || model.StaticOnly || !model.SplitsUpdates || in.AsPair {
			write.order &^= lang.Acquire
		}
		return []accessKind{read, write}
	}
	return []accessKind{{reads: true, order: in.Order}}
}

var aLoad, aStore = accessKind{reads: true}, accessKind{writes: true}

func pairsOf(first, then accessKind) lang.Kinds {
	return lang.KindsBetween(lang.Access{Reads: first.reads, Writes: first.writes}, lang.Access{Reads: then.reads, Writes: then.writes})
}

func (k accessKind) isUnobserved() bool { return k.half && k.reads && k.order&lang.Unobserved != 0 }

// fencesFor returns the kinds of fence, any one of which keeps the two in order.
func fencesFor(first, then accessKind) lang.Kinds {
	if first.isUnobserved() {
		return lang.StoreLoad
	}
	return pairsOf(first, then)
}

// A need is what a delay takes to be harmless. Where all threads see a store at once, that is inOrder.
type need uint8

const (
	nothing    need = iota // it is on no critical cycle
	inOrder                // a dependency will do
	cumulative             // a fence, which also orders the stores that the thread has seen
	full                   // a fence that waits until all threads have seen them
)

// A hold says what a path has put between an access and those that come after it. More bits hold more.
type hold uint16

const (
	// The program as written keeps these behind the access, and so too all that they keep behind them.
	loadsWait hold = 1 << iota
	storesWait
	// These are in order by some means, which may be a repair.
	loadsOrdered
	storesOrdered
	// A fence has ordered these.
	loadsFenced
	storesFenced
	loadsFullyFenced
	storesFullyFenced

	guarded  // a branch depends on the access, so a control fence holds loads
	released // the access is, or is behind, a strong release
	// sameAddress says that the registers of the access's address still have their values.
	sameAddress
	// unpredicted says that the taint has come through no compare-and-swap, whose result a processor
	// may predict for the sake of a load.
	unpredicted
	// latest says that the access has not run again, so a false dependency would be on this run of it.
	latest

	allWait = loadsWait | storesWait
	// These meet every need.
	loadsHeld  = loadsOrdered | loadsFenced | loadsFullyFenced
	storesHeld = storesOrdered | storesFenced | storesFullyFenced
)

// meeting has the bits that meet each need, for a later load and for a later store.
var meeting = [...][2]hold{
	inOrder:    {loadsOrdered, storesOrdered},
	cumulative: {loadsFenced, storesFenced},
	full:       {loadsFullyFenced, storesFullyFenced},
}

// holdFor returns the bits, any one of which gives a later access on some sides what it needs.
func holdFor(sides hold, n need) (h hold) {
	if sides&loadsWait != 0 {
		h |= meeting[n][0]
	}
	if sides&storesWait != 0 {
		h |= meeting[n][1]
	}
	return h
}

// holdUpTo returns the bits that come with meeting a need.
func holdUpTo(sides hold, n need) (h hold) {
	for ; n > nothing; n-- {
		h |= holdFor(sides, n)
	}
	return h
}

func sideOf(k accessKind) (h hold) {
	if k.reads {
		h |= loadsWait
	}
	if k.writes {
		h |= storesWait
	}
	return h
}

// waiting returns the hold in which some sides wait.
func waiting(sides hold) hold { return sides | holdUpTo(sides, inOrder) }

// keptBehind returns what cannot overtake an access, even with no fence between.
func keptBehind(in *lang.Instr, k accessKind, model *models.Model) (h hold) {
	stopsIssue := in.Blocks && k.reads || in.Op == lang.Await || in.Op == lang.Mark
	if k.order&lang.Acquire != 0 || stopsIssue {
		return waiting(allWait)
	}
	for _, later := range [...]accessKind{aLoad, aStore} {
		if pairsOf(k, later)&^model.Relaxes != 0 {
			h |= waiting(sideOf(later))
		}
	}
	if k.order&strongRelease == strongRelease {
		h |= released
	}
	return h
}

// fenceHold returns what a fence adds to the hold on an earlier access.
func fenceHold(first accessKind, kinds lang.Kinds, before hold, model *models.Model) (h hold) {
	if model.StaticOnly && kinds&lang.StoreLoad != 0 {
		return allWait | holdUpTo(allWait, full)
	}
	for _, later := range [...]accessKind{aLoad, aStore} {
		if kinds&fencesFor(first, later) != 0 {
			h |= sideOf(later) | holdUpTo(sideOf(later), cumulative)
		}
	}
	if kinds&lang.Control != 0 && before&guarded != 0 {
		h |= waiting(loadsWait)
	}
	return h
}

// waitsFor reports whether the program as written keeps an access behind the one that h is about.
func (h hold) waitsFor(k accessKind) bool {
	return h&sideOf(k) != 0 || k.order&lang.Release != 0 || h&released != 0 && k.order&strongAcquire == strongAcquire
}

// annotated returns the need that the orders on two accesses meet, with nothing between them.
func annotated(first, then accessKind) need {
	switch {
	case first.order&strongRelease == strongRelease && then.order&strongAcquire == strongAcquire:
		return full
	case then.order&lang.Release != 0:
		return cumulative
	}
	return nothing
}

package static

import "fender/lang"

// Some pairs of accesses never race under SC, in a program that has a meaning:
//
//	filling an object before any pointer to it is stored, and another thread's access to it
//	any access to an object, and freeing it
//	a plain access to a lock, such as its initialisation, and taking or giving up that lock
//
// The earlier of the two is then followed by a store, which another thread loads, and so on to the
// later one. Without such a chain, SC would let the later one go first. So their link is causal:
//
//   - A cycle that takes it forward can take the chain instead.
//   - A run that has it backward has the cycle of the chain and that link. Each segment of the chain
//     ends with a store or starts with a load, so a model that delays only stores has no such run.

// An errand says which of those an access is on.
type errand uint8

const (
	unknownErrand errand = iota
	plainErrand          // it is not atomic
	fillingErrand
	freeingErrand
	lockingErrand // or the end of a thread, or a join
)

func errandOf(in *lang.Instr, isUnpublished bool) errand {
	switch {
	case in.Op == lang.Free:
		return freeingErrand
	case isUnpublished:
		return fillingErrand
	case in.Duty != 0 && roleOf(in) != either:
		return lockingErrand
	case in.Mode == lang.Plain || in.Mode == lang.Volatile:
		return plainErrand
	}
	return unknownErrand
}

func isCausal(a, b errand) bool {
	a, b = min(a, b), max(a, b)
	return a == fillingErrand || a == freeingErrand || b == fillingErrand || b == freeingErrand || a == plainErrand && b == lockingErrand
}

// isImplied reports whether a causal link needs no place in the graph.
func (g *eventGraph) isImplied(from, to errand) bool {
	if !isCausal(from, to) || g.model.StaticOnly { // the fences of Power depend on the very links of a cycle
		return false
	}
	isForward := from == fillingErrand || to == freeingErrand
	return isForward || g.model.Relaxes == lang.StoreLoad
}

// A reach is the strongest sort of link that leads into a class, or out of it.
type reach uint8

const (
	noLink reach = iota
	causalLink
	racingLink
)

func (g *eventGraph) reachOf(from, to *class) reach {
	switch {
	case !g.links(from, to):
		return noLink
	case isCausal(from.errand, to.errand) && !g.model.StaticOnly:
		return causalLink
	}
	return racingLink
}

// canBeSegment reports whether a cycle can enter a thread at one class, and leave it at another.
func canBeSegment(first, then *class) bool {
	return (first.entry == racingLink || first.entry == causalLink && then.writes) &&
		(then.exit == racingLink || then.exit == causalLink && first.reads)
}

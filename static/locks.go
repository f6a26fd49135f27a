package static

import (
	"slices"

	"fender/lang"
)

// Two accesses that hold one mutex never race: whichever comes first, its unlock comes before the
// other's lock. So a cycle through the two can go by way of the mutex, and the link between them is
// dropped. That takes it on trust that only the thread which holds a mutex unlocks it.

// A lockset is sorted cells. It is shared, and never changed.
type lockset []int32

func (a lockset) has(mutex int32) bool {
	_, found := slices.BinarySearch(a, mutex)
	return found
}

func (a lockset) meets(b lockset) bool { return slices.ContainsFunc(a, b.has) }

func (a lockset) with(b lockset) lockset {
	if !slices.ContainsFunc(b, func(mutex int32) bool { return !a.has(mutex) }) {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (a lockset) without(drop func(int32) bool) lockset {
	if !slices.ContainsFunc(a, drop) {
		return a
	}
	return slices.DeleteFunc(slices.Clone(a), drop)
}

// A lockFinder works out the mutexes that are held at each node, on every path to it. It knows only
// mutexes at a fixed address, since two threads that hold "p->lock" may hold two.
type lockFinder struct {
	*eventGraph
	changes  map[node]lockset // what a lock takes, or an unlock may give up
	released []lockset        // by frame: what a call may give up

	held    []lockset // by node
	reached []bool
	exits   [][]node // by frame: the returns that have been reached
	pending []node
}

// findLocks returns nil for a program with no mutex.
func findLocks(g *eventGraph, accesses []sharedAccess) []lockset {
	f := &lockFinder{eventGraph: g, changes: map[node]lockset{}, released: make([]lockset, len(g.frames))}
	isMutex := make([]bool, len(g.list))
	for _, a := range accesses {
		if g.instr(a.node).Duty == lang.Locks && a.fixed != lang.None {
			f.changes[a.node], isMutex[a.fixed] = lockset{a.fixed}, true
		}
	}
	if len(f.changes) == 0 {
		return nil
	}
	for _, a := range accesses {
		if g.instr(a.node).Duty != lang.Unlocks {
			continue
		}
		var mutexes lockset
		for _, own := range a.cells {
			for _, c := range g.overlaps[own] {
				if isMutex[c] {
					mutexes = mutexes.with(lockset{c})
				}
			}
		}
		f.changes[a.node] = mutexes
		f.release(g.frameOf[a.node], mutexes)
	}
	f.held, f.reached = make([]lockset, g.nodes()), make([]bool, g.nodes())
	f.exits = make([][]node, len(g.frames))
	for _, frame := range g.frames {
		if frame.root != nil {
			f.arrive(frame.start, nil)
		}
	}
	for len(f.pending) > 0 {
		n := f.pending[0]
		f.pending = f.pending[1:]
		f.run(n)
	}
	return f.held
}

func (f *lockFinder) release(in *frame, mutexes lockset) {
	if more := f.released[in.index].with(mutexes); len(more) > len(f.released[in.index]) {
		f.released[in.index] = more
		for _, call := range in.callers {
			f.release(f.frameOf[call], mutexes)
		}
	}
}

func (f *lockFinder) arrive(n node, held lockset) {
	if f.reached[n] {
		if held = f.held[n].without(func(mutex int32) bool { return !held.has(mutex) }); len(held) == len(f.held[n]) {
			return
		}
	}
	f.held[n], f.reached[n], f.pending = held, true, append(f.pending, n)
}

func (f *lockFinder) run(n node) {
	held, frame := f.held[n], f.frameOf[n]
	switch in := f.instr(n); {
	case in.Duty == lang.Locks:
		held = held.with(f.changes[n])
	case in.Duty == lang.Unlocks:
		held = held.without(f.changes[n].has)
	case in.Op == lang.Spawn:
		for _, callee := range f.callees[n] {
			f.arrive(callee.start, nil)
		}
	case in.Op == lang.Invoke && len(f.callees[n]) > 0:
		for _, callee := range f.callees[n] {
			f.arrive(callee.start, held)
			for _, exit := range f.exits[callee.index] {
				f.comeBack(exit, n)
			}
		}
		return
	case in.Op == lang.Return:
		if !slices.Contains(f.exits[frame.index], n) {
			f.exits[frame.index] = append(f.exits[frame.index], n)
		}
		for _, call := range frame.callers {
			if f.reached[call] {
				f.comeBack(n, call)
			}
		}
	}
	var next [2]node
	for _, to := range f.localSuccessors(next[:0], n) {
		f.arrive(to, held)
	}
}

// comeBack keeps the caller's own mutexes, which a frame that has other callers too knows nothing of.
func (f *lockFinder) comeBack(exit, call node) {
	kept := f.held[call].without(f.released[f.frameOf[exit].index].has)
	f.arrive(call+1, kept.with(f.held[exit]))
}

package static

import (
	"fmt"
	"slices"

	"fender/internal/cover"
	"fender/lang"
)

// Two accesses that hold one mutex never race: whichever comes first, its unlock comes before the
// other's lock. So a cycle through the two can go by way of the mutex, and the link between them is
// dropped. That takes it on trust that only the thread which holds a mutex unlocks it.

// A lockset is sorted numbers. It is shared, and never changed.
type lockset []int32

func (a lockset) has(mutex int32) bool {
	_, found := slices.BinarySearch(a, mutex)
	return found
}

func (a lockset) with(b lockset) lockset {
	if len(a) == 0 {
		return b
	}
	if !slices.ContainsFunc(b, func(mutex int32) bool { return !a.has(mutex) }) {
		return a
	}
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}

func (a lockset) without(drop func(int32) bool) lockset { return dropping(a, drop) }

// A heldLock is what is known of a lock that has been taken: its one cell, or else its address.
type heldLock struct {
	cells    []int32 // that it may be
	fixed    int32   // or None
	address  term
	reads    []register // the address is no longer known once one of these is written
	isShared bool       // it is held for reading
	attempt  *attempt   // if this only stands in for a lock
}

// A lockFinder works out the locks that are held at each node, on every path to it.
type lockFinder struct {
	*eventGraph
	speller *speller
	locks   []heldLock
	numbers map[string]int32 // of locks
	guards  map[string]int32

	changes  map[node]lockset // what a lock takes, or an unlock may give up
	released []lockset        // by frame: what a call may give up

	held    []lockset // by node
	reached []bool
	exits   [][]node // by frame: the returns that have been reached
	pending []node
}

func takesLock(in *lang.Instr) bool   { return in.Duty == lang.Locks || in.Duty == lang.Shares }
func mayTakeLock(in *lang.Instr) bool { return takesLock(in) || in.Duty == lang.Tries }

// findGuards gives each access its guards.
func findGuards(g *eventGraph, accesses []sharedAccess) {
	if !slices.ContainsFunc(accesses, func(a sharedAccess) bool { return mayTakeLock(g.instr(a.node)) }) {
		return
	}
	f := &lockFinder{
		eventGraph: g, speller: newSpeller(g.graph, g.findStableLoads(accesses)), numbers: map[string]int32{}, guards: map[string]int32{},
		changes: map[node]lockset{}, released: make([]lockset, len(g.frames)),
	}
	f.findChanges(accesses)
	f.findHeld()
	for i, a := range accesses {
		accesses[i].guards = f.guardsOf(a)
	}
}

func (f *lockFinder) findChanges(accesses []sharedAccess) {
	byCell := make([][]int32, len(f.list))
	for _, a := range accesses {
		in := f.instr(a.node)
		if !mayTakeLock(in) {
			continue
		}
		address, isShared := f.speller.addressAt(a.node), in.Duty == lang.Shares
		taken := f.numberOf(heldLock{cells: a.cells, fixed: lang.None, address: address, reads: address.reads(), isShared: isShared})
		if a.fixed != lang.None {
			taken = taken.with(f.numberOf(heldLock{cells: a.cells, fixed: a.fixed, isShared: isShared}))
		}
		f.changes[a.node] = taken
		if in.Duty == lang.Tries {
			f.changes[a.node] = f.tried(a.node, taken)
			taken = taken.with(f.changes[a.node])
		}
		for _, c := range a.cells {
			byCell[c] = append(byCell[c], taken...)
		}
	}
	byCells := map[string]lockset{}
	for _, a := range accesses {
		if f.instr(a.node).Duty != lang.Unlocks {
			continue
		}
		key := string(cover.AppendSet(nil, a.cells))
		given, known := byCells[key]
		if !known {
			given = f.locksIn(f.overlapping(a.cells), byCell)
			byCells[key] = given
		}
		f.changes[a.node] = given
		f.release(f.frameOf[a.node], given)
	}
}

func (f *lockFinder) locksIn(cells []int32, byCell [][]int32) (locks lockset) {
	isIn := make([]bool, len(f.locks))
	for _, c := range cells {
		for _, lock := range byCell[c] {
			isIn[lock] = true
		}
	}
	for lock, is := range isIn {
		if is {
			locks = append(locks, int32(lock))
		}
	}
	return locks
}

func (f *lockFinder) numberOf(lock heldLock) lockset {
	key := fmt.Sprint(lock.cells, lock.fixed, lock.address, lock.isShared)
	if _, known := f.numbers[key]; !known {
		f.numbers[key] = int32(len(f.locks))
		f.locks = append(f.locks, lock)
	}
	return lockset{f.numbers[key]}
}

// forgetting drops the locks whose address is spelled with certain registers.
func (f *lockFinder) forgetting(held lockset, isLost func(register) bool) lockset {
	return held.without(func(lock int32) bool { return slices.ContainsFunc(f.locks[lock].reads, isLost) })
}

// after drops the locks whose address the instruction at n makes unknown.
func (f *lockFinder) after(n node, held lockset) lockset {
	changed := written(f.instr(n))
	return f.forgetting(held, func(r register) bool { return r.frame == f.frameOf[n] && slices.Contains(changed[:], r.reg) })
}

// outside drops the locks that are known by the registers of a frame, which recursion would mix up.
func (f *lockFinder) outside(of *frame, held lockset) lockset {
	return f.forgetting(held, func(r register) bool { return r.frame == of })
}

func (f *lockFinder) findHeld() {
	g := f.graph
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
	case takesLock(in):
		held = held.with(f.changes[n])
	case in.Duty == lang.Unlocks:
		held = held.without(f.changes[n].has)
	case in.Op == lang.Spawn:
		for _, callee := range f.callees[n] {
			f.arrive(callee.start, nil)
		}
	case in.Op == lang.Invoke && len(f.callees[n]) > 0:
		for _, callee := range f.callees[n] {
			f.arrive(callee.start, f.outside(callee, held))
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
	held = f.after(n, held)
	if f.instr(n).Duty == lang.Tries {
		held = held.with(f.changes[n])
	}
	var next [2]node
	for _, to := range f.localSuccessors(next[:0], n) {
		f.arrive(to, f.won(n, to, held))
	}
}

// comeBack keeps the caller's own mutexes, which a frame that has other callers too knows nothing of.
func (f *lockFinder) comeBack(exit, call node) {
	kept := f.held[call].without(f.released[f.frameOf[exit].index].has)
	f.arrive(call+1, f.after(call, kept.with(f.outside(f.frameOf[exit], f.held[exit]))))
}

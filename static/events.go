package static

import (
	"context"
	"slices"

	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// An event is an access that competes with one of another thread, or one half of such an update.
type event struct {
	node  node
	class int32
	accessKind
}

// A class is the events that look alike to other threads.
type class struct {
	traits
	cells  []int32
	guards guardSet
	events []int32
	// onlyReceives says that every link into it is from an event that sends.
	onlyReceives bool
	entry, exit  reach
}

type traits struct {
	owner         owner
	period        period
	reads, writes bool
	role          role
	errand        errand
	// fixed is its one cell, if that is the same address whenever it runs; otherwise None.
	fixed int32
}

// A role says at which end an event is, of a link with another that has a role.
type role uint8

const (
	either   role = iota
	sends         // an unlock, the end of a thread, or the return of an operation
	receives      // a lock, a join, or the start of an operation
)

func roleOf(in *lang.Instr) role {
	switch {
	case in.Duty == lang.Unlocks, in.Duty == lang.Ends, in.Op == lang.Respond:
		return sends
	case takesLock(in), in.Duty == lang.Joins, in.Op == lang.Begin:
		return receives
	}
	return either
}

// An eventGraph is the abstract event graph: control flow gives program order, and classes that
// compete give the links between threads.
type eventGraph struct {
	*pointsTo
	threads
	cells
	unpublished *unpublished
	model       *models.Model
	observer    *lang.Proc

	events     []event // in the order of their nodes
	firstEvent []int32 // by node, and one more
	classes    []class
	// users and writers list the classes of each cell.
	users, writers [][]int32
}

func newEventGraph(ctx context.Context, program *lang.Program, model *models.Model, options Options) (*eventGraph, error) {
	program, observer := withHarness(program)
	p, err := findPointsTo(ctx, newGraph(program, !options.asIfLarge))
	if err != nil {
		return nil, err
	}
	if err := findRefusal(p.graph); err != nil {
		return nil, err
	}
	g := &eventGraph{pointsTo: p, threads: findThreads(p.graph), unpublished: findUnpublished(p), model: model, observer: observer}
	g.findSingles()
	accesses := g.findSharedAccesses(options.RealTime)
	g.findOverlaps()
	findGuards(g, accesses)
	numbers := map[classKey]int32{}
	for _, a := range accesses {
		if g.concurrent[a.node] {
			g.addEvents(a, numbers)
		}
	}
	g.listUsers()
	g.keepCompeting()
	g.unpublished, g.periods, g.memory = nil, nil, memory{} // they are large, and the graph is kept during the recheck
	return g, ctx.Err()
}

// A sharedAccess is a node that touches what other threads can reach.
type sharedAccess struct {
	node   node
	cells  []int32
	fixed  int32
	guards guardSet
}

func (g *eventGraph) findSharedAccesses(realTime bool) (accesses []sharedAccess) {
	type extent struct {
		address pointers
		size    int64
		frees   bool
	}
	known := map[extent]sharedAccess{} // many accesses have the same long list of cells
	for n := range g.nodes() {
		a := sharedAccess{node: n, fixed: lang.None}
		switch in := g.instr(n); {
		case in.Op == lang.Mark:
			a.cells = []int32{g.cells.number(cell{labelObject(in.Index), span{size: 1}})}
		case realTime && (in.Op == lang.Begin || in.Op == lang.Respond):
			a.cells = []int32{g.cells.number(cell{clockObject, span{size: 1}})}
		case in.Op.IsAccess() && in.Op < lang.Spawn && in.Duty != lang.Bookkeeping:
			key := extent{g.address(n), in.Place.Size, in.Op == lang.Free}
			like, isKnown := known[key]
			if !isKnown {
				like.cells, like.fixed = g.cellsOf(n)
				known[key] = like
			}
			a.cells, a.fixed = like.cells, like.fixed
		}
		if len(a.cells) > 0 {
			accesses = append(accesses, a)
		}
	}
	return accesses
}

type classKey struct {
	traits
	sets string
}

func (g *eventGraph) addEvents(a sharedAccess, numbers map[classKey]int32) {
	in, f := g.instr(a.node), g.frameOf[a.node]
	t := traits{owner: g.owners[f.index], period: g.periods[a.node], role: roleOf(in), fixed: a.fixed}
	t.errand = errandOf(in, g.unpublished.isSure(a.node))
	if t.role != either { // who holds a mutex has no bearing on the mutex
		a.guards = nil
	}
	sets := string(cover.AppendSet(cover.AppendSet(nil, a.cells), a.guards))
	for _, kind := range kindsOf(in, g.model) {
		switch t.reads, t.writes = kind.reads, kind.writes; {
		case in.Duty == lang.Unlocks && !kind.writes:
			continue
		// Threads at a label compete with the observer only, so it is the one that writes.
		case t.role == sends, in.Op == lang.Mark && f.proc == g.observer:
			t.reads, t.writes = false, true
		case takesLock(in) && !kind.reads:
			continue
		case takesLock(in):
			t.writes = true
		}
		number, known := numbers[classKey{t, sets}]
		if !known {
			number = int32(len(g.classes))
			numbers[classKey{t, sets}] = number
			g.classes = append(g.classes, class{traits: t, cells: a.cells, guards: a.guards})
		}
		g.events = append(g.events, event{a.node, number, kind})
	}
}

// cellsOf lists the shared cells that the access at n may touch.
func (g *eventGraph) cellsOf(n node) (touched []int32, fixed int32) {
	in, address := g.instr(n), g.members[g.address(n)]
	for _, to := range address {
		if g.objects[to.object].escapes {
			part := span{to.offset, max(in.Place.Size, 1)}
			if in.Op == lang.Free {
				part = span{anyNumber, 1}
			}
			touched = append(touched, g.cells.number(cell{to.object, part}))
		}
	}
	if len(address) == 1 && len(touched) == 1 && g.list[touched[0]].offset.exact() && g.objects[address[0].object].isSingle {
		return touched, touched[0]
	}
	return touched, lang.None
}

func (g *eventGraph) listUsers() {
	g.users, g.writers = make([][]int32, len(g.list)), make([][]int32, len(g.list))
	for i, k := range g.classes {
		for _, c := range k.cells {
			if g.users[c] = append(g.users[c], int32(i)); k.writes {
				g.writers[c] = append(g.writers[c], int32(i))
			}
		}
	}
}

// conflicting yields the classes that share a cell with k, where one of the two writes. It may
// yield one several times.
func (g *eventGraph) conflicting(k *class) func(yield func(int32) bool) {
	others := g.writers
	if k.writes {
		others = g.users
	}
	return func(yield func(int32) bool) {
		for _, c := range g.overlapping(k.cells) {
			for _, other := range others[c] {
				if !yield(other) {
					return
				}
			}
		}
	}
}

// links reports whether an event of one class can come just before one of a conflicting class, in
// another thread.
func (g *eventGraph) links(from, to *class) bool {
	if from.role != either && to.role != either && (from.role != sends || to.role != receives) {
		return false
	}
	if g.isImplied(from.errand, to.errand) {
		return false
	}
	return (from.owner != to.owner || from.owner == many) && from.period.overlaps(to.period) && !excludes(from.guards, to.guards)
}

// keepCompeting drops the events and classes that no other thread competes with.
func (g *eventGraph) keepCompeting() {
	renumbered := slices.Repeat([]int32{lang.None}, len(g.classes))
	var kept []class
	for i := range g.classes {
		k := &g.classes[i]
		for other := range g.conflicting(k) {
			if k.entry < racingLink {
				k.entry = max(k.entry, g.reachOf(&g.classes[other], k))
			}
			if k.exit < racingLink {
				k.exit = max(k.exit, g.reachOf(k, &g.classes[other]))
			}
			if k.entry == racingLink && k.exit == racingLink {
				break
			}
		}
		if k.entry != noLink || k.exit != noLink {
			renumbered[i] = int32(len(kept))
			kept = append(kept, *k)
		}
	}
	g.classes = kept
	g.events = slices.DeleteFunc(g.events, func(e event) bool { return renumbered[e.class] == lang.None })
	g.firstEvent = make([]int32, g.nodes()+1)
	for i := range g.events {
		e := &g.events[i]
		e.class = renumbered[e.class]
		g.classes[e.class].events = append(g.classes[e.class].events, int32(i))
		g.firstEvent[e.node+1]++
	}
	for n := range g.nodes() {
		g.firstEvent[n+1] += g.firstEvent[n]
	}
	g.listUsers()
	for i := range g.classes {
		k := &g.classes[i]
		if k.onlyReceives = k.role == receives; k.onlyReceives {
			for other := range g.conflicting(k) {
				k.onlyReceives = k.onlyReceives && g.classes[other].role != either
			}
		}
	}
}

func (g *eventGraph) eventsAt(n node) []event { return g.events[g.firstEvent[n]:g.firstEvent[n+1]] }

// coherent reports whether two classes are at one address, which no model lets be seen out of order.
func (g *eventGraph) coherent(first, then *class) bool {
	return first.fixed != lang.None && first.fixed == then.fixed && (first.writes || then.writes || g.model.CoherentLoads)
}

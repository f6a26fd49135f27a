package static

import (
	"context"
	"encoding/binary"
	"slices"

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
	events []int32
}

type traits struct {
	owner         owner
	reads, writes bool
	role          role
	// fixed is its one cell, if that is the same address whenever it runs; otherwise None.
	fixed int32
}

// A role says at which end of a link between threads an event can be.
type role uint8

const (
	either   role = iota
	sends         // it only ever comes first: an unlock, or the return of an operation
	receives      // it only ever comes second: a lock, or the start of an operation
)

// An eventGraph is the abstract event graph: control flow gives program order, and classes that
// compete give the links between threads.
type eventGraph struct {
	*pointsTo
	threads
	cells
	model    *models.Model
	observer *lang.Proc

	events     []event // in the order of their nodes
	firstEvent []int32 // by node, and one more
	classes    []class
	// users and writers list the classes of each cell.
	users, writers [][]int32
}

func newEventGraph(ctx context.Context, program *lang.Program, model *models.Model, realTime bool) (*eventGraph, error) {
	program, observer := withHarness(program)
	p, err := findPointsTo(ctx, program)
	if err != nil {
		return nil, err
	}
	g := &eventGraph{pointsTo: p, threads: findThreads(p.graph), model: model, observer: observer}
	numbers := map[classKey]int32{}
	for n := range g.nodes() {
		if g.concurrent[n] {
			g.addEvents(n, numbers, realTime)
		}
	}
	g.findOverlaps()
	g.listUsers()
	g.keepCompeting()
	return g, ctx.Err()
}

type classKey struct {
	traits
	cells string
}

func (g *eventGraph) addEvents(n node, numbers map[classKey]int32, realTime bool) {
	in, f := g.instr(n), g.frameOf[n]
	t := traits{owner: g.owners[f.index], fixed: lang.None}
	var touched []int32
	switch {
	case in.Op == lang.Mark:
		touched = append(touched, g.number(cell{labelObject(in.Index), span{size: 1}}))
	case realTime && (in.Op == lang.Begin || in.Op == lang.Respond):
		touched, t.role = append(touched, g.number(cell{clockObject, span{size: 1}})), sends
		if in.Op == lang.Begin {
			t.role = receives
		}
	case in.Op.IsAccess() && in.Op < lang.Spawn:
		touched, t.fixed = g.cellsOf(n)
	}
	if len(touched) == 0 {
		return
	}
	var key []byte
	for _, c := range touched {
		key = binary.AppendUvarint(key, uint64(c))
	}
	for _, kind := range kindsOf(in, g.model) {
		t.reads, t.writes = kind.reads, kind.writes
		// Threads at a label compete with the observer only, so it is the one that writes.
		if t.role == sends || in.Op == lang.Mark && f.proc == g.observer {
			t.reads, t.writes = false, true
		}
		number, known := numbers[classKey{t, string(key)}]
		if !known {
			number = int32(len(g.classes))
			numbers[classKey{t, string(key)}] = number
			g.classes = append(g.classes, class{traits: t, cells: touched})
		}
		g.events = append(g.events, event{n, number, kind})
	}
}

// cellsOf lists the shared cells that the access at n may touch.
func (g *eventGraph) cellsOf(n node) (touched []int32, fixed int32) {
	in, address := g.instr(n), g.address(n)
	for _, to := range address {
		if g.objects[to.object].escapes {
			part := span{to.offset, max(in.Place.Size, 1)}
			if in.Op == lang.Free {
				part = span{anyNumber, 1}
			}
			touched = append(touched, g.number(cell{to.object, part}))
		}
	}
	if len(address) == 1 && len(touched) == 1 && g.list[touched[0]].offset.exact() {
		if v := g.objects[address[0].object].variable; v != nil && !v.PerThread {
			return touched, touched[0]
		}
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
		for _, own := range k.cells {
			for _, c := range g.overlaps[own] {
				for _, other := range others[c] {
					if !yield(other) {
						return
					}
				}
			}
		}
	}
}

// links reports whether an event of one class can come just before one of a conflicting class, in
// another thread.
func (g *eventGraph) links(from, to *class) bool {
	return from.role != receives && to.role != sends && (from.owner != to.owner || from.owner == many)
}

// keepCompeting drops the events and classes that no other thread competes with.
func (g *eventGraph) keepCompeting() {
	renumbered := slices.Repeat([]int32{lang.None}, len(g.classes))
	var kept []class
	for i := range g.classes {
		k := &g.classes[i]
		for other := range g.conflicting(k) {
			if g.links(k, &g.classes[other]) || g.links(&g.classes[other], k) {
				renumbered[i], kept = int32(len(kept)), append(kept, *k)
				break
			}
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
}

func (g *eventGraph) eventsAt(n node) []event { return g.events[g.firstEvent[n]:g.firstEvent[n+1]] }

// coherent reports whether two classes are at one address, which no model lets be seen out of order.
func (g *eventGraph) coherent(first, then *class) bool {
	return first.fixed != lang.None && first.fixed == then.fixed && (first.writes || then.writes || g.model.CoherentLoads)
}

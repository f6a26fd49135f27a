package static

import (
	"fmt"
	"slices"

	"fender/lang"
)

// A guard is a rule that leads from an access to a lock that it holds. If two accesses have one
// guard and touch the same memory, they hold the same lock. The rules are:
//
//	the lock at one fixed address                  lock(&m); x++;
//	the lock at some offset of the same object     lock(&q->lock); q->slots[i] = 0;
//	the lock at some distance from the access      lock(&table[i].lock); table[i].count++;
//	the lock that a cell at some distance names    lock(p->lock); p->count++;
//	the lock with the same index in another array  lock(&locks[i]); counts[i]++;

// A guardSet has twice the number of each guard, plus 1 if the lock is held only for reading.
type guardSet = lockset

// excludes reports whether two accesses hold one lock, and not both for reading.
func excludes(a, b guardSet) bool {
	return slices.ContainsFunc(a, func(guard int32) bool { return b.has(guard^1) || guard%2 == 0 && b.has(guard) })
}

func (f *lockFinder) guardsOf(a sharedAccess) (guards guardSet) {
	for _, number := range f.held[a.node] {
		lock := &f.locks[number]
		for _, rule := range f.rulesFor(a, lock) {
			if _, known := f.guards[rule]; !known {
				f.guards[rule] = int32(2 * len(f.guards))
			}
			guard := f.guards[rule]
			if lock.isShared {
				guard++
			}
			guards = guards.with(guardSet{guard})
		}
	}
	return guards
}

func (f *lockFinder) rulesFor(a sharedAccess, lock *heldLock) (rules []string) {
	in := f.instr(a.node)
	if lock.attempt != nil {
		return nil
	}
	if lock.fixed != lang.None {
		return []string{fmt.Sprint("fixed ", lock.fixed)}
	}
	if in.Op >= lang.Free {
		return nil
	}
	data, mutex := f.speller.addressAt(a.node), lock.address
	isPointer := len(mutex.parts) == 1 && mutex.parts[0].factor == 1
	if offset, ok := f.offsetOf(lock.cells); ok && isPointer && slices.Contains(data.parts, mutex.parts[0]) {
		rules = append(rules, fmt.Sprint("object ", offset))
	}
	// The other rules start from the address, so the two accesses must not overlap in part.
	if !f.isAligned(a) {
		return rules
	}
	size := in.Place.Size
	if distance := mutex.plus(-1, data); len(distance.varying()) == 0 {
		return append(rules, fmt.Sprint("distance ", size, " ", distance))
	}
	if isPointer && mutex.parts[0].atom.loadedAt != nil {
		if distance := mutex.parts[0].atom.loadedAt.plus(-1, data); len(distance.varying()) == 0 {
			return append(rules, fmt.Sprint("named ", size, " ", distance, " ", mutex.offset))
		}
	}
	if i, j := data.varying(), mutex.varying(); len(i) == 1 && len(j) == 1 && i[0].atom == j[0].atom {
		rules = append(rules, fmt.Sprint("index ", size, i[0].factor, j[0].factor, data.plus(-1, term{parts: i}), " ", mutex.plus(-1, term{parts: j})))
	}
	return rules
}

// offsetOf is ok if some cells all lie at one offset of their objects.
func (g *eventGraph) offsetOf(cells []int32) (offset int64, ok bool) {
	first := g.list[cells[0]].offset
	return first.first, first.exact() && !slices.ContainsFunc(cells, func(c int32) bool { return g.list[c].offset != first })
}

// isAligned reports whether an access starts at a multiple of its size.
func (g *eventGraph) isAligned(a sharedAccess) bool {
	place := g.instr(a.node).Place
	return place.Align >= max(place.Size, 1) || !slices.ContainsFunc(a.cells, func(n int32) bool {
		c := g.list[n]
		return c.offset.first%c.size != 0 || c.offset.step%c.size != 0
	})
}

// findStableLoads tells the loads that give one value for as long as their thread lives: it is a
// thread that was started, and their cells are written only before that, while no such thread runs, or
// before their object is published.
func (g *eventGraph) findStableLoads(accesses []sharedAccess) func(node) bool {
	writtenUntil := slices.Repeat([]int32{beforeAll}, len(g.list))
	for _, a := range accesses {
		if op := g.instr(a.node).Op; g.concurrent[a.node] && (op == lang.Store || op == lang.Cas || op == lang.Fetch) && !g.unpublished.isSure(a.node) {
			for _, c := range a.cells {
				writtenUntil[c] = max(writtenUntil[c], g.periods[a.node].until)
			}
		}
	}
	inRoot := make([]bool, g.nodes())
	flood(inRoot, g.rootStarts(), func(to []node, n node) []node {
		if g.instr(n).Op == lang.Spawn {
			return g.localSuccessors(to, n)
		}
		return g.descend(to, n)
	})
	return func(load node) bool {
		i, found := slices.BinarySearchFunc(accesses, load, func(a sharedAccess, n node) int { return int(a.node - n) })
		if !found || inRoot[load] || g.unpublished.isPossible(load) || len(accesses[i].cells) != len(g.members[g.address(load)]) {
			return false
		}
		return !slices.ContainsFunc(accesses[i].cells, func(own int32) bool {
			return slices.ContainsFunc(g.overlaps[own], func(c int32) bool { return writtenUntil[c] >= g.periods[load].since })
		})
	}
}

// findSingles marks the objects that a run has at most one of: a global, a local or a thread's own
// variable that only one thread names, and the block of an Alloc that runs once.
func (g *eventGraph) findSingles() {
	namedBy := slices.Repeat([]owner{nobody}, len(g.program.Vars))
	for n := range g.nodes() {
		by := g.owners[g.frameOf[n].index]
		g.instr(n).Walk(func(e *lang.Expr) {
			switch {
			case e.Op != lang.VarAddr:
			case namedBy[e.Value] == nobody:
				namedBy[e.Value] = by
			case namedBy[e.Value] != by:
				namedBy[e.Value] = many
			}
		})
	}
	for i := range g.objects {
		if o := &g.objects[i]; o.variable != nil {
			o.isSingle = !o.variable.PerThread || namedBy[i] >= 0
		} else {
			o.isSingle = o.maker != 0 && g.runsOnce(o.maker)
		}
	}
}

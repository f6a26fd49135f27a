package static

import (
	"math"
	"slices"

	"fender/lang"
)

// What the first thread does before it starts another is over by the time that one runs, even if
// still others are running. A link from the one to the other can go by way of the spawn, which is a
// full fence, and there is none back. So the two do not compete:
//
//	start(logger); table = make(); start(worker);   // only a logger that reads table competes
//
// The first thread's spawns are numbered in source order. Any order would be sound.

// A period says when a node may run, in those numbers.
type period struct {
	// since is the first spawn whose thread, or one started by that, may run the node.
	since int32
	// until is the last spawn that may have happened when the node runs.
	until int32
}

const (
	beforeAll = -1
	afterAll  = math.MaxInt32 - 1
	never     = math.MaxInt32
)

func (p period) overlaps(q period) bool { return p.until >= q.since || q.until >= p.since }

// findPeriods knows nothing of a program that has several threads from the start.
func findPeriods(g *graph) []period {
	if len(g.program.Threads) != 1 {
		return slices.Repeat([]period{{0, afterAll}}, int(g.nodes()))
	}
	periods := slices.Repeat([]period{{never, beforeAll}}, int(g.nodes()))
	spawns := g.appendSpawns(nil, g.frames[0], make([]bool, len(g.frames)))

	// Going up first and then down keeps a call from returning to another caller.
	above, below := make([]bool, g.nodes()), make([]bool, g.nodes())
	for number, spawn := range slices.Backward(spawns) {
		var later []node
		flood(above, []node{spawn}, func(to []node, n node) []node {
			later = append(later, n)
			return g.ascend(to, n)
		})
		flood(below, later, func(to []node, n node) []node {
			periods[n].until = int32(number)
			return g.descend(to, n)
		})
	}

	started := make([]bool, g.nodes())
	for number, spawn := range spawns {
		for _, callee := range g.callees[spawn] {
			flood(started, []node{callee.start}, func(to []node, n node) []node {
				periods[n] = period{int32(number), afterAll}
				return g.descend(to, n)
			})
		}
	}
	return periods
}

// appendSpawns adds those of a frame and of all that it calls.
func (g *graph) appendSpawns(spawns []node, f *frame, seen []bool) []node {
	seen[f.index] = true
	for n := f.at(0); n < f.end(); n++ {
		if g.instr(n).Op == lang.Spawn {
			spawns = append(spawns, n)
			continue
		}
		for _, callee := range g.callees[n] {
			if !seen[callee.index] {
				spawns = g.appendSpawns(spawns, callee, seen)
			}
		}
	}
	return spawns
}

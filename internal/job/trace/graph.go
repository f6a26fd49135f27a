package trace

import (
	"cmp"
	"slices"

	"fender/lang"
)

// A Graph is a run with no clock: each thread's steps in the order of its program, and the arrows
// between threads. Steps are counted from 0, and set-up is left out.
type Graph struct {
	Threads [][]int `json:"threads"`
	Arrows  []Arrow `json:"arrows"`
}

// An Arrow joins two steps.
type Arrow struct {
	Kind ArrowKind `json:"kind"`
	From int       `json:"from"`
	To   int       `json:"to"`
}

// An ArrowKind is a relation between steps, by its usual short name.
type ArrowKind string

// The kinds.
const (
	ReadsFrom ArrowKind = "rf"   // from a write, to a read that takes its value
	Coherence ArrowKind = "co"   // from a write, to the next write of that cell
	FromRead  ArrowKind = "fr"   // from a read, to the first write of that cell that it does not see
	Race      ArrowKind = "race" // between two accesses that nothing orders
)

func (s *story) graph() Graph {
	g := Graph{Threads: slices.Repeat([][]int{{}}, len(s.trace.Threads)), Arrows: []Arrow{}}
	start := s.trace.SetupSteps()
	link := func(kind ArrowKind, from, to int) {
		if from >= start && to >= start && s.trace.Steps[from].Thread != s.trace.Steps[to].Thread {
			g.Arrows = append(g.Arrows, Arrow{kind, from, to})
		}
	}
	for i := start; i < len(s.deeds); i++ {
		d, thread := s.deeds[i], s.trace.Steps[i].Thread
		g.Threads[thread] = append(g.Threads[thread], i)
		if d.reads {
			link(ReadsFrom, d.source, i)
		}
		if d.writes {
			if next := s.nextWrite(d.addr, i); next != lang.None && s.deeds[next].source != i { // or it is an update, which has rf
				link(Coherence, i, next)
			}
		} else if d.reads && (d.source == lang.None || s.deeds[d.source].writes) {
			link(FromRead, i, s.nextWrite(d.addr, d.source))
		}
	}
	for _, steps := range g.Threads {
		slices.SortFunc(steps, func(a, b int) int { return cmp.Compare(s.deeds[a].rank, s.deeds[b].rank) })
	}
	return g
}

// nextWrite returns the step that overwrites what another has written to an address, or None.
// To ask about the initial value, pass None.
func (s *story) nextWrite(addr int64, after int) int {
	next := lang.None
	for i, d := range s.deeds {
		isLater := d.writes && d.addr == addr && (after == lang.None || d.coherence > s.deeds[after].coherence)
		if isLater && (next == lang.None || d.coherence < s.deeds[next].coherence) {
			next = i
		}
	}
	return next
}

// markRace puts an arrow for a race in place of any other between two steps.
func (g *Graph) markRace(a, b int) {
	g.Arrows = slices.DeleteFunc(g.Arrows, func(arrow Arrow) bool {
		return arrow.From == a && arrow.To == b || arrow.From == b && arrow.To == a
	})
	g.Arrows = append(g.Arrows, Arrow{Race, a, b})
}

package execution

import (
	"math"
	"slices"

	"fender/lang"
)

// IsAccess reports whether the event reads or writes memory. A Free writes.
func (e *Event) IsAccess() bool { return e.Kind == Read || e.writes() }

func (e *Event) writes() bool { return e.Kind == Write || e.Kind == Free }

// links reports whether the event orders one thread with another, under every model.
func (e *Event) links() bool { return e.Kind >= Spawn && e.Kind <= Join }

// relations index an execution by the orders that every model starts from.
type relations struct {
	*Execution
	threads    int
	prev, next []int   // in program order, or None
	position   []int32 // in its thread, from 1
	cause      []int   // the Spawn of a Start and the End of a Join, or None
	// stamps say where each access lies in coherence order, for each of its cells: a write has an even
	// number, and the reads of it have the next.
	stamps [][]int32
	users  [][]use // for each cell, in the order of the events
}

// A use is an access of one cell.
type use struct {
	event int
	stamp int32
}

func (x *Execution) relations() *relations {
	n := len(x.Events)
	r := &relations{
		Execution: x, prev: make([]int, n), next: make([]int, n), position: make([]int32, n),
		cause: slices.Repeat([]int{lang.None}, n), stamps: make([][]int32, n), users: make([][]use, len(x.Cells)),
	}
	for i := range x.Events {
		r.threads = max(r.threads, x.Events[i].Thread+1)
	}
	last := slices.Repeat([]int{lang.None}, r.threads)
	for i := range x.Events {
		e := &x.Events[i]
		r.prev[i], r.next[i], r.position[i] = last[e.Thread], lang.None, 1
		if before := last[e.Thread]; before != lang.None {
			r.next[before], r.position[i] = i, r.position[before]+1
		}
		last[e.Thread] = i
		switch {
		case e.Kind == Join:
			r.cause[i] = e.Partner
		case e.Kind == Spawn && e.Partner != lang.None:
			r.cause[e.Partner] = i
		}
	}
	r.stampAccesses()
	return r
}

func (r *relations) stampAccesses() {
	stampOf := map[[2]int]int32{} // by cell and write; 0 for Initial
	for c, cell := range r.Cells {
		for i, write := range cell.Writes {
			stampOf[[2]int{c, write}] = int32(2*i + 2)
		}
	}
	for i := range r.Events {
		e := &r.Events[i]
		for k, c := range e.Cells {
			stamp, isWritten := stampOf[[2]int{c, i}]
			if e.Kind == Read {
				stamp = stampOf[[2]int{c, e.Sources[k]}] + 1
			} else if !isWritten { // a Free that fails
				r.stamps[i] = append(r.stamps[i], math.MaxInt32)
				continue
			}
			r.stamps[i] = append(r.stamps[i], stamp)
			r.users[c] = append(r.users[c], use{i, stamp})
		}
	}
}

// overwriter returns the write that follows an access in the coherence order of its cell number k,
// or None. For a read that is the write after the one it reads.
func (r *relations) overwriter(event, k int) int {
	writes, i := r.Cells[r.Events[event].Cells[k]].Writes, int(r.stamps[event][k]/2)
	if i < len(writes) {
		return writes[i]
	}
	return lang.None
}

// interleavingGraph has the edges that an interleaving of the threads would have to follow: program
// order, starts and joins, reads-from, coherence and from-reads.
func (r *relations) interleavingGraph() *graph {
	g := new(graph)
	g.reset(len(r.Events))
	for i := range r.Events {
		e := &r.Events[i]
		g.add(r.prev[i], i)
		g.add(r.cause[i], i)
		for _, earlier := range slices.Concat(e.Sources, e.After) {
			g.add(earlier, i)
		}
		for k := range e.Cells {
			g.add(i, r.overwriter(i, k))
		}
	}
	return g
}

// updatesAreAtomic reports whether no other thread writes a cell between the halves of an update.
func (r *relations) updatesAreAtomic() bool {
	for i := range r.Events {
		read := &r.Events[i]
		if read.Kind != Read || read.Partner == lang.None {
			continue
		}
		for k, c := range read.Cells {
			later := r.Cells[c].Writes[r.stamps[i][k]/2:]
			between := later[:max(0, slices.Index(later, read.Partner))]
			if slices.ContainsFunc(between, func(write int) bool { return r.Events[write].Thread != read.Thread }) {
				return false
			}
		}
	}
	return true
}

// threadsAreCoherent reports whether each thread's accesses of a cell follow its coherence order.
// Two reads need do so only if readsToo is set.
func (r *relations) threadsAreCoherent(readsToo bool) bool {
	anyAccess, written := make([]int32, r.threads), make([]int32, r.threads)
	for _, uses := range r.users {
		clear(anyAccess)
		clear(written)
		for _, u := range uses {
			e := &r.Events[u.event]
			if u.stamp < written[e.Thread] || u.stamp < anyAccess[e.Thread] && (readsToo || e.writes()) {
				return false
			}
			anyAccess[e.Thread] = max(anyAccess[e.Thread], u.stamp)
			if e.writes() {
				written[e.Thread] = u.stamp
			}
		}
	}
	return true
}

// runsForward reports whether each event comes after all that it reads or waits for. Then program
// order and reads-from have no cycle.
func (r *relations) runsForward() bool {
	for i := range r.Events {
		if r.cause[i] > i || slices.ContainsFunc(r.Events[i].Sources, func(source int) bool { return source > i }) {
			return false
		}
	}
	return true
}

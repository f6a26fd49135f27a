package conformance

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// These are the architectures' own definitions, by axioms over whole executions: the Arm
// Architecture Reference Manual, chapter B2, and the RISC-V manual's chapter on RVWMO. They share
// nothing with the machine, which reaches the same executions step by step.

// A relation gives, for each event, those that come before it.
type relation []set

func (r relation) isAcyclic() bool {
	var placed set
	for progress := true; progress; {
		progress = false
		for i, before := range r {
			if !placed.has(i) && before&^placed == 0 {
				placed, progress = placed|1<<i, true
			}
		}
	}
	return placed == 1<<len(r)-1
}

func where(events []event, n int, holds func(event) bool) (s set) {
	for i, e := range events[:n] {
		if holds(e) {
			s |= 1 << i
		}
	}
	return s
}

func isWrite(e event) bool { return e.writes }

// armOrder is locally-ordered-before, for the events of one thread.
func armOrder(events []event) relation {
	returns := func(e event) bool { return e.reads && !e.discards }
	order, picks := make(relation, len(events)), make(relation, len(events))
	for i, e := range events {
		before := e.addr.firm | e.synced | e.fenced["DMB SY"] | e.fenced["DMB LD"]&where(events, i, returns)
		before |= where(events, i, func(a event) bool {
			return a.acquire && !a.discards && (a.reads || a.release && a.op != storeExclusive)
		})
		acquires := e.acquire && returns(e)
		if acquires && !e.weakAcquire {
			before |= where(events, i, func(a event) bool { return a.writes && a.release })
		}
		if source := localSource(events, i, e.loc); e.reads && source != noReg {
			w := events[source]
			before |= w.addr.firm | w.data.firm
			if acquires && w.partner != noReg {
				before |= 1 << w.partner
			}
		}
		if e.writes {
			before |= e.addr.any | e.data.any | e.tested | e.ctrl | e.fenced["DMB ST"]&where(events, i, isWrite)
			before |= where(events, i, func(a event) bool { return a.loc == e.loc || e.release })
			for _, earlier := range events[:i] {
				before |= earlier.addr.any
			}
		}
		// What picks an event comes before each write that the event is ordered before.
		for j := range i {
			if before.has(j) {
				picks[i] |= events[j].picked | picks[j]
			}
		}
		order[i] = before
		if e.writes {
			order[i] |= picks[i]
		}
	}
	return order
}

// riscvOrder is preserved program order, for the events of one thread. The numbers are the manual's.
func riscvOrder(events []event) relation {
	isStrong := func(e event) bool { return e.op != plainLoad && e.op != store && (e.acquire || e.release) }
	order := make(relation, len(events))
	for i, e := range events {
		before := e.addr.firm | e.data.firm // 9, 10
		for j, a := range events[:i] {
			source := localSource(events, i, e.loc)
			forwarded := e.reads && source == j && e.read == a.value
			switch {
			case a.loc == e.loc && e.writes, // 1, 8
				a.loc == e.loc && a.reads && e.reads && source < j && a.read != e.read, // 2
				forwarded && a.op != store,                       // 3
				riscvFenced(a, e, j),                             // 4
				a.acquire, e.release, isStrong(a) && isStrong(e), // 5, 6, 7
				e.writes && e.ctrl.has(j): // 11
				before |= 1 << j
			}
			if forwarded {
				before |= a.addr.firm | a.data.firm // 12
			}
			if e.writes {
				before |= a.addr.firm // 13
			}
		}
		order[i] = before
	}
	return order
}

func riscvFenced(a, b event, at int) bool {
	in := func(e event, letters string) bool {
		return e.reads && strings.Contains(letters, "r") || e.writes && strings.Contains(letters, "w")
	}
	for name, before := range b.fenced {
		first, then, _ := strings.Cut(strings.TrimPrefix(name, "fence"), ",")
		if before.has(at) && (in(a, first) && in(b, then) || name == "fence.tso" && (a.reads || b.writes)) {
			return true
		}
	}
	return false
}

// An execution is a walk for each thread, with their events numbered in one row.
type execution struct {
	events  []event
	threads []int    // by event
	order   relation // what the model keeps of program order
	regs    string
}

// allowed lists the final states that the axioms allow, as herd7 spells them.
func (t test) allowed() []string {
	states := map[string]bool{}
	runs := make([][]execution, len(t.threads))
	for thread := range t.threads {
		for _, p := range t.walks(thread) {
			runs[thread] = append(runs[thread], t.alone(thread, p))
		}
	}
	var combine func(x execution, thread int)
	combine = func(x execution, thread int) {
		if thread == len(runs) {
			x.orderWrites(nil, 0, states)
			return
		}
		for _, run := range runs[thread] {
			combine(x.beside(run), thread+1)
		}
	}
	combine(execution{}, 0)
	return slices.Sorted(maps.Keys(states))
}

func (t test) alone(thread int, p walk) execution {
	x, prefix := execution{events: p.events, threads: slices.Repeat([]int{thread}, len(p.events))}, "x"
	x.order = riscvOrder(p.events)
	if t.arm {
		x.order, prefix = armOrder(p.events), "X"
	}
	for i, in := range t.threads[thread] {
		if in.hasResult() {
			x.regs += fmt.Sprintf("%d:%s%d=%d; ", thread, prefix, i+1, p.regs[i].value)
		}
	}
	return x
}

func (x execution) beside(other execution) execution {
	both := execution{slices.Concat(x.events, other.events), slices.Concat(x.threads, other.threads), slices.Clone(x.order), x.regs + other.regs}
	for i, before := range other.order {
		both.order = append(both.order, before<<len(x.events))
		if other.events[i].partner != noReg {
			both.events[len(x.events)+i].partner += len(x.events)
		}
	}
	return both
}

// orderWrites tries each coherence order. Writes lists those placed so far, by location.
func (x execution) orderWrites(writes []int, loc int, states map[string]bool) {
	if loc == locations {
		if state, ok := x.judge(writes); ok {
			states[state] = true
		}
		return
	}
	placed, lastThread := true, noReg
	for i, e := range x.events {
		// A thread's own writes are in program order.
		if e.writes && e.loc == loc && !slices.Contains(writes, i) && x.threads[i] != lastThread {
			placed, lastThread = false, x.threads[i]
			x.orderWrites(append(writes, i), loc, states)
		}
	}
	if placed {
		x.orderWrites(writes, loc+1, states)
	}
}

// judge applies the axioms of coherence, of atomicity, and of the order that all threads see.
func (x execution) judge(writes []int) (state string, ok bool) {
	coherence, global := make(relation, len(x.events)), slices.Clone(x.order)
	communicate := func(from, to int) {
		if from != to {
			coherence[to] |= 1 << from
			if x.threads[from] != x.threads[to] {
				global[to] |= 1 << from
			}
		}
	}
	var final [locations]int
	for at, w := range writes {
		final[x.events[w].loc] = x.events[w].value
		for _, earlier := range writes[:at] {
			if x.events[earlier].loc == x.events[w].loc {
				communicate(earlier, w)
			}
		}
	}
	for i, e := range x.events {
		for j, earlier := range x.events[:i] {
			if earlier.loc == e.loc && x.threads[j] == x.threads[i] {
				coherence[i] |= 1 << j
			}
		}
		if !e.reads {
			continue
		}
		source := slices.IndexFunc(writes, func(w int) bool { return x.events[w].value == e.read })
		if source >= 0 && writes[source] != i {
			communicate(writes[source], i)
		} else if e.read != 0 {
			return "", false
		}
		interrupted := false
		for _, w := range writes[source+1:] {
			if x.events[w].loc == e.loc {
				communicate(i, w)
				if interrupted && (w == i || x.events[w].partner == i) {
					return "", false
				}
				interrupted = interrupted || x.threads[w] != x.threads[i]
			}
		}
	}
	if !coherence.isAcyclic() || !global.isAcyclic() {
		return "", false
	}
	return x.regs + fmt.Sprintf("[x]=%d; [y]=%d; [z]=%d;", final[0], final[1], final[2]), true
}

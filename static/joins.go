package static

import (
	"slices"

	"fender/lang"
)

// A headcount follows the first thread, and counts the threads that it has started and not joined.
// Where that is 0 on every path, it runs alone. No thread may be joined twice, so there is no need
// to know which is which. Registers are followed as long as they are constants, and that is enough
// for loops that start or join a fixed number.
type headcount struct {
	*graph
	followed []bool // by frame: it starts or joins threads, or calls one that does
	known    map[headcountKey][]knownValue
	pending  []headcountKey
}

type headcountKey struct {
	node    node
	running int
}

type knownValue struct {
	register
	value int64
}

// Past these, the count is given up.
const (
	mostRunning        = 4096
	mostHeadcountSteps = 500_000
)

// findConcurrentByCount marks the nodes that may run while there is another thread, given that only
// one is there from the start. It is not ok if others start threads, or it loses count.
func findConcurrentByCount(g *graph, owners []owner, first *frame) (concurrent []bool, ok bool) {
	h := &headcount{graph: g, followed: make([]bool, len(g.frames)), known: map[headcountKey][]knownValue{}}
	joins := false
	for n := range g.nodes() {
		in, isOwn := g.instr(n), owners[g.frameOf[n].index] == owners[first.index]
		joins = joins || in.Duty == lang.Joins
		if (in.Op == lang.Spawn || in.Duty == lang.Joins && isOwn) && (!isOwn || !h.follow(g.frameOf[n])) {
			return nil, false
		}
	}
	if !joins {
		return nil, false
	}
	h.arrive(first.start, 0, nil)
	for steps := 0; len(h.pending) > 0; steps++ {
		at := h.pending[len(h.pending)-1]
		if h.pending = h.pending[:len(h.pending)-1]; at.running > mostRunning || steps > mostHeadcountSteps {
			return nil, false
		}
		h.run(at)
	}
	return h.concurrent(), true
}

// follow is not ok if the frame, or one on the way to it, has several callers.
func (h *headcount) follow(f *frame) (ok bool) {
	for ; !h.followed[f.index]; f = h.frameOf[f.callers[0]] {
		if h.followed[f.index] = true; len(f.callers) != 1 {
			return len(f.callers) == 0
		}
	}
	return true
}

func (h *headcount) arrive(n node, running int, known []knownValue) {
	at := headcountKey{n, running}
	if before, seen := h.known[at]; seen {
		agreed := slices.DeleteFunc(slices.Clone(before), func(v knownValue) bool { return !slices.Contains(known, v) })
		if known = agreed; len(known) == len(before) {
			return
		}
	}
	h.known[at], h.pending = known, append(h.pending, at)
}

func (h *headcount) run(at headcountKey) {
	n, running, known := at.node, at.running, h.known[at]
	in, f := h.instr(n), h.frameOf[n]
	eval := func(e *lang.Expr) (int64, bool) {
		return e.Eval(func(leaf *lang.Expr) (int64, bool) {
			i := slices.IndexFunc(known, func(v knownValue) bool { return v.register == register{f, lang.Reg(leaf.Value)} })
			if leaf.Op != lang.Register || i < 0 {
				return 0, false
			}
			return known[i].value, true
		})
	}
	after := known
	if in.Dst != 0 {
		after = slices.DeleteFunc(slices.Clone(known), func(v knownValue) bool {
			return v.frame == f && (v.reg == in.Dst || !isLive(f.proc, int(n-f.at(0)), v.reg))
		})
	}
	next := h.ascend(nil, n)
	switch {
	case in.Op == lang.Spawn:
		running++
	case in.Duty == lang.Joins:
		running = max(running-1, 0)
	case in.Op == lang.Assign:
		if value, ok := eval(in.A); ok {
			after = append(after, knownValue{register{f, in.Dst}, value})
		}
	case in.Op == lang.Branch:
		if value, ok := eval(in.A); ok && value != 0 {
			next = []node{f.at(in.Index)}
		} else if ok {
			next = []node{n + 1}
		}
	case in.Op == lang.Return:
		after = slices.DeleteFunc(slices.Clone(known), func(v knownValue) bool { return v.frame == f })
	case in.Op == lang.Invoke && len(h.callees[n]) > 0:
		next = nil
		for _, callee := range h.callees[n] {
			if !h.followed[callee.index] {
				next = []node{n + 1}
				continue
			}
			inside := slices.Clone(after)
			for i, arg := range in.Args[:min(len(in.Args), callee.proc.Params)] {
				if value, ok := eval(arg); ok {
					inside = append(inside, knownValue{register{callee, lang.RegAt(i)}, value})
				}
			}
			h.arrive(callee.start, running, inside)
		}
	}
	for _, to := range next {
		h.arrive(to, running, after)
	}
}

func (h *headcount) concurrent() []bool {
	var busy, entered []node
	for at := range h.known {
		isSpawn := h.instr(at.node).Op == lang.Spawn
		if at.running == 0 && !isSpawn {
			continue
		}
		busy = append(busy, at.node)
		for _, callee := range h.callees[at.node] {
			if !h.followed[callee.index] {
				entered = append(entered, callee.start)
			}
		}
	}
	concurrent := make([]bool, h.nodes())
	flood(concurrent, entered, h.descend)
	for _, n := range busy {
		concurrent[n] = true
	}
	return concurrent
}

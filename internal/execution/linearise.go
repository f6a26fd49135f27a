package execution

import (
	"slices"

	"fender/lang"
	"fender/models"
)

// A Step is an event in its place in a run.
type Step struct {
	Event int
	// Overtakes lists the earlier accesses of its thread that have not yet taken effect.
	Overtakes []int
}

// Linearise puts the events in one order, for people to follow. Under a processor's model it is the
// order in which they take effect, so each read finds the latest write. Under a language model each
// thread keeps to program order, and a read may be stale. An access overtakes, or a read is stale,
// only when threads would otherwise wait for each other in a circle.
func (x *Execution) Linearise(model *models.Model) []Step {
	r := x.relations()
	l := &lineariser{relations: r, isPlaced: make([]bool, len(x.Events)), heads: slices.Repeat([]int{lang.None}, r.threads)}
	for i := range slices.Backward(x.Events) {
		l.heads[x.Events[i].Thread] = i
	}
	if model.Language == "" {
		l.judge = newJudge(r, model, slices.Repeat([]bool{true}, len(x.Events)))
		l.judge.buildOrderedBefore(nil)
		l.before = l.judge.graph.predecessors()
	} else {
		l.before = r.interleavingGraph().predecessors()
	}
	l.isClear = make([]bool, len(l.before))
	for len(l.steps) < len(x.Events) {
		l.place(l.choose())
	}
	return l.steps
}

type lineariser struct {
	*relations
	judge    *Judge  // nil under a language model
	before   [][]int // the edges into each node; the first nodes are the events
	isClear  []bool  // by node: all the events that lead to it have been placed
	isPlaced []bool
	heads    []int // each thread's first event that has not been placed, or None
	steps    []Step
}

func (l *lineariser) place(i int) {
	e, step := &l.Events[i], Step{Event: i}
	for earlier := l.heads[e.Thread]; earlier != i; earlier = l.next[earlier] {
		if l.Events[earlier].IsAccess() && !l.isPlaced[earlier] {
			step.Overtakes = append(step.Overtakes, earlier)
		}
	}
	l.steps = append(l.steps, step)
	l.isPlaced[i] = true
	for l.heads[e.Thread] != lang.None && l.isPlaced[l.heads[e.Thread]] {
		l.heads[e.Thread] = l.next[l.heads[e.Thread]]
	}
	if e.Kind == Read && e.Partner != lang.None && (l.judge == nil || l.judge.isOneStep(e)) {
		l.place(e.Partner)
	}
}

// choose stays with a thread for as long as it can go on, and keeps a fault for last.
func (l *lineariser) choose() int {
	heads := slices.DeleteFunc(slices.Sorted(slices.Values(l.heads)), func(head int) bool { return head == lang.None })
	if len(l.steps) > 0 {
		if head := l.heads[l.Events[l.steps[len(l.steps)-1].Event].Thread]; head != lang.None {
			heads = slices.Insert(heads, 0, head)
		}
	}
	blocked := lang.None
	for _, head := range heads {
		switch {
		case l.Events[head].Kind == Fault:
		case l.blocker(head) == lang.None:
			return head
		case blocked == lang.None:
			blocked = head
		}
	}
	if blocked == lang.None {
		return heads[0]
	}
	return l.breakCircle(blocked)
}

// breakCircle follows what each thread waits for until a thread comes up again, and returns an event
// of that circle to place out of turn.
func (l *lineariser) breakCircle(head int) int {
	var circle []int
	for !slices.Contains(circle, head) {
		circle = append(circle, head)
		blocker := l.blocker(head)
		if blocker == lang.None {
			return head
		}
		head = l.heads[l.Events[blocker].Thread]
	}
	circle = circle[slices.Index(circle, head):]
	if l.judge == nil {
		return slices.Min(circle) // it cannot be waiting for a write to read, which would be earlier still
	}
	early := make([]int, len(circle))
	for k, head := range circle {
		early[k] = l.firstReady(head)
	}
	distance := func(i int) int32 { return l.position[i] - l.position[l.heads[l.Events[i].Thread]] }
	return slices.MinFunc(early, func(a, b int) int { return int(distance(a) - distance(b)) })
}

// firstReady goes back from a blocked event to one that waits for nothing.
func (l *lineariser) firstReady(i int) int {
	for range l.Events { // an inconsistent execution has no such event
		blocker := l.blocker(i)
		if blocker == lang.None {
			break
		}
		i = blocker
	}
	return i
}

// blocker returns an event that should come before i and has not been placed, or None. It names a
// write that i reads before any other.
func (l *lineariser) blocker(i int) int {
	e := &l.Events[i]
	if l.judge != nil {
		return l.unplacedBefore(i)
	}
	waits := slices.Concat([]int{l.cause[i]}, e.Sources, l.before[i])
	if e.Kind == Read && e.Partner != lang.None {
		waits = append(waits, l.before[e.Partner]...)
	}
	for _, other := range waits {
		if other != lang.None && other != i && !l.isPlaced[other] {
			return other
		}
	}
	return lang.None
}

// unplacedBefore looks back through the nodes that take no effect of their own.
func (l *lineariser) unplacedBefore(node int) int {
	if l.isClear[node] {
		return lang.None
	}
	l.isClear[node] = true // for now, so that a cycle ends the search
	for _, other := range l.before[node] {
		if other >= len(l.Events) || !l.Events[other].IsAccess() && !l.Events[other].links() {
			other = l.unplacedBefore(other)
		}
		if other != lang.None && !l.isPlaced[other] {
			l.isClear[node] = false
			return other
		}
	}
	return lang.None
}

// Missed returns the newest write that comes before a read in the steps and that the read does not
// see, or None if the read is not stale.
func (x *Execution) Missed(read int, steps []Step) int {
	isEarlier := map[int]bool{}
	for _, step := range steps {
		if step.Event == read {
			break
		}
		isEarlier[step.Event] = true
	}
	e := &x.Events[read]
	for k, cell := range e.Cells {
		for _, write := range slices.Backward(x.Cells[cell].Writes) {
			if write == e.Sources[k] {
				break
			}
			if isEarlier[write] {
				return write
			}
		}
	}
	return lang.None
}

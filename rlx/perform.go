package rlx

import (
	"slices"

	"fender/lang"
)

// An Input is what a step finds in memory.
type Input struct {
	Value         int64
	Uninitialised bool
	Freed         bool // the object's LifeCell is set
}

// A Result is what comes of a step.
type Result struct {
	// Next is empty if the step cannot be taken: it is blocked, or shows a guess to be wrong.
	// It is valid until the interpreter is used again.
	Next    []byte
	Blocked bool
	Dropped bool // by a false assume

	Read    int64
	Writes  bool
	Written int64
	Events  []Event
	Child   *lang.Thread // started by a Spawn
}

// An Event is the start or the return of an operation.
type Event struct {
	Call    int
	Returns bool
}

// Take performs one of the steps that View listed for s.
func (it *Interpreter) Take(s State, step *Step, input Input) Result {
	t := it.load(s)
	it.events = it.events[:0]
	t.approach(step)
	var result Result
	switch {
	case step.entry != lang.None:
		lastAccess := t.pendingCount() == 1
		t.perform(step.entry, input, &result)
		if result.Blocked {
			return result
		}
		t.settle()
		// Stopping at an assume after a lone read shows nobody anything: the run can go at once.
		if t.status == stopped && lastAccess && step.Effect == Read && len(t.buffer) == 0 {
			return Result{Dropped: true}
		}
	case step.path == nil:
		t.status = running
		t.advance()
	}
	if t.status == impossible {
		return Result{}
	}
	if len(it.events) > 0 {
		result.Events = slices.Clone(it.events)
	}
	result.Next = it.codec.encode(t)
	return result
}

// settle spreads what an access has read, and issues what that allows.
func (t *thread) settle() {
	for changed := true; changed; {
		t.propagate()
		changed = t.it.Model.Speculates && t.checkWatchers()
	}
	if t.it.Model.Speculates && t.guessesConflict(0) {
		t.status = impossible
	}
	t.advance()
}

// perform applies entry i to what it finds in memory.
func (t *thread) perform(i int, input Input, result *Result) {
	p := t.passage(i)
	if p.source != lang.None {
		input = Input{Value: t.buffer[p.source].a.n, Freed: input.Freed}
		t.buffer[p.source].supplied = t.it.Model.Speculates
		i = t.inheritPicks(i, p.source)
	}
	if t.forwarding != nil {
		input.Value = t.forwarding.n
	}
	i = t.beginOperations(i)
	if t.it.Exact > 0 {
		i = t.layGhosts(i)
	}
	e := t.buffer[i]
	switch {
	case input.Freed && e.in.Op == lang.Free:
		t.failAt(i, DoubleFree)
		return
	case input.Freed && IsLocal(e.addr.n):
		t.failAt(i, DeadLocal)
		return
	case input.Freed:
		t.failAt(i, UseAfterFree)
		return
	case input.Uninitialised && e.reads() && !e.in.Copies:
		t.failAt(i, UninitialisedRead)
		return
	}

	old := e.in.Width.Cut(input.Value)
	answer := old
	result.Read = old
	switch {
	case e.isPairedStore():
		read := &t.buffer[t.partner(i)]
		read.link = unlinked
		if read.addr != e.addr {
			t.status = impossible
			return
		}
		result.Writes, result.Written, answer = true, e.a.n, 0
	case e.half == readHalf:
	case e.in.Op == lang.Store:
		result.Writes, result.Written = true, e.a.n
	case e.in.Op == lang.Free:
		result.Writes, result.Written = true, 1
	case e.in.Op == lang.Fetch:
		result.Writes, result.Written = true, e.in.Width.Cut(e.in.Combine.Apply(old, e.a.n))
	case e.in.Op == lang.Cas:
		result.Writes, result.Written = old == e.a.n, e.b.n
		result.Blocked = e.in.Blocks && !result.Writes
		if e.in.ReturnsFlag {
			answer = lang.Eq.Apply(old, e.a.n)
		}
	case e.in.Op == lang.Await:
		result.Blocked = e.in.Combine.Apply(old, e.a.n) == 0
	case e.in.Op == lang.Spawn:
		result.Child = t.child(e.in)
		t.inOrder = t.it.Model.Relaxes == 0 // it is no longer alone
		t.set(e.in.Dst, known(old))
	case e.in.Op == lang.Respond:
		t.it.events = append(t.it.events, Event{Call: e.in.Index, Returns: true})
	}

	if t.status == waiting && t.stopsIssue(e.in) {
		t.status = running
		if e.in.Op == lang.Mark {
			t.status, t.label = atLabel, e.in.Index
		}
	}
	if result.Writes {
		t.noteEffect(i)
	}
	if e.role == ghost {
		return
	}
	if t.forwarding == nil {
		t.retire(i, old, value{}, p.passesUnknown)
		t.resolve(e.result, answer)
		return
	}
	picked := t.forwardedValue()
	t.retire(i, old, picked, p.passesUnknown)
	t.resolveTo(e.result, picked)
}

// beginOperations starts the operations that entry i is in or after, and returns its new index.
// The latest start orders the most, so nothing is lost by making it no step.
func (t *thread) beginOperations(i int) int {
	for j := 0; j < i; j++ {
		if t.buffer[j].role == begins {
			t.it.events = append(t.it.events, Event{Call: t.buffer[j].in.Index})
			t.remove(j)
			i, j = i-1, j-1
		}
	}
	return i
}

func (t *thread) child(in *lang.Instr) *lang.Thread {
	proc, _ := t.callee(in)
	child := &lang.Thread{Name: t.it.Program.Procs[proc].Name, Proc: proc, Phase: lang.Concurrent}
	for _, arg := range in.Args {
		child.Args = append(child.Args, t.eval(arg).n)
	}
	return child
}

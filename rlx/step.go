package rlx

import (
	"slices"

	"fender/avoid"
	"fender/lang"
)

// A View is what can be known of a thread without looking at memory.
type View struct {
	Steps []Step
	Fault Fault // of kind NoFault, unless the thread has failed for certain
	Label int   // the observed label that it is at, or None

	Ended   bool // it has finished, and its buffer is empty
	Dropped bool // it has met a false assume, and its buffer is empty
	Paused  bool // it is between two operations of a serial run
	Held    bool // the bound keeps back an access that could otherwise perform
	// Watches says that it must be told, by Snoop, of other threads' writes.
	Watches bool
	// Unsettled says that the whole run may yet turn out impossible, so no violation counts.
	Unsettled bool
	// Doubtful says that, besides, it may be impossible whatever the other threads do.
	Doubtful bool
	// SharesLocals says that a loop has given a local variable the object of an earlier turn. A
	// use of that one after its block, or before it is set again, is not seen.
	SharesLocals bool
}

// A Step is one thing that a thread may do next.
type Step struct {
	Instr  *lang.Instr
	Effect Effect
	// Next marks the steps of a thread that keeps to program order. There are several only at a choice, or with ghosts.
	Next        bool
	Forwarded   bool  // it takes its value from the thread's own pending store
	Guesses     bool  // it makes a new guess or bet, or passes an address that is not known
	Speculative bool  // it is a load or a choice beyond a guess
	Tentative   bool  // it is a read that the run may turn out never to reach
	Overtakes   int   // how many accesses
	Addr        int64 // of the cell, or 0
	Prevent     avoid.Clause

	entry int
	path  []int64 // the options taken first
	bets  []bet   // and the bets made after those
}

// An Effect is what a step does to memory.
type Effect uint8

// The effects.
const (
	Local   Effect = iota // none: a choice, a label or a return
	Read                  // Addr
	Write                 // Addr
	Update                // reads Addr, and may write it
	Release               // frees the object at Addr, by writing its LifeCell
	Spawn                 // reads the id for a new thread
)

// View lists the steps of a thread, in an order that depends on the state alone.
func (it *Interpreter) View(s State) View {
	t := it.load(s)
	view := View{Label: lang.None, Unsettled: t.isUnsettled(), SharesLocals: t.sharesSlots()}
	it.cutShort = false
	it.steps = t.appendAccessSteps(it.steps[:0], 0, nil)
	view.Steps = slices.Clone(it.steps)
	idle := true
	for i := range t.buffer {
		switch e := &t.buffer[i]; e.role {
		case failure:
			if t.isConfirmed(i) {
				view.Fault = Fault{e.fault, e.in}
			}
		case watcher:
			view.Watches = true
		case hunch:
			view.Unsettled, view.Doubtful = true, true
		case pending, responds:
			idle = false
		}
	}
	in, _ := t.current()
	switch t.status {
	case finished:
		view.Ended = idle
	case stopped, impossible:
		view.Dropped = idle
	case choosing:
		guessed := slices.ContainsFunc(t.buffer, func(e entry) bool { return e.role == guess })
		for _, n := range t.choices() {
			view.Steps = append(view.Steps, Step{Instr: in, Next: idle, Speculative: guessed, entry: lang.None, path: []int64{n}})
		}
	case atLabel, paused:
		view.Paused = t.status == paused && idle
		if t.status == atLabel {
			view.Label = t.label
		} else if !idle { // the next operation must not start within this one's turn
			break
		}
		// The instruction that stopped the thread is the one before its position.
		stopper := &it.Program.Procs[t.top().proc].Code[t.top().pc-1]
		view.Steps = append(view.Steps, Step{Instr: stopper, Next: idle, entry: lang.None})
	case full:
		view.Held = t.isHeld()
	case undecided:
		if it.Model.Speculates {
			budget := maxGuessPaths
			t.guessAhead(&view, nil, &budget)
		}
	}
	view.Held = view.Held || it.cutShort
	return view
}

// appendAccessSteps adds a step for each entry, from the first one given, that can perform.
func (t *thread) appendAccessSteps(steps []Step, first int, path []int64) []Step {
	oldest, mayBet := first == 0 && path == nil, t.mayBet()
	for i := first; i < len(t.buffer); i++ {
		e := &t.buffer[i]
		if e.role == ghost && t.copiesOf(i)[0] == i {
			if step, p := t.step(i, nil, nil); p.isOpen() {
				step.Next = oldest
				steps = append(steps, step)
			}
		}
		if e.role != pending && e.role != responds {
			continue
		}
		step, p := t.step(i, path, nil)
		if p.isOpen() {
			step.Next = oldest
			steps = append(steps, step)
		}
		if mayBet && e.role == pending {
			steps = t.appendBets(steps, i, i+1, step, p)
		}
		oldest = false
	}
	return steps
}

// step describes performing entry i, which can be done if the passage is open.
func (t *thread) step(i int, path []int64, bets []bet) (Step, passage) {
	e, p := &t.buffer[i], t.passage(i)
	step := Step{
		Instr: e.in, Effect: e.effect(), Forwarded: p.source != lang.None, Guesses: path != nil || bets != nil || p.gambles,
		Overtakes: p.overtaken, Addr: e.addr.n, entry: i, path: path, bets: bets,
	}
	if p.isOpen() && p.overtaken > 0 {
		step.Tentative = step.Effect == Read && (step.Guesses || t.isTentative(i))
		step.Speculative = p.guessed
		step.Prevent = t.prevent(i, p.source)
	}
	return step, p
}

// approach makes the guesses and the bets that a step begins with.
func (t *thread) approach(step *Step) {
	for _, option := range step.path {
		t.take(option)
	}
	at := step.entry
	for _, b := range step.bets {
		at -= len(b.assumed)
	}
	for _, b := range step.bets {
		at = t.place(b, at)
	}
}

func (e *entry) effect() Effect {
	switch {
	case e.in.Op == lang.Spawn:
		return Spawn
	case e.in.Op == lang.Free:
		return Release
	case !e.hasAddress():
		return Local
	case !e.writes():
		return Read
	case !e.reads():
		return Write
	}
	return Update
}

// isHeld reports whether an access beyond the full buffer could perform, given room. Where a
// short look ahead does not settle that, it says yes.
func (t *thread) isHeld() bool {
	const lookAhead = 32
	mayBeOvertaken := func(t *thread) bool {
		return t.mayBeOvertakenBy(accessKind{reads: true}) || t.mayBeOvertakenBy(accessKind{writes: true})
	}
	if in, _ := t.current(); in.Op == lang.Spawn || !mayBeOvertaken(t) {
		return false
	}
	ahead := t.clone()
	defer ahead.discard()
	ahead.extraRoom = lookAhead
	ahead.advance()
	for i := len(t.buffer); i < len(ahead.buffer); i++ {
		if role := ahead.buffer[i].role; role == pending || role == responds {
			if ahead.passage(i).isOpen() {
				return true
			}
		}
	}
	goesOn := ahead.status == full || ahead.status == choosing || ahead.status == undecided && t.it.Model.Speculates
	return goesOn && mayBeOvertaken(ahead)
}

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
		if t.perform(step.entry, input, &result); result.Blocked {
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
	for t.propagate(); t.it.Model.Speculates && t.judgeGambles(); {
		t.propagate()
	}
	if t.it.Model.Speculates && t.isDoomed(0) {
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
	}
	if t.foreseen != nil {
		input.Value = t.foreseen.n
	}
	if i = t.beginOperations(i); t.it.Exact > 0 {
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
		if read.link = unlinked; read.addr != e.addr {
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
		result.Child, t.inOrder = t.child(e.in), t.it.Model.Relaxes == 0 // it is no longer alone
		t.set(e.in.Dst, known(old))
	case e.in.Op == lang.Respond:
		t.it.events = append(t.it.events, Event{Call: e.in.Index, Returns: true})
	}

	if t.status == waiting && t.stopsIssue(e.in) {
		if t.status = running; e.in.Op == lang.Mark {
			t.status, t.label = atLabel, e.in.Index
		}
	}
	if result.Writes {
		t.noteEffect(i)
	}
	if e.role == ghost {
		return
	}
	t.retire(i, old, p.gambles)
	if t.foreseen != nil {
		t.resolveForeseen(e.result)
	} else {
		t.resolve(e.result, answer)
	}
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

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
	Guesses     bool  // it makes a new guess, or passes an address that is not known
	Speculative bool  // it is a load or a choice beyond a guess
	Tentative   bool  // it is a read that the run may turn out never to reach
	Overtakes   int   // how many accesses
	Addr        int64 // of the cell, or 0
	Prevent     avoid.Clause

	entry   int
	path    []int64      // the options taken first
	guesses []entryGuess // and the guesses made after those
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
		case guess:
			if e.holds == holdsNothing {
				view.Unsettled, view.Doubtful = true, true
			}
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
		guessed := slices.ContainsFunc(t.buffer, func(e entry) bool { return e.isHoldingGuess() })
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
	oldest, mayGuessEntries := first == 0 && path == nil, t.mayGuessEntries()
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
		if mayGuessEntries && e.role == pending {
			steps = t.appendGuessingSteps(steps, i, i+1, step, p)
		}
		oldest = false
	}
	return steps
}

// step describes performing entry i, which can be done if the passage is open.
func (t *thread) step(i int, path []int64, guesses []entryGuess) (Step, passage) {
	e, p := &t.buffer[i], t.passage(i)
	step := Step{
		Instr: e.in, Effect: e.effect(), Forwarded: p.source != lang.None, Guesses: path != nil || guesses != nil || p.passesUnknown,
		Overtakes: p.overtaken, Addr: e.addr.n, entry: i, path: path, guesses: guesses,
	}
	if p.isOpen() && p.overtaken > 0 {
		step.Tentative = t.it.Model.Speculates && step.Effect == Read && (step.Guesses || t.isTentative(i))
		step.Speculative = p.guessed
		step.Prevent = t.prevent(i, p.source)
	}
	return step, p
}

// approach makes the guesses that a step begins with.
func (t *thread) approach(step *Step) {
	for _, option := range step.path {
		t.take(option)
	}
	at := step.entry
	for _, g := range step.guesses {
		at -= len(g.given)
	}
	for _, g := range step.guesses {
		at = t.makeGuess(g, at)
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

package space

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/internal/base/intern"
	"fender/internal/base/limit"
	"fender/lang"
	"fender/rlx"
)

// A Cursor stands at one state, judges it, and lists its successors. It holds scratch space, so
// each goroutine needs its own.
type Cursor struct {
	*Space
	// Gate picks the steps that Expand takes. At first it takes all.
	Gate Gate

	ctx         context.Context // or nil; see StopWith
	interpreter *rlx.Interpreter
	state       State
	threads     []*group // by thread, of the state that the cursor was moved to; nil if not started
	changes     []Change

	fieldsRead, seen numberSet
	queue            []*local
	key              []byte
	cells            map[int64]*cell
	labelsAt         map[*avoid.Atom]Label
	unions           map[[2]Label]Label
	invariants       intern.Cache[*lang.Property]
}

// A Change flips some bits of a field.
type Change struct{ Field, Flip uint32 }

// A Move is a step of one thread.
type Move struct {
	Thread int
	step   *step
}

// Label says what would prevent the move.
func (m Move) Label() Label { return m.step.label }

// Step is the machine's account of the move.
func (m Move) Step() *rlx.Step { return m.step.Step }

// NewCursor returns a cursor at the initial state.
func (s *Space) NewCursor() *Cursor {
	c := &Cursor{Space: s, interpreter: s.Machine.NewInterpreter(), state: make(State, len(s.tables)), labelsAt: map[*avoid.Atom]Label{}, unions: map[[2]Label]Label{}}
	c.startNextPhase()
	c.sortSymmetric()
	c.MoveTo(c.state)
	return c
}

// StopWith makes the cursor give up as soon as a context is done, even within one state, whose
// successors may be costly. From then on it leaves out steps, and Err says why.
func (c *Cursor) StopWith(ctx context.Context) {
	c.ctx = ctx
	c.interpreter.IsStopped = func() bool { return limit.Reached(ctx) }
}

// checkStop records the limit, if the cursor's context is done, and reports whether it is.
func (c *Cursor) checkStop() bool {
	if c.ctx == nil || !limit.Reached(c.ctx) {
		return false
	}
	c.fail(limit.Check(c.ctx))
	return true
}

// State returns the state that the cursor is at, or during a visit of Expand, the successor. It is
// valid until the cursor moves.
func (c *Cursor) State() State { return c.state }

// Blank returns a state of at least so many fields, all 0, to fill in and pass to MoveTo. That
// saves a copy.
func (c *Cursor) Blank(fields int) State {
	clear(c.state)
	c.makeRoom(fields)
	return c.state
}

func (c *Cursor) makeRoom(fields int) {
	if fields > len(c.state) {
		c.state = append(c.state, make(State, fields-len(c.state))...)
	}
}

// MoveTo puts the cursor at a state.
func (c *Cursor) MoveTo(state State) {
	if len(state) == 0 || len(c.state) == 0 || &state[0] != &c.state[0] {
		copy(c.Blank(len(state)), state)
	}
	c.threads = c.threads[:0]
	for i, t := range c.tables {
		switch number := c.state[i]; {
		case number != 0:
			c.threads = append(c.threads, t.groups.At(number-1))
		case i < len(c.Machine.Program.Threads):
			c.threads = append(c.threads, nil)
		default:
			return
		}
	}
}

// Held reports whether the bound on the buffer keeps back an access.
func (c *Cursor) Held() bool {
	return slices.ContainsFunc(c.threads, func(g *group) bool { return g != nil && g.held })
}

// Expand visits each successor that the gate allows, with the changes that make it. It returns the
// marks of the steps that the gate barred.
func (c *Cursor) Expand(visit func(Move, []Change)) (marks Ruling) {
	c.changes = c.changes[:0]
	for thread, g := range c.threads {
		if g == nil || thread > 0 && g == c.threads[thread-1] { // a symmetric thread in the same state adds nothing
			continue
		}
		for _, s := range g.moves {
			marks |= c.attempt(Move{thread, s}, s.label, visit)
			if c.Machine.Model.Speculates && c.overwrites(thread, s) {
				marks |= c.expandLate(Move{thread, s}, visit)
			}
		}
	}
	return marks &^ Skip
}

// attempt visits the successor by a move if the gate allows that, and otherwise returns its ruling.
func (c *Cursor) attempt(m Move, label Label, visit func(Move, []Change)) Ruling {
	if ruling := c.Gate.Rule(label); ruling != Take {
		return ruling
	}
	before := len(c.changes)
	if c.apply(m.Thread, m.step) {
		visit(m, c.changes)
	}
	c.undo(before)
	return 0
}

// undo takes back all but the first n changes.
func (c *Cursor) undo(n int) {
	for _, change := range c.changes[n:] {
		c.state[change.Field] ^= change.Flip
	}
	c.changes = c.changes[:n]
}

// Follow moves the cursor along a move that Expand listed at its state.
func (c *Cursor) Follow(m Move) {
	c.changes = c.changes[:0]
	c.apply(m.Thread, m.step)
	c.MoveTo(c.state)
}

func (c *Cursor) set(field, number uint32) {
	if flip := c.state.at(field) ^ number; flip != 0 {
		c.makeRoom(int(field) + 1)
		c.state[field] = number
		c.changes = append(c.changes, Change{field, flip})
	}
}

// apply changes the state by a step, and reports whether that is a successor.
func (c *Cursor) apply(thread int, s *step) bool {
	var o *outcome
	if s.Effect == rlx.Spawn {
		o = c.spawn(s)
	} else {
		o = c.outcome(s)
	}
	if o.next == nil || o.folds && c.threads[thread].leads != anywhere {
		return false
	}
	if o.writes {
		if allowed := c.write(thread, s.cell, o.value); !allowed {
			return false
		}
	}
	for _, event := range o.events {
		c.record(event)
	}
	next := c.takePrivateSteps(o.next)
	c.set(uint32(thread), c.enter(next).id)
	if next.ended {
		c.startNextPhase()
	}
	if c.symmetric != nil {
		c.sortSymmetric()
	}
	return true
}

// write changes a cell, and lets the other threads see that. It fails if one of them forbids it.
func (c *Cursor) write(writer int, written *cell, number uint32) bool {
	var changed uint64
	if c.state.at(written.field) != number {
		c.set(written.field, number)
		changed = FieldBit(written.field)
	}
	for thread, g := range c.threads {
		switch {
		case g == nil || thread == writer:
		case g.reads&changed != 0:
			c.set(uint32(thread), c.widen(g, written.field).id)
		case g.watches:
			next := c.snooped(g.members[0], written)
			if next == nil {
				return false
			}
			c.set(uint32(thread), c.enter(next).id)
		}
	}
	return true
}

// record keeps the real-time order of the calls.
func (c *Cursor) record(event rlx.Event) {
	returned := c.returned.values.At(c.state.at(c.returned.field))
	target := c.before[event.Call]
	if event.Returns {
		target, returned = c.returned, returned|1<<event.Call
	}
	c.set(target.field, target.number(returned, nil))
}

func (c *Cursor) spawn(s *step) *outcome {
	id := len(c.threads)
	if id == len(c.tables) {
		c.fail(limit.At(s.Instr.Pos, "more than %d threads are started", lang.MaxThreads))
		return &outcome{}
	}
	o := s.outcomes.Get(uint32(id))
	if o == nil {
		o = c.interpret(s, uint32(id), rlx.Input{Value: int64(id)})
	}
	if o.next != nil {
		c.start(id, *o.child)
	}
	return o
}

func (c *Cursor) start(thread int, spec lang.Thread) {
	t := c.tables[thread]
	first := c.local(t, []byte(c.interpreter.Start(t.owner, spec)))
	c.set(uint32(thread), c.enter(c.takePrivateSteps(first)).id)
}

// startNextPhase starts the threads of the next phase, if all those before it have ended.
func (c *Cursor) startNextPhase() {
	threads := c.Machine.Program.Threads
	for {
		const noPhase = lang.Teardown + 1
		next := noPhase
		for i, t := range c.tables {
			switch number := c.state[i]; {
			case number != 0 && !t.groups.At(number-1).ended:
				return
			case number == 0 && i < len(threads):
				next = min(next, threads[i].Phase)
			}
		}
		if next == noPhase {
			return
		}
		for i, spec := range threads {
			if spec.Phase == next {
				c.start(i, spec)
			}
		}
	}
}

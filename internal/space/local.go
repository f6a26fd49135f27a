package space

import (
	"slices"
	"sync"
	"sync/atomic"

	"fender/internal/base/intern"
	"fender/lang"
	"fender/rlx"
)

// A table holds the states of one thread.
type table struct {
	owner  int                 // the thread's id
	groups intern.List[*group] // by number, less one

	knowsNeighbours bool
	neighbours      []*footprint // of the threads that run beside it

	mu      sync.Mutex
	locals  []*local
	byState map[rlx.State]*local
	bySet   map[string]*group
}

// A local is one state of one thread.
type local struct {
	status
	held            bool
	id              uint32
	table           *table
	state           rlx.State
	steps           []step
	stable, private *step   // see stable.go
	results         []int64 // its registers, once it has ended

	alone   atomic.Pointer[group]
	closure decision[*group]
	snoops  intern.Memo[*local] // by the field that was written; nil if the write cannot come now
}

// A status is all that the rest of the system sees of a thread.
type status struct {
	fault                                                rlx.Fault
	label                                                int32
	ended, dropped, paused, watches, unsettled, doubtful bool
}

// isLike ignores the label, which changes in a foldable step only if labels are folded.
func (s status) isLike(other status) bool {
	s.label = other.label
	return s == other
}

// A step is something that a local may do.
type step struct {
	label    Label
	source   uint32 // the field that it reads, or noField
	life     uint32 // the field that says whether its object is freed, or noField
	foldable bool
	late     bool                 // it is taken only in a speculation
	outcomes intern.Memo[outcome] // by what it finds in those fields

	cell *cell
	from *local
	*rlx.Step
}

const noField = 1<<32 - 1

// An outcome is what comes of a step.
type outcome struct {
	next    *local // nil if the step cannot be taken
	value   uint32 // the number of what it writes
	writes  bool
	blocked bool
	folds   bool // nobody else can tell that it happened
	events  []rlx.Event
	child   *lang.Thread
}

// cutOff is the outcome of a step that a limit has kept from being worked out.
var cutOff outcome

// local returns the local for a packed thread state.
func (c *Cursor) local(t *table, packed []byte) *local {
	t.mu.Lock()
	l := t.byState[rlx.State(packed)]
	t.mu.Unlock()
	if l != nil {
		return l
	}
	l = c.newLocal(t, rlx.State(packed))

	t.mu.Lock()
	defer t.mu.Unlock()
	if first := t.byState[l.state]; first != nil {
		return first
	}
	if t.byState == nil {
		t.byState = map[rlx.State]*local{}
	}
	l.id = uint32(len(t.locals))
	t.locals = append(t.locals, l)
	t.byState[l.state] = l
	c.locals.Add(1)
	return l
}

func (c *Cursor) newLocal(t *table, state rlx.State) *local {
	view := c.interpreter.View(state)
	if c.relabel != nil {
		view.Steps = slices.DeleteFunc(view.Steps, func(s rlx.Step) bool { return c.labelOf(&s) == barred })
	}
	l := &local{table: t, state: state, held: view.Held, steps: make([]step, len(view.Steps)), status: status{
		fault: view.Fault, label: int32(view.Label), ended: view.Ended, dropped: view.Dropped,
		paused: view.Paused, watches: view.Watches, unsettled: view.Unsettled, doubtful: view.Doubtful,
	}}
	for i := range view.Steps {
		l.steps[i].from, l.steps[i].Step = l, &view.Steps[i]
		c.wire(&l.steps[i])
	}
	if t.knowsNeighbours {
		l.stable, l.private = c.firstStable(l), c.firstPrivate(l)
	}
	if view.Ended {
		l.results = c.interpreter.Results(state)
	}
	if view.Dropped {
		c.dropped.Store(true)
	}
	if view.SharesLocals {
		c.sharesLocals.Store(true)
	}
	if view.Label != lang.None {
		c.labelReached[view.Label].Store(true)
	}
	return l
}

// wire connects a step to its label and its cells.
func (c *Cursor) wire(s *step) {
	s.label, s.source, s.life = c.labelOf(s.Step), noField, noField
	if life := c.Machine.LifeCell(s.Addr); life != 0 {
		s.cell, _ = c.memory.cell(life, 0)
		s.life = s.cell.field
	}
	if s.Effect == rlx.Read || s.Effect == rlx.Write || s.Effect == rlx.Update {
		size := max(s.Instr.Place.Size, 1)
		if s.Tentative { // the read is a step again once it is certain, and its size counts then
			size = 0
		}
		var fits bool
		s.cell, fits = c.memory.cell(s.Addr, size)
		if !fits {
			c.fail(SizeError{s.Instr.Pos.Errorf("mixed-size access is not supported by a search with buffers: another access to this memory has a different size")})
		}
		if s.Effect != rlx.Write && !s.Forwarded {
			s.source = s.cell.field
		}
	}
	mayBeSilent := s.Effect == rlx.Read || s.Effect == rlx.Update || s.Effect == rlx.Local && s.Instr.Op == lang.Choose ||
		s.Instr.Op == lang.Mark && c.foldsLabels
	s.late = s.Speculative && c.defersGuesses()
	s.foldable = mayBeSilent && !s.late && !s.from.watches && c.config.Folding.covers(s)
}

// outcome returns what comes of a step in the current state.
func (c *Cursor) outcome(s *step) *outcome {
	key := c.state.at(s.source)<<1 | c.state.at(s.life)
	if o := s.outcomes.Get(key); o != nil {
		return o
	}
	return c.interpret(s, key, c.input(s))
}

func (c *Cursor) input(s *step) rlx.Input {
	input := rlx.Input{Freed: c.state.at(s.life) != 0}
	if s.source != noField {
		number := c.state.at(s.source)
		input.Value, input.Uninitialised = s.cell.values.At(number), number == 0 && s.cell.uninitialised
	}
	return input
}

func (c *Cursor) interpret(s *step, key uint32, input rlx.Input) *outcome {
	if c.checkStop() {
		return &cutOff
	}
	result := c.interpreter.Take(s.from.state, s.Step, input)
	if c.checkStop() {
		return &cutOff
	}
	if result.Dropped {
		c.dropped.Store(true)
	}
	return s.outcomes.Put(key, func(o *outcome) {
		*o = outcome{blocked: result.Blocked, writes: result.Writes, events: result.Events, child: result.Child}
		if len(result.Next) == 0 {
			return
		}
		o.next = c.local(s.from.table, result.Next)
		if o.writes {
			o.value = s.cell.number(result.Written, s.Instr)
			if o.value > MaxValues {
				c.overgrown.Store(true)
			}
		}
		o.folds = s.foldable && !o.writes && o.events == nil && o.next.isLike(s.from.status)
	})
}

// snooped returns what becomes of a local when another thread writes a cell, or nil if that
// write cannot come now.
func (c *Cursor) snooped(l *local, written *cell) *local {
	if next := l.snoops.Get(written.field); next != nil {
		return *next
	}
	return *l.snoops.Put(written.field, func(next **local) {
		if state, ok := c.interpreter.Snoop(l.state, written.addr); ok {
			*next = c.local(l.table, []byte(state))
		}
	})
}

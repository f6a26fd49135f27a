package views

import (
	"bytes"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/space"
)

// A pass visits every state under one set of assumptions. It takes its states in batches, half from the
// newest and half from the oldest that wait, so that it soon gets deep, and yet misses nothing shallow.
// A batch's successors are numbered in the order of their parents, so no result depends on the workers.
type pass struct {
	*search
	stopsIfHeld bool
	seen        table
	waiting     []ticket
	suspects    []suspect
	// isTrusted is false once something has been a surprise. The pass then goes on for a while to find
	// more of them, but its states may not be real.
	isTrusted bool

	batch    []task
	outboxes []*outbox // by worker
}

// A ticket is a state that waits.
type ticket struct {
	number uint32
	isFull bool // every thread must have a turn
}

// A task is a state of a batch, and what has come of it.
type task struct {
	ticket
	isReduced  bool
	from       *outbox
	first, end int // of its successors
	violation  space.Violation
}

// An outbox holds the successors that one worker has found in a batch.
type outbox struct {
	state      state
	keys       []byte
	successors []successor
}

type successor struct {
	start, end int
	hash       uint32
	stride
}

const (
	batchSize = 512
	// glance is how many states are worth searching for a shorter run to a violation that is known.
	glance = 2000
	// firstLook is how many states there are before the first call of lookAhead.
	firstLook = 500
)

func newPass(s *search, stopsIfHeld bool) *pass {
	p := &pass{search: s, stopsIfHeld: stopsIfHeld, isTrusted: true}
	for range max(s.options.Jobs, 1) {
		p.outboxes = append(p.outboxes, new(outbox))
	}
	return p
}

func (p *pass) run() (Result, error) {
	p.workers[0].visit = func(s *state) {
		key := encode(nil, s)
		p.seen.add(key, hashOf(key), 0)
		p.waiting = append(p.waiting, ticket{})
	}
	p.workers[0].initial()
	lastState, nextLook := 0, firstLook
	for {
		if states := len(p.seen.states); p.isTrusted && states > nextLook {
			nextLook = 2 * states
			p.lookAhead()
		}
		if p.isTrusted && p.isSurprised(p.workers) {
			p.isTrusted, lastState = false, len(p.seen.states)*5/4+50
		}
		result, err := p.sum()
		result.States = int64(len(p.seen.states))
		if !p.isTrusted {
			err = nil
		}
		if err == nil {
			err = p.stop(result.States)
		}
		switch {
		case p.glimpse != nil && (err != nil || result.States > glance):
			result.Violation, result.Execution, result.End = p.glimpse.Violation, p.glimpse.Execution, p.glimpse.End
			p.forgive()
			return result, nil
		case err != nil, len(p.waiting) == 0, !p.isTrusted && len(p.seen.states) > lastState:
			return result, err
		case result.Held && p.stopsIfHeld && p.glimpse == nil:
			return result, nil
		}
		p.expandBatch()
		if err := limit.Check(p.ctx); err != nil {
			return result, err
		}
		for _, e := range p.batch {
			// Only a hang rests on anything that its own batch may have got wrong.
			if e.violation.Kind != space.NoViolation && (e.violation.Kind != space.Hangs || !p.isSurprised(p.workers)) {
				result.Violation, result.Execution, result.End = p.explain(p.replay(e.number))
				p.forgive()
				return result, nil
			}
		}
		p.collect()
	}
}

// lookAhead looks for what would make it useless to finish the pass.
func (p *pass) lookAhead() {
	w := p.workers[0]
	if p.mayPromise() && p.notePassedLoads(p.workers) {
		w.surprise(surprise{kind: passedLoad})
	}
	w.isHeld = w.isHeld || p.stopsIfHeld && p.glimpse == nil && p.seemsEndless()
}

// forgive drops the surprises, which do not bear on a violation that has been found.
func (s *search) forgive() {
	s.memory.checked = s.memory.cells.Len()
	for _, w := range s.workers {
		clear(w.surprises)
		w.interpreter.Discoveries = nil
	}
}

func (p *pass) expandBatch() {
	oldest := min(len(p.waiting), batchSize/2)
	newest := min(len(p.waiting)-oldest, batchSize/2)
	p.batch = p.batch[:0]
	for _, next := range slices.Concat(p.waiting[:oldest], p.waiting[len(p.waiting)-newest:]) {
		p.batch = append(p.batch, task{ticket: next})
	}
	p.waiting = p.waiting[oldest : len(p.waiting)-newest]
	for _, out := range p.outboxes {
		out.keys, out.successors = out.keys[:0], out.successors[:0]
	}
	const leastEach = 16
	p.inParallel(len(p.batch), leastEach, func(w *worker, worker, i int) { p.expand(w, p.outboxes[worker], &p.batch[i]) })
}

func (p *pass) expand(w *worker, out *outbox, e *task) {
	p.decode(p.seen.key(e.number), &out.state)
	if p.isTrusted && !e.isFull {
		var goesOn bool
		if e.violation, goesOn = w.judge(&out.state); !goesOn {
			return
		}
	}
	w.visit = func(s *state) {
		start := len(out.keys)
		out.keys = encode(out.keys, s)
		hash := hashOf(out.keys[start:])
		if number, found := p.seen.numberOf(out.keys[start:], hash); found && p.seen.isDeeper(number, e.number) {
			out.keys = out.keys[:start]
		} else {
			out.successors = append(out.successors, successor{start, len(out.keys), hash, w.turn.stride})
		}
	}
	e.from, e.first = out, len(out.successors)
	expanded := w.expand(&out.state, !e.isFull)
	if expanded.hung != nobody && p.isTrusted {
		e.violation.Kind = space.Hangs
	}
	e.end, e.isReduced = len(out.successors), expanded.isReduced
}

// collect adds the batch's successors to the states that wait.
func (p *pass) collect() {
	before := len(p.seen.states)
	for _, e := range p.batch {
		for i := e.first; i < e.end; i++ {
			next := e.from.successors[i]
			number, isNew := p.seen.add(e.from.keys[next.start:next.end], next.hash, e.number)
			if isNew {
				p.waiting = append(p.waiting, ticket{number: number})
			}
			if e.isReduced && !p.seen.isDeeper(number, e.number) {
				p.suspects = append(p.suspects, suspect{e.number, next.stride})
			}
		}
	}
	if len(p.waiting) == 0 && len(p.suspects) > 0 {
		p.clearSuspects()
	}
	if p.options.Meter != nil {
		p.options.Meter.Add(int64(len(p.seen.states) - before))
	}
}

// replay takes the turns to a state again, and records them.
func (p *pass) replay(number uint32) (*worker, *state) {
	path := []uint32{number}
	for ; number != 0; path = append(path, number) {
		number = p.seen.states[number].parent
	}
	w, at := p.newWorker(), new(state)
	w.records, w.visit = true, at.copyFrom
	w.initial()
	for _, number := range slices.Backward(path[:len(path)-1]) {
		var next *state
		var key []byte
		w.visit = func(s *state) {
			if key = encode(key[:0], s); next == nil && bytes.Equal(key, p.seen.key(number)) {
				next = new(state)
				next.copyFrom(s)
			}
		}
		w.expand(at, false)
		at = next
	}
	return w, at
}

package views

import (
	"fender/internal/views/local"
	"fender/rlx"
)

// A move is a step of the thread whose turn it is.
type move struct {
	local.Step
	outcome           *local.Outcome
	picks             []pick // of an access: one for each cell
	writes, hasMarked bool
	// The views of the step's own read and write, under a processor's model.
	read, picked, write set
	clash               *clash
}

// takeOp takes the thread's next op in every way, and goes on from each.
func (w *worker) takeOp(s *state, c course) {
	switch at := w.mover(s).at; at.Kind {
	case local.Load, local.Store, local.Update:
		w.access(s, c)
	case local.Free:
		w.free(s, c)
	case local.Alloc:
		w.alloc(s, c)
	case local.Spawn:
		w.spawn(s, c)
	case local.Join:
		w.join(s, c)
	case local.Choose:
		w.choose(s, c)
	default:
		next := w.clone(s)
		switch at.Kind {
		case local.Fence:
			w.fence(next, at)
		case local.Begin, local.Return:
			w.noteCall(next, at)
		default:
			w.synchronising(next, at)
			c = c.loudly()
		}
		w.finish(next, w.onlyMove(s, 0), c)
	}
}

func (c course) quietly() course {
	c.effects++
	return c
}

func (c course) loudly() course {
	c.isEager = true
	c.loud++
	c.effects++
	return c
}

// stepFrom returns the thread's next step, for the caller to say what it finds.
func (w *worker) stepFrom(s *state) local.Step {
	return local.Step{From: w.mover(s).at, Overlooks: !w.promised.isEmpty() && !s.promises().isEmpty()}
}

// onlyMove returns the move of an op that has one outcome.
func (w *worker) onlyMove(s *state, found int64) *move {
	step := w.stepFrom(s)
	step.Found.Low = found
	return &move{Step: step, outcome: &w.interpreter.Outcomes(step)[0]}
}

func (w *worker) choose(s *state, c course) {
	step := w.stepFrom(s)
	outcomes, first := w.interpreter.Outcomes(step), 0
	if w.dice != nil {
		first = w.dice.IntN(len(outcomes))
	}
	if step.From.Instr.Mishap {
		first = w.firstOf(len(outcomes))
	}
	for i := 0; i < len(outcomes) && !w.isOver(); i++ {
		outcome, way := &outcomes[(first+i)%len(outcomes)], c
		way.stale += truth(step.From.Instr.Mishap && outcome.Written.Low != 0)
		w.finish(w.clone(s), &move{Step: step, outcome: outcome}, way)
	}
}

// finish moves the thread to the outcome of a step that memory has taken, and goes on from there.
func (w *worker) finish(s *state, m *move, c course) {
	t := w.turn.thread
	if !w.isLanguage {
		w.moveSlots(s, t, s.viewsOfThread(t), m)
	}
	s.threads[t].at = m.outcome.Next
	w.cover(m.From, m.outcome)
	if w.records {
		w.record(s, t, m)
	}
	if m.From.Kind == local.Reach || m.From.Kind == local.Leave { // an `always` must see it
		w.emit(s, c)
		return
	}
	w.goOn(s, c)
}

// failOp ends the thread at its op.
func (w *worker) failOp(s *state, fault rlx.FaultKind, m move, c course) {
	outcome := w.interpreter.Fail(w.mover(s).at, fault)
	m.From, m.outcome = w.mover(s).at, &outcome
	w.finish(s, &m, c)
}

// isAccess reports whether an op has a target.
func isAccess(kind local.Kind) bool { return kind <= local.Update }

// isUpdate reports whether an op is an update, or a half of one.
func isUpdate(at *local.State) bool { return at.Kind == local.Update || at.Instr.Exclusive }

package views

import "fender/internal/views/local"

// A hang is a state where no thread can change memory any more, and some thread can never end. A stale
// write is not read for ever, so a thread is stuck if it gets nowhere on the last writes.
//
// Getting to where it is stuck may take stale reads, and those lie within a turn that never ends. So
// when every thread might stick, they are parked there one at a time, by turns that end in no store.

// seekHang returns a thread that can never end if the state is a hang, and otherwise visits the states
// where one more thread is parked.
func (w *worker) seekHang(s *state) int {
	hung, moving := w.findStuck(s)
	if hung == nobody && moving != nobody && !w.takesOneStep {
		w.begin(s, moving)
		w.turn.parks = true
		w.goOn(s, course{})
	}
	return hung
}

// findStuck returns a thread that can never end if the state is a hang, or else one that is not stuck.
func (w *worker) findStuck(s *state) (hung, moving int) {
	hung = nobody
	for t := range s.threads {
		switch at := s.threads[t].at; {
		case at == nil || at.Kind == local.Ended:
		case at.Kind.IsFinal() && at.Kind != local.Spinning:
			return nobody, nobody
		case !w.isStuck(s, t):
			return nobody, t
		case hung == nobody || s.threads[hung].at.Kind == local.Join: // it is more telling to name who is waited for
			hung = t
		}
	}
	if !s.promises().isEmpty() {
		return nobody, nobody
	}
	return hung, nobody
}

// isStuck reports whether a thread can neither change memory nor end, while it reads the last writes.
func (w *worker) isStuck(s *state, t int) bool {
	const longestWait = 10_000 // a thread that counts for longer will reach the limit on states
	thread := s.threads[t]
	queue, seen := []*local.State{thread.at}, map[*local.State]bool{thread.at: true}
	for i := 0; i < len(queue); i++ {
		thread.at = queue[i]
		outcomes, isIdle := w.idleOutcomes(s, &thread)
		if !isIdle || i > longestWait {
			return false
		}
		for _, o := range outcomes {
			if o.IsBusy {
				return false
			}
			if !seen[o.Next] {
				queue, seen[o.Next] = append(queue, o.Next), true
			}
		}
	}
	return true
}

// idleOutcomes lists what comes of a thread's op on the last writes. It is not idle if that may change
// memory, or end the thread.
func (w *worker) idleOutcomes(s *state, t *thread) (outcomes []local.Outcome, isIdle bool) {
	step := local.Step{From: t.at}
	switch at := t.at; {
	case at.Kind == local.Spinning:
		return nil, true
	case at.Kind.IsFinal(), at.Kind == local.Alloc, at.Kind == local.Free, at.Kind == local.Spawn, at.Kind == local.End:
		return nil, false
	case at.Kind == local.Join:
		if !w.canJoin(s, at) {
			return nil, true
		}
	case isAccess(at.Kind):
		latest, isSound := w.latestFor(s, t)
		if at.Kind != local.Store {
			step.Found = latest
		}
		outcomes = w.interpreter.Outcomes(step)
		for _, o := range outcomes {
			isSound = isSound && (!o.Writes || o.Written == latest)
		}
		return outcomes, isSound
	}
	return w.interpreter.Outcomes(step), true
}

// latestFor returns the last writes to the cells of an access, and whether reading them is no fault.
func (w *worker) latestFor(s *state, t *thread) (word local.Word, isSound bool) {
	isSound = true
	for _, c := range w.targetOf(t).cells {
		value, isSet := s.latest(c)
		c.place(&word, t.at.Addr, value)
		isSound = isSound && (isSet || t.at.Instr.Copies)
		if c.life != nil {
			isFreed, _ := s.latest(c.life)
			isSound = isSound && isFreed == 0
		}
	}
	return word, isSound
}

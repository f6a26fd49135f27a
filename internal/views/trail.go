package views

import (
	"slices"

	"fender/internal/execution"
	"fender/internal/space"
	"fender/internal/views/local"
	"fender/rlx"
)

// A step is a move in the trail of a state. A move with no From starts its thread.
type step struct {
	before *step
	thread int // its name
	move
}

func (w *worker) record(s *state, t int, m *move) {
	recorded := &step{s.trail, int(s.threads[t].name), *m}
	recorded.picks = slices.Clone(m.picks)
	s.trail = recorded
}

// explain says what is wrong with a state whose trail has been recorded, and how it came about.
func (s *search) explain(w *worker, last *state) (space.Violation, *execution.Execution, space.End) {
	violation, _ := w.judge(last)
	if violation.Kind == space.NoViolation {
		hung, _ := w.findStuck(last)
		violation = space.Violation{Kind: space.Hangs, Thread: int(last.threads[hung].name)}
		for t := range last.threads {
			if stuckAt := w.recordLastLap(last, t); t == hung {
				violation.Fault.Instr = stuckAt.Instr
			}
		}
	}
	var steps []*step
	for at := last.trail; at != nil; at = at.before {
		steps = append(steps, at)
	}
	slices.Reverse(steps)
	run := w.narrate(steps, violation)
	if run.Clash != nil {
		earlier := run.Events[run.Clash[0]]
		if violation.Kind == space.Races {
			violation.Rival = earlier.Instr
		} else if earlier.Kind != execution.Alloc && violation.Fault.Kind != rlx.UninitialisedRead {
			violation.Thread, violation.Fault.Instr = earlier.Thread, earlier.Instr
		}
	}
	return violation, run, end{s.machine, last}
}

// recordLastLap adds the reads with which a stuck thread goes round, or at which it waits. It returns a
// state on that round.
func (w *worker) recordLastLap(s *state, t int) *local.State {
	thread := s.threads[t]
	var seen []*local.State
	for thread.isLive() && !slices.Contains(seen, thread.at) {
		seen = append(seen, thread.at)
		outcomes, _ := w.idleOutcomes(s, &thread)
		m := move{Step: local.Step{From: thread.at}}
		if isAccess(thread.at.Kind) {
			m.Found, _ = w.latestFor(s, &thread)
			m.picks = lastWrites(w.targetOf(&thread).cells)
		}
		if len(outcomes) == 0 {
			if thread.at.Kind != local.Join {
				w.record(s, t, &m)
			}
			break
		}
		m.outcome, m.writes = &outcomes[0], outcomes[0].Writes
		w.record(s, t, &m)
		thread.at = m.outcome.Next
	}
	return thread.at
}

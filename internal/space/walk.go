package space

import (
	"slices"

	"fender/rlx"
)

// These follow one run, without working out the successors that it does not take. They need a space
// with no folding and no symmetry. The order of a thread's moves then depends on its state alone.

// Width counts the threads of the program, and those that have been spawned.
func (c *Cursor) Width() int { return len(c.threads) }

// Options counts the moves of a thread. Some may turn out to be blocked.
func (c *Cursor) Options(thread int) int {
	if g := c.threads[thread]; g != nil {
		return len(g.moves)
	}
	return 0
}

// Option returns one of the moves of a thread.
func (c *Cursor) Option(thread, index int) Move { return Move{thread, c.threads[thread].moves[index]} }

// Try follows a move, unless it is blocked or impossible. It says whether the move wrote memory.
func (c *Cursor) Try(m Move) (taken, wrote bool) {
	wrote = m.step.cell != nil && c.outcome(m.step).writes
	c.changes = c.changes[:0]
	if !c.apply(m.Thread, m.step) {
		for _, change := range c.changes {
			c.state[change.Field] ^= change.Flip
		}
		return false, false
	}
	c.MoveTo(c.state)
	return true, wrote
}

// HasEnded reports whether all threads have ended.
func (c *Cursor) HasEnded() bool {
	for _, g := range c.threads {
		if g == nil || !g.ended {
			return false
		}
	}
	return true
}

// RunsAlone reports whether a thread is within an operation of a serial run, while no other is, and
// none has failed.
func (c *Cursor) RunsAlone(thread int) bool {
	for i, g := range c.threads {
		if isBusy := g != nil && !g.paused && !g.ended; isBusy != (i == thread) || g != nil && g.fault.Kind != rlx.NoFault {
			return false
		}
	}
	return true
}

// Hangs is what Judge says of a space with Config.Hangs, once it has found nothing else wrong. It has
// to look ahead, and a hang lasts, so a run need not ask at each step.
func (c *Cursor) Hangs() Violation {
	if slices.ContainsFunc(c.threads, func(g *group) bool { return g != nil && g.unsettled }) {
		return Violation{}
	}
	if thread, hangs := c.hungThread(); hangs {
		return Violation{Kind: Hangs, Thread: thread}
	}
	return Violation{}
}

// CallOf returns the client's call that a move is a part of, or None.
func (c *Cursor) CallOf(m Move) int {
	return c.interpreter.DescribeStep(m.step.from.state, m.step.Step).Call
}

// Size counts the thread states that the space holds, which are most of its memory.
func (s *Space) Size() int64 { return s.locals.Load() }

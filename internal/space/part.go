package space

import "fender/lang"

// This file lets a search remember successors thread by thread. A thread's part of a state is its
// own field and all of memory, and there are far fewer parts than states. In most spaces:
//
//   - What a move does to its thread and to memory depends on that thread's part alone.
//   - What it does to another thread depends on that one's field, and on the new memory.
//   - Whether a state is a violation depends on the threads' statuses, unless no thread is active.

// A Part is what a search may remember of one thread's part.
type Part struct {
	// Status is equal in two parts only if Judge cannot tell them apart, hangs and final states aside.
	Status uint32
	Reads  uint64 // has the FieldBit of each cell whose change may change the thread's field
	Held   bool
	// IsEntangled says that the rules above do not hold in a state with this part.
	IsEntangled bool
}

// SeparateThreads returns how many fields are threads, if the rules above hold, and otherwise 0.
func (s *Space) SeparateThreads() int {
	if s.symmetric != nil || s.alwaysReadsMemory || spawns(s.Machine.Program) {
		return 0
	}
	return len(s.tables)
}

// Part describes a thread's part of the state.
func (c *Cursor) Part(thread int) Part {
	g := c.threads[thread]
	if g == nil {
		return Part{}
	}
	part := Part{Status: 1, Reads: g.reads, Held: g.held}
	if !g.ended {
		part.Status = uint32(g.label + 3)
	}
	part.IsEntangled = g.watches || g.unsettled || g.runsAhead || g.fault.Instr != nil
	return part
}

// IsActive reports whether a thread's part is enough to show that the state is no hang.
func (c *Cursor) IsActive(thread int) bool {
	g := c.threads[thread]
	return g != nil && !g.ended && (!c.config.Hangs || c.outlookOf(g)&quiet == 0)
}

// Visit is Expand for one move, whatever the gate says.
func (c *Cursor) Visit(m Move, visit func(Move, []Change)) {
	c.changes = c.changes[:0]
	if c.apply(m.Thread, m.step) {
		visit(m, c.changes)
	}
	c.undo(0)
}

// MayStartPhase reports, during a visit, whether the move has ended a thread that others wait for.
// What it does then depends on the other threads.
func (c *Cursor) MayStartPhase(m Move) bool {
	threads := c.Machine.Program.Threads
	if !c.tables[m.Thread].groups.At(c.state[m.Thread] - 1).ended {
		return false
	}
	last := lang.Setup
	for _, thread := range threads {
		last = max(last, thread.Phase)
	}
	return threads[m.Thread].Phase < last
}

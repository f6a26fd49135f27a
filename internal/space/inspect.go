package space

import (
	"cmp"
	"slices"

	"fender/rlx"
)

// These open up the cursor's state, for traces and for serial runs. They need a space with no
// folding and no symmetry, where each State is a real one.

// A Thread is one thread of a state.
type Thread struct {
	State                  rlx.State // empty if it has not started
	Label                  int       // the observed label that it is at, or None
	Ended, Paused, Faulted bool
}

// Threads lists the threads of the program, and then those that have been spawned.
func (c *Cursor) Threads() []Thread {
	threads := make([]Thread, len(c.threads))
	for i, g := range c.threads {
		threads[i].Label = -1
		if g != nil {
			threads[i] = Thread{g.members[0].state, int(g.label), g.ended, g.paused, g.fault.Kind != rlx.NoFault}
		}
	}
	return threads
}

// Input is what a move finds in memory.
func (c *Cursor) Input(m Move) rlx.Input {
	if m.step.Effect == rlx.Spawn {
		return rlx.Input{Value: int64(len(c.threads))}
	}
	return c.input(m.step)
}

// A Cell is an address and the value there.
type Cell struct{ Addr, Value int64 }

// Written lists the cells that no longer hold their initial values, by address.
func (c *Cursor) Written() []Cell {
	return slices.DeleteFunc(c.changed(), func(cell Cell) bool { return c.Machine.LifeCell(cell.Addr) == cell.Addr })
}

func (c *Cursor) changed() []Cell {
	var written []Cell
	for _, at := range c.memory.touched() {
		if number := c.state.at(at.field); number != 0 {
			written = append(written, Cell{at.addr, at.values.At(number)})
		}
	}
	slices.SortFunc(written, func(a, b Cell) int { return cmp.Compare(a.Addr, b.Addr) })
	return written
}

package trace

import (
	"strings"

	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
)

// Record films a run of the buffer machine, from the initial state of a space with no reductions.
func Record(states *space.Space, run []space.Move, judges Judges) *Film {
	c := camera{Teller: NewTeller(states)}
	c.shown = c.newDisplay()
	film := &Film{Scenes: []Scene{c.scene()}}
	for i, move := range run {
		c.Follow(move)
		c.shown = c.show(c.shown, c.deeds[i])
		film.Scenes = append(film.Scenes, c.scene())
	}
	var end space.End
	if c.hasEnded() {
		end = c.cursor.End()
	}
	c.findSources()
	film.Trace = c.Conclude(judges)
	film.Calls = c.callsAt(end)
	film.Graph = c.graph()
	return film
}

// A camera is a teller that also takes scenes.
type camera struct {
	*Teller
	shown display
}

func (c *camera) scene() Scene {
	scene := Scene{Memory: []Binding{}}
	for _, thread := range c.cursor.Threads() {
		scene.Threads = append(scene.Threads, c.thread(thread))
	}
	written := map[int64]int64{}
	for _, cell := range c.cursor.Written() {
		written[cell.Addr] = cell.Value
	}
	for _, addr := range c.shown {
		value, ok := written[addr]
		if !ok {
			value, ok = c.machine.InitialValue(addr)
		}
		scene.Memory = append(scene.Memory, Binding{c.namer.Cell(addr), c.number(rlx.Number{N: value, Known: ok})})
	}
	return scene
}

func (c *camera) thread(thread space.Thread) ThreadScene {
	scene := ThreadScene{Started: len(thread.State) > 0, Ended: thread.Ended, Buffer: []Entry{}, Registers: []Binding{}}
	if !scene.Started {
		return scene
	}
	if thread.Label != lang.None {
		scene.Label = c.program.Labels[thread.Label]
	}
	detail := c.interpreter.Describe(thread.State)
	if detail.Next != nil && detail.Next.Pos.File != nil {
		scene.Next = new(Statement(c.program, detail.Next))
	}
	for _, pending := range detail.Buffer {
		entry := Entry{Statement: Statement(c.program, pending.Instr), Access: pending.Instr.Access, Fence: pending.Fences.String()}
		if pending.Instr.Op == lang.Store && pending.Instr.Duty == 0 && pending.Addr.Known && pending.Value.Known {
			entry.Stores = c.namer.Cell(pending.Addr.N) + " := " + c.namer.Value(pending.Value.N)
		}
		scene.Buffer = append(scene.Buffer, entry)
	}
	for _, register := range detail.Registers {
		if name := register.Proc.Regs[register.Reg.Index()]; strings.TrimSpace(name) != "" {
			scene.Registers = append(scene.Registers, Binding{name, c.number(register.Value)})
		}
	}
	return scene
}

func (c *camera) number(n rlx.Number) string {
	if !n.Known {
		return Pending
	}
	return c.namer.Value(n.N)
}

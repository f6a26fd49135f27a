package trace

import (
	"slices"
	"strings"

	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// A Film is a run with the machine's state at each moment. It need not end in a violation.
type Film struct {
	*answer.Trace
	Scenes []Scene       // before the first step, and after each
	Calls  []answer.Call // of the client; they have results once the run has ended
}

// A Scene is one state of the machine.
type Scene struct {
	Threads []ThreadScene
	Memory  []Binding // a later scene has the same cells in the same order, and perhaps more
}

// A ThreadScene is one thread of a Scene.
type ThreadScene struct {
	Started   bool              `json:"started"`
	Ended     bool              `json:"ended"`
	Label     string            `json:"label,omitempty"` // the observed one that it is at
	Next      *answer.Statement `json:"next,omitempty"`  // to be issued
	Buffer    []Entry           `json:"buffer"`          // oldest first
	Registers []Binding         `json:"registers"`       // the live ones
}

// An Entry is a pending access.
type Entry struct {
	answer.Statement
	Access int    `json:"-"`
	Stores string `json:"stores,omitempty"` // "X := 1", once that is known
	Fence  string `json:"fence,omitempty"`  // the kinds that stand in front of it
}

// A Binding is a register or a cell, with its value.
type Binding struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Pending is the value of a register that waits for a load.
const Pending = "?"

// Record films a run from the initial state of a space with no reductions.
func Record(states *space.Space, run []space.Move, judges Judges) *Film {
	c := camera{Teller: NewTeller(states)}
	c.watchVariables()
	film := &Film{Scenes: []Scene{c.scene()}}
	for _, move := range run {
		if step := move.Step(); step.Addr != 0 && step.Effect != rlx.Release && !slices.Contains(c.cells, step.Addr) {
			c.cells = append(c.cells, step.Addr)
		}
		c.Follow(move)
		film.Scenes = append(film.Scenes, c.scene())
	}
	film.Trace, film.Calls = c.Conclude(judges), c.callsSoFar()
	return film
}

// A camera is a teller that also takes scenes.
type camera struct {
	*Teller
	cells []int64 // the addresses on show
}

// watchVariables puts the small variables on show. Other cells come when a step touches them.
func (c *camera) watchVariables() {
	const mostCells = 24
	for i, v := range c.program.Vars {
		if cells := appendCells(nil, v.Shape, c.Cursor.Machine.VarAddr(i, 0), mostCells); !v.PerThread && len(c.cells)+len(cells) <= mostCells {
			c.cells = append(c.cells, cells...)
		}
	}
}

// appendCells lists the addresses in an object, and gives up once it has more than most.
func appendCells(cells []int64, shape *lang.Shape, addr int64, most int) []int64 {
	if shape == nil || shape.Elem == nil && shape.Fields == nil {
		return append(cells, addr)
	}
	for offset := int64(0); shape.Elem != nil && offset < shape.Size && len(cells) <= most; offset += max(shape.Elem.Size, 1) {
		cells = appendCells(cells, shape.Elem, addr+offset, most)
	}
	for _, field := range shape.Fields {
		cells = appendCells(cells, field.Shape, addr+field.Offset, most)
	}
	return cells
}

func (c *camera) scene() Scene {
	scene := Scene{Memory: []Binding{}}
	for _, thread := range c.Cursor.Threads() {
		scene.Threads = append(scene.Threads, c.thread(thread))
	}
	written := map[int64]int64{}
	for _, cell := range c.Cursor.Written() {
		written[cell.Addr] = cell.Value
	}
	for _, addr := range c.cells {
		value, ok := written[addr]
		if !ok {
			value, ok = c.Cursor.Machine.InitialValue(addr)
		}
		scene.Memory = append(scene.Memory, Binding{c.Namer.Cell(addr), c.number(rlx.Number{N: value, Known: ok})})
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
		if pending.Instr.Op == lang.Store && pending.Addr.Known && pending.Value.Known {
			entry.Stores = c.Namer.Cell(pending.Addr.N) + " := " + c.Namer.Value(pending.Value.N)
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
	return c.Namer.Value(n.N)
}

func (c *camera) callsSoFar() []answer.Call {
	if !slices.ContainsFunc(c.Cursor.Threads(), func(thread space.Thread) bool { return !thread.Ended }) {
		return c.calls(spec.HistoryAt(c.program, c.Cursor.End()))
	}
	calls := c.calls(make(spec.History, len(c.program.Calls)))
	for i := range calls {
		calls[i].Result = ""
	}
	return calls
}

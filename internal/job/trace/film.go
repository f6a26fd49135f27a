package trace

import (
	"slices"

	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/spec"
)

// A Film is a run with the machine's state at each moment. It need not end in a violation.
type Film struct {
	*answer.Trace
	Scenes []Scene       // before the first step, and after each
	Calls  []answer.Call // of the client; they have results once the run has ended
	Graph  Graph
	// InOrder says that threads keep to program order and have no buffers, as under a language's model.
	InOrder bool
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

// A display is the addresses that the scenes show.
type display []int64

// newDisplay puts the small variables on show. Other cells come when a step touches them.
func (s *story) newDisplay() (shown display) {
	const mostCells = 24
	for i, v := range s.program.Vars {
		cells := appendCells(nil, v.Shape, s.machine.VarAddr(i, 0), mostCells)
		if !v.PerThread && !isHidden(v.Name) && len(shown)+len(cells) <= mostCells {
			shown = append(shown, cells...)
		}
	}
	return shown
}

// show puts the cell that a step touches on show, unless it is the thread library's.
func (s *story) show(shown display, d deed) display {
	if !d.reads && !d.writes || slices.Contains(shown, d.addr) || isHidden(s.namer.Cell(d.addr)) {
		return shown
	}
	return append(shown, d.addr)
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

// callsAt lists the client's calls. With no end, they have no results.
func (s *story) callsAt(end space.End) []answer.Call {
	if end != nil {
		return s.calls(spec.HistoryAt(s.program, end))
	}
	calls := s.calls(make(spec.History, len(s.program.Calls)))
	for i := range calls {
		calls[i].Result = ""
	}
	return calls
}

// Package trace retells a run in the words of the source: its lines, names and values.
//
// A run of the buffer machine is a list of moves, which a [Teller] follows. A run of the view machine
// is a graph, a [Witness], which is first put in an order. Both become the same Trace, and the same [Film].
package trace

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// Judges are what rejected a final state, so that a trace can say why. One at most is set.
type Judges struct {
	Kind     spec.Kind
	Oracle   *spec.Oracle
	Outcomes *spec.OutcomeSet
}

// A story is a trace in the making, whichever machine the run is from.
type story struct {
	machine *rlx.Machine
	program *lang.Program
	namer   *space.Namer
	trace   answer.Trace
	deeds   []deed // one for each step
}

// A deed is what a step did to memory, for the graph of the run. Steps are counted from 0.
type deed struct {
	instr         *lang.Instr
	rank          int // orders a thread's steps as its program does
	addr          int64
	reads, writes bool
	source        int // the step whose write it reads, or None
	coherence     int // orders the writes to one address
}

func newStory(machine *rlx.Machine) story {
	s := story{machine: machine, program: machine.Program, namer: space.NewNamer(machine), trace: answer.Trace{Steps: []answer.Step{}}}
	if s.program.Client != nil {
		s.trace.Client = s.program.Client.Text
	}
	return s
}

// newStep starts the step that a thread takes at an instruction, within a call of the client or None.
func (s *story) newStep(thread int, in *lang.Instr, call int) answer.Step {
	step := answer.Step{Thread: thread, Statement: Statement(s.program, in), Setup: s.isSetup(thread, in)}
	if call != lang.None {
		step.Operation = s.operation(call)
		step.Call = call + 1
	}
	return step
}

// isSetup reports whether the next step is a part of set-up: of the init block, or of what main
// does up to its first thread and to start the others.
func (s *story) isSetup(thread int, in *lang.Instr) bool {
	if thread >= len(s.program.Threads) {
		return false
	}
	if first := s.program.Threads[thread]; !first.Alone {
		return first.Phase == lang.Setup
	}
	if n := len(s.trace.Steps); n > 0 && !s.trace.Steps[n-1].Setup {
		return false
	}
	isSpawn := func(d deed) bool { return d.instr.Op == lang.Spawn }
	isSameLine := func(d deed) bool {
		return isSpawn(d) && d.instr.Pos.File == in.Pos.File && d.instr.Pos.Line() == in.Pos.Line()
	}
	return in.Op == lang.Spawn || !slices.ContainsFunc(s.deeds, isSpawn) || slices.ContainsFunc(s.deeds, isSameLine)
}

func (s *story) add(step answer.Step, d deed) {
	if len(step.Overtakes) > 0 {
		s.trace.Reorderings++
	}
	s.trace.Steps = append(s.trace.Steps, step)
	s.deeds = append(s.deeds, d)
}

// operation spells a call of the client: "push(1)".
func (s *story) operation(call int) string {
	use := s.program.Calls[call]
	args := make([]string, len(use.Args))
	for i, arg := range use.Args {
		args[i] = fmt.Sprint(arg)
	}
	return s.program.Procs[s.program.Operations[use.Operation].Proc].Name + "(" + strings.Join(args, ", ") + ")"
}

// object names the object that starts at an address.
func (s *story) object(addr int64) string { return strings.TrimPrefix(s.namer.Value(addr), "&") }

// isHidden reports whether a cell is the thread library's own. No source can spell such a name.
func isHidden(cell string) bool { return strings.HasPrefix(cell, "(") }

// libraryEffect says what an access does for the thread library, if it is one of those.
func (s *story) libraryEffect(in *lang.Instr, addr int64) (effect string, ok bool) {
	cell := s.namer.Cell(addr)
	switch in.Duty {
	case lang.Locks:
		return "locks " + cell, true
	case lang.Unlocks:
		return "unlocks " + cell, true
	case lang.Joins:
		const slotSize = 8
		if _, offset, _ := s.machine.Locate(addr); int(offset/slotSize) < len(s.trace.Threads) {
			return s.trace.Threads[offset/slotSize] + " has ended", true
		}
	}
	return "", in.Duty != 0 || isHidden(cell)
}

// Statement quotes the source of an instruction.
func Statement(program *lang.Program, in *lang.Instr) answer.Statement {
	if in.Op.IsAccess() {
		access := &program.Accesses[in.Access]
		return At(program, access.Pos, access.Text)
	}
	if in.Text == "" && in.Pos.File != nil {
		return At(program, in.Pos, strings.TrimSpace(in.Pos.LineText()))
	}
	return At(program, in.Pos, in.Text)
}

// At makes a statement of some text.
func At(program *lang.Program, pos source.Pos, text string) answer.Statement {
	statement := answer.Statement{Line: pos.Line(), Text: text}
	if pos.File != nil && pos.File.Name != program.File.Name {
		statement.File = pos.File.Name
	}
	return statement
}

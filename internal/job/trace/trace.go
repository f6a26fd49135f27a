// Package trace retells a run in the words of the source: its lines, names and values.
package trace

import (
	"fmt"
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

// A Teller follows a run from the initial state of a space with no reductions.
type Teller struct {
	Cursor *space.Cursor
	Namer  *space.Namer

	program     *lang.Program
	interpreter *rlx.Interpreter
	trace       answer.Trace
}

// Tell describes a run that ends in a violation.
func Tell(states *space.Space, run []space.Move, judges Judges) *answer.Trace {
	t := NewTeller(states)
	for _, move := range run {
		t.Follow(move)
	}
	return t.Conclude(judges)
}

// NewTeller returns a teller at the initial state.
func NewTeller(states *space.Space) *Teller {
	t := &Teller{
		Cursor: states.NewCursor(), Namer: space.NewNamer(states.Machine), program: states.Machine.Program,
		interpreter: states.Machine.NewInterpreter(), trace: answer.Trace{Steps: []answer.Step{}},
	}
	t.interpreter.OnAlloc = t.Namer.Allocated
	if t.program.Client != nil {
		t.trace.Client = t.program.Client.Text
	}
	for id, thread := range t.program.Threads {
		t.addThread(id, thread)
	}
	return t
}

func (t *Teller) addThread(id int, thread lang.Thread) {
	t.trace.Threads = append(t.trace.Threads, thread.Name)
	t.interpreter.Start(id, thread) // for the objects that it allocates at once
}

// Follow takes a move, and describes it.
func (t *Teller) Follow(move space.Move) answer.Step {
	state, made := t.Cursor.Threads()[move.Thread].State, move.Step()
	detail := t.interpreter.DescribeStep(state, made)
	input := t.Cursor.Input(move)
	result := t.interpreter.Take(state, made, input)
	step := answer.Step{
		Thread: move.Thread, Statement: Statement(t.program, made.Instr), Effect: t.effect(made, detail, input, result),
		Setup: move.Thread < len(t.program.Threads) && t.program.Threads[move.Thread].Phase == lang.Setup,
	}
	if detail.Call != lang.None {
		step.Operation, step.Call = t.operation(detail.Call), detail.Call+1
	}
	for _, passed := range detail.Overtaken {
		step.Overtakes = append(step.Overtakes, Statement(t.program, passed.Instr))
	}
	if made.Overtakes > 0 {
		t.trace.Reorderings++
	}
	if result.Child != nil {
		child, id := *result.Child, len(t.trace.Threads)
		child.Name = fmt.Sprintf("%s#%d", child.Name, id)
		t.addThread(id, child)
	}
	t.Cursor.Follow(move)
	t.trace.Steps = append(t.trace.Steps, step)
	return step
}

func (t *Teller) effect(made *rlx.Step, detail rlx.StepDetail, input rlx.Input, result rlx.Result) string {
	cell, read, written := t.Namer.Cell(made.Addr), t.Namer.Value(result.Read), t.Namer.Value(result.Written)
	var effect string
	switch {
	case input.Freed:
		effect = cell + " has been freed"
	case input.Uninitialised && !made.Forwarded && made.Effect != rlx.Write:
		effect = cell + " has no value"
	case made.Effect == rlx.Read && made.Forwarded:
		effect = cell + " is " + read + ", from its own pending store"
	case made.Effect == rlx.Read:
		effect = cell + " is " + read
	case made.Effect == rlx.Write:
		effect = cell + " := " + written
	case made.Effect == rlx.Update && result.Writes:
		effect = cell + " was " + read + ", := " + written
	case made.Effect == rlx.Update:
		effect = cell + " is " + read + ", so it fails"
	case made.Effect == rlx.Release:
		effect = "frees " + strings.TrimPrefix(t.Namer.Value(made.Addr), "&")
	case made.Instr.Op == lang.Choose:
		effect = fmt.Sprint("picks ", detail.Chosen)
	case made.Instr.Op == lang.Mark && detail.Leaves:
		effect = "leaves"
	case made.Instr.Op == lang.Mark:
		effect = "arrives"
	}
	if detail.Guessed {
		effect += ", ahead of a branch"
	}
	return effect
}

// operation spells a call of the client: "push(1)".
func (t *Teller) operation(call int) string {
	use := t.program.Calls[call]
	args := make([]string, len(use.Args))
	for i, arg := range use.Args {
		args[i] = fmt.Sprint(arg)
	}
	return t.program.Procs[t.program.Operations[use.Operation].Proc].Name + "(" + strings.Join(args, ", ") + ")"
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

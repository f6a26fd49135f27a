package trace

import (
	"slices"

	"fender/internal/execution"
	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// A Witness is a run of the view machine, and what is wrong at its end.
type Witness struct {
	Execution *execution.Execution
	Model     *models.Model
	Violation space.Violation
	End       space.End // the state at the violation; may be nil
}

// Tell describes the run. Under a processor's model, accesses come in the order in which they take
// effect, and say what they overtake. Under a language's, they come in program order, and a stale
// load says which write it read.
func (w Witness) Tell(judges Judges) *answer.Trace { return newReader(w).conclusion(judges) }

// A reader turns the events of a witness into steps.
type reader struct {
	story
	Witness
	events []execution.Event
	order  []execution.Step
	stepOf map[int]int // by event, if it is told; both halves of an update may have one step
	told   []int       // by step: its first event
}

func newReader(w Witness) *reader {
	x := w.Execution
	r := &reader{
		story:   newStory(rlx.New(x.Program, rlx.Config{Model: w.Model})),
		Witness: w, events: x.Events, order: x.Linearise(w.Model), stepOf: map[int]int{},
	}
	r.trace.Threads = x.Threads
	for _, next := range r.order {
		if e := &r.events[next.Event]; e.Kind == execution.Alloc {
			object, _, _ := r.machine.Locate(e.Addr)
			r.namer.Allocated(object, e.Instr)
		}
	}
	for i := range r.order {
		r.read(i)
	}
	for step, event := range r.told {
		if e := &r.events[event]; len(e.Sources) > 0 {
			r.deeds[step].source = r.stepOrNone(e.Sources[0])
		}
	}
	r.foldSetup()
	return r
}

func (r *reader) stepOrNone(event int) int {
	if step, ok := r.stepOf[event]; ok {
		return step
	}
	return lang.None
}

// isTold reports whether an event is one that the source has a statement for.
func (r *reader) isTold(event int) bool {
	e := &r.events[event]
	if slices.Contains(r.Execution.Clash, event) {
		return true
	}
	switch e.Kind {
	case execution.Read, execution.Write:
		return !isHidden(r.namer.Cell(e.Addr))
	case execution.Fence:
		return r.Model.Language != "" && e.Instr.Pos.File != nil && !r.isInLibrary(event)
	case execution.Free:
		return !e.Instr.Automatic
	case execution.Choice:
		return !r.isLibraryChoice(e.Instr) && (!e.Instr.Mishap || e.Value != 0)
	case execution.Spawn, execution.Join, execution.Label, execution.Unmark:
		return e.Instr != nil // a phase joins the one before with no statement
	}
	return false
}

// read tells the event at a place in the order.
func (r *reader) read(place int) {
	event := r.order[place].Event
	if !r.isTold(event) {
		return
	}
	e, last := &r.events[event], len(r.told)-1
	if e.Kind == execution.Write && last >= 0 && r.deeds[last].reads && e.Partner == r.told[last] && e.Instr == r.events[e.Partner].Instr {
		r.finishUpdate(last, event)
		return
	}
	if r.isInLibrary(event) {
		r.fold(place)
		return
	}
	step := r.newStep(e.Thread, e.Instr, e.Call)
	step.Effect = r.effect(event)
	step.Overtakes = r.statements(r.order[place].Overtakes)
	r.stepOf[event] = len(r.told)
	r.told = append(r.told, event)
	r.add(step, deed{
		instr: e.Instr, rank: event, addr: e.Addr,
		reads: e.Kind == execution.Read && len(e.Cells) > 0, writes: e.Kind == execution.Write && len(e.Cells) > 0,
		source: lang.None, coherence: r.coherence(event),
	})
}

// finishUpdate makes the write of an update a part of the step of its read.
func (r *reader) finishUpdate(step, write int) {
	e := &r.events[write]
	r.stepOf[write] = step
	r.deeds[step].writes = true
	r.deeds[step].coherence = r.coherence(write)
	if _, isLibrary := r.libraryEffect(e.Instr, e.Addr); !isLibrary {
		r.trace.Steps[step].Effect = r.namer.Cell(e.Addr) + " was " + r.value(&r.events[e.Partner]) + ", := " + r.value(e)
	}
}

func (r *reader) coherence(event int) int {
	if e := &r.events[event]; e.Kind == execution.Write && len(e.Cells) > 0 {
		return slices.Index(r.Execution.Cells[e.Cells[0]].Writes, event)
	}
	return 0
}

// statements quotes those of some events that are told, and an update once.
func (r *reader) statements(events []int) (statements []answer.Statement) {
	for _, event := range events {
		if r.isTold(event) && !r.isSecondHalf(event, events) {
			statements = append(statements, Statement(r.program, r.events[event].Instr))
		}
	}
	return statements
}

// isSecondHalf reports whether an event is the write of an update whose read is among some others.
func (r *reader) isSecondHalf(event int, others []int) bool {
	e := &r.events[event]
	return e.Kind == execution.Write && slices.Contains(others, e.Partner) && r.events[e.Partner].Instr == e.Instr
}

func (r *reader) conclusion(judges Judges) *answer.Trace {
	var why []string
	if r.Model.Language != "" {
		why = r.explainOrders()
	}
	trace := r.conclude(r.Violation, r.End, judges)
	if r.Violation.Kind == space.Races && r.Execution.Clash != nil {
		trace.Violation.Text = r.raceText()
	}
	trace.Why = append(trace.Why, why...)
	return trace
}

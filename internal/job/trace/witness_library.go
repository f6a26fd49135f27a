package trace

import (
	"slices"

	"fender/internal/base/source"
	"fender/internal/execution"
	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
)

// isInLibrary reports whether an event is a detail of a library's call, with no part in the violation.
func (r *reader) isInLibrary(event int) bool {
	e := &r.events[event]
	if e.Kind == execution.Fence {
		return e.Instr.Fixed && r.isLibraryCall(e.Instr.Pos)
	}
	isAccess := e.Kind == execution.Read || e.Kind == execution.Write || e.Kind == execution.Free
	isCulprit := slices.Contains(r.Execution.Clash, event) ||
		r.Violation.Kind == space.Faults && r.Violation.Thread == e.Thread && r.Violation.Fault.Instr == e.Instr
	if !isAccess || isCulprit {
		return false
	}
	access := &r.program.Accesses[e.Instr.Access]
	return access.InLibrary || e.Kind == execution.Free && r.isLibraryCall(access.Pos)
}

// isLibraryCall reports whether a library makes accesses for the call at a position.
func (r *reader) isLibraryCall(pos source.Pos) bool {
	return slices.ContainsFunc(r.program.Accesses, func(a lang.Access) bool { return a.InLibrary && a.Pos == pos })
}

// isLibraryChoice reports whether a call that makes accesses also makes a choice, as a wait that
// may end for no reason does.
func (r *reader) isLibraryChoice(in *lang.Instr) bool {
	return in.Duty != 0 || slices.ContainsFunc(r.program.Accesses, func(a lang.Access) bool { return a.Pos == in.Pos })
}

// foldSetup makes set-up of the library's work between the starts of threads.
func (r *reader) foldSetup() {
	steps := r.trace.Steps
	for i := r.trace.SetupSteps(); i > 0 && i < len(steps) && steps[i].Thread == steps[0].Thread; i++ {
		if r.events[r.told[i]].Kind == execution.Spawn {
			for before := range i + 1 {
				steps[before].Setup = true
			}
		} else if !r.isInLibrary(r.told[i]) {
			return
		}
	}
}

// fold makes one step, with no effect, of the events in a row that a library's call is made of.
func (r *reader) fold(place int) {
	event := r.order[place].Event
	e, last := &r.events[event], len(r.told)-1
	step := r.newStep(e.Thread, e.Instr, e.Call)
	step.Overtakes = slices.DeleteFunc(r.statements(r.order[place].Overtakes), func(s answer.Statement) bool { return s == step.Statement })
	if last >= 0 && len(step.Overtakes) == 0 && r.isInLibrary(r.told[last]) &&
		r.trace.Steps[last].Thread == e.Thread && r.trace.Steps[last].Statement == step.Statement {
		r.stepOf[event] = last
		return
	}
	r.stepOf[event] = len(r.told)
	r.told = append(r.told, event)
	r.add(step, deed{instr: e.Instr, rank: event, source: lang.None})
}

package trace

import (
	"fmt"
	"slices"

	"fender/internal/execution"
	"fender/lang"
)

func (r *reader) value(e *execution.Event) string {
	const wide = 16
	if e.Size == wide {
		return "{" + r.namer.Value(e.Value) + ", " + r.namer.Value(e.High) + "}"
	}
	return r.namer.Value(e.Value)
}

func (r *reader) effect(event int) string {
	e := &r.events[event]
	if (e.Kind == execution.Read || e.Kind == execution.Write) && len(e.Cells) == 0 { // it faults
		return "at " + r.namer.Cell(e.Addr)
	}
	switch e.Kind {
	case execution.Read:
		return r.readEffect(event)
	case execution.Write:
		if effect, isLibrary := r.libraryEffect(e.Instr, e.Addr); isLibrary {
			return effect
		}
		return r.namer.Cell(e.Addr) + " := " + r.value(e)
	case execution.Free:
		if e.Instr.Automatic {
			return r.object(e.Addr) + " has gone"
		}
		return "frees " + r.object(e.Addr)
	case execution.Spawn:
		if e.Partner != lang.None {
			return "starts " + r.trace.Threads[r.events[e.Partner].Thread]
		}
	case execution.Join:
		if freed := &r.events[e.Partner]; freed.Kind == execution.Free {
			return "gets the address that " + r.object(freed.Addr) + " had"
		}
		return r.trace.Threads[r.events[e.Partner].Thread] + " has ended"
	case execution.Choice:
		return fmt.Sprint("picks ", e.Value)
	case execution.Label:
		return "arrives"
	case execution.Unmark:
		return "leaves"
	}
	return ""
}

func (r *reader) readEffect(event int) string {
	e := &r.events[event]
	cell, source := r.namer.Cell(e.Addr), e.Sources[0]
	_, hasValue := r.machine.InitialValue(e.Addr)
	libraryEffect, isLibrary := r.libraryEffect(e.Instr, e.Addr)
	fails := e.Instr.Op == lang.Cas && e.Partner == lang.None && !r.isLastOfThread(event)
	switch {
	case source == execution.Initial && !hasValue:
		return cell + " has no value"
	case source != execution.Initial && r.events[source].Kind == execution.Free:
		return cell + " has been freed"
	case isLibrary:
		return libraryEffect
	case fails && e.Instr.Weak: // whatever it has read
		return cell + " is " + r.value(e) + ", and it fails"
	case fails:
		return cell + " is " + r.value(e) + ", so it fails"
	case source != execution.Initial && r.events[source].Thread == e.Thread && r.stepOrNone(source) == lang.None:
		return cell + " is " + r.value(e) + ", from its own pending store"
	}
	return cell + " is " + r.value(e)
}

// isLastOfThread reports whether the run stops at an event, so that it may be half of an update.
func (r *reader) isLastOfThread(event int) bool {
	return !slices.ContainsFunc(r.events[event+1:], func(e execution.Event) bool { return e.Thread == r.events[event].Thread })
}

package trace

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// Violation says what is wrong, as far as that is known without a run.
func Violation(program *lang.Program, v space.Violation, kind spec.Kind) answer.Violation {
	where := At(program, v.Pos(), "")
	at := func(kind, text string) answer.Violation {
		return answer.Violation{Kind: kind, Line: where.Line, Text: text + " (" + where.Where() + ")"}
	}
	switch {
	case v.Kind == space.Faults && v.Fault.Kind == rlx.AssertionFails:
		return at("assert", v.Fault.String())
	case v.Kind == space.Faults:
		return at("fault", "there is a fault: "+v.Fault.String())
	case v.Kind == space.BreaksAlways:
		return at("always", "`"+v.Property.Text+"` fails")
	case v.Kind == space.BreaksFinal:
		return at("final", "`"+v.Property.Text+"` fails")
	case v.Kind == space.Hangs:
		return answer.Violation{Kind: "hang", Text: "a thread hangs"}
	case v.Kind == space.Races && v.Rival != nil:
		rival := At(program, v.Rival.Pos, "")
		if rival == where {
			return answer.Violation{Kind: "race", Line: where.Line, Text: "there is a data race between two threads at " + where.Where()}
		}
		return answer.Violation{Kind: "race", Line: where.Line, Text: "there is a data race between " + rival.Where() + " and " + where.Where()}
	case v.Kind == space.Races:
		return at("race", "there is a data race")
	}
	return answer.Violation{Kind: kind.String(), Text: map[spec.Kind]string{
		spec.SC:           "the results are those of no serial order",
		spec.Linearizable: "the results are not linearizable",
		spec.Outcomes:     "the final state is one that SC does not have",
	}[kind]}
}

// conclude returns the trace so far, with a violation. For a hang, v.Fault.Instr is where the thread
// is stuck. Without the state at the end, the trace does not say why a property or a history fails.
func (s *story) conclude(v space.Violation, end space.End, judges Judges) *answer.Trace {
	trace := s.trace
	if v.Kind == space.NoViolation {
		return &trace
	}
	trace.Violation = Violation(s.program, v, judges.Kind)
	switch {
	case v.Kind == space.Faults:
		trace.Violation.Text += " in " + trace.Threads[v.Thread]
	case v.Kind == space.Hangs:
		trace.Violation = s.hang(v.Thread, v.Fault.Instr)
	case v.Kind == space.Races, end == nil:
	case v.Kind == space.BreaksAlways, v.Kind == space.BreaksFinal:
		trace.Why = s.values(v.Property.Cond, end)
	case judges.Oracle != nil:
		history := spec.HistoryAt(s.program, end)
		trace.History = s.calls(history)
		trace.Why = s.refutation(judges.Oracle.Refute(history), trace.History)
	case judges.Outcomes != nil:
		trace.History = s.calls(spec.HistoryAt(s.program, end))
		trace.Why = s.finalState(judges.Outcomes, end)
	}
	return &trace
}

func (s *story) hang(thread int, stuck *lang.Instr) answer.Violation {
	var at answer.Statement
	where := ""
	if stuck != nil {
		at = Statement(s.program, stuck)
		where = " at " + at.Where()
	}
	text := fmt.Sprintf("%s hangs%s: it cannot end, and no thread can change memory any more", s.trace.Threads[thread], where)
	return answer.Violation{Kind: "hang", Line: at.Line, Text: text}
}

// values lists the registers and the cells at fixed places that a property reads.
func (s *story) values(cond *lang.Expr, end space.End) []string {
	var values []string
	cond.Walk(func(e *lang.Expr) {
		var name string
		switch e.Op {
		case lang.ThreadReg:
			thread := s.program.Threads[e.Thread]
			name = thread.Name + "." + s.program.Procs[thread.Proc].Regs[lang.Reg(e.Value).Index()]
		case lang.Memory:
			addr := end.Eval(e.A)
			if e.B != nil {
				addr += end.Eval(e.B)
			}
			name = s.namer.Cell(addr)
		default:
			return
		}
		value := name + " = " + s.namer.Value(end.Eval(e))
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	})
	if values == nil {
		return nil
	}
	return []string{"At that point " + answer.List(values, "and") + "."}
}

func (s *story) finalState(set *spec.OutcomeSet, end space.End) []string {
	var values []string
	for _, observable := range s.program.Outcome {
		values = append(values, observable.Name+" = "+s.namer.Value(end.Eval(observable.Value)))
	}
	for _, cell := range set.Variables(end) {
		values = append(values, s.namer.Cell(cell.Addr)+" = "+s.namer.Value(cell.Value))
	}
	if values == nil {
		return nil
	}
	return []string{"At the end " + answer.List(values, "and") + "."}
}

func (s *story) calls(history spec.History) []answer.Call {
	var calls []answer.Call
	for i, made := range s.program.Calls {
		call := answer.Call{Thread: made.Thread, Operation: s.operation(i)}
		if s.program.Operations[made.Operation].HasValue {
			call.Result = s.namer.Value(history[i].Result)
		}
		for n, step := range s.trace.Steps {
			if step.Call == i+1 {
				call.First = cmp.Or(call.First, n+1)
				call.Last = n + 1
			}
		}
		calls = append(calls, call)
	}
	return calls
}

func (s *story) refutation(r spec.Refutation, calls []answer.Call) []string {
	why := []string{"No call can come first:"}
	if len(r.Order) > 0 {
		var order []string
		for _, call := range r.Order {
			order = append(order, calls[call].String())
		}
		why = []string{"A longest serial order that fits is " + strings.Join(order, ", ") + ". No call can come next:"}
	}
	for _, misfit := range r.Misfits {
		call := calls[misfit.Call]
		var reason string
		switch {
		case misfit.Waits != 0:
			first := calls[bits.TrailingZeros64(misfit.Waits)]
			reason = fmt.Sprintf("began after %s of %s had returned", first, s.trace.Threads[first.Thread])
		case len(misfit.Results) == 0:
			reason = "could not return"
		default:
			var results []string
			for _, result := range slices.Compact(slices.Sorted(slices.Values(misfit.Results))) {
				results = append(results, s.namer.Value(result))
			}
			reason = "would return " + answer.List(results, "or") + ", not " + call.Result
		}
		why = append(why, fmt.Sprintf("  %s of %s %s", call.Operation, s.trace.Threads[call.Thread], reason))
	}
	return why
}

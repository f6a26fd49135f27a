package trace

import (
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
	}
	return answer.Violation{Kind: kind.String(), Text: map[spec.Kind]string{
		spec.SC:           "the results are those of no serial order",
		spec.Linearizable: "the results are not linearizable",
		spec.Outcomes:     "the final state is one that SC does not have",
	}[kind]}
}

// Conclude returns the trace so far, with what is wrong with the state that it has reached.
func (t *Teller) Conclude(judges Judges) *answer.Trace {
	trace := t.trace
	v := t.Cursor.Judge()
	if v.Kind == space.NoViolation {
		return &trace
	}
	trace.Violation = Violation(t.program, v, judges.Kind)
	switch {
	case v.Kind == space.Faults:
		trace.Violation.Text += " in " + trace.Threads[v.Thread]
	case v.Kind == space.Hangs:
		trace.Violation = t.hang(v.Thread)
	case v.Kind == space.BreaksAlways, v.Kind == space.BreaksFinal:
		trace.Why = t.values(v.Property.Cond)
	case judges.Oracle != nil:
		history := spec.HistoryAt(t.program, t.Cursor.End())
		trace.History = t.calls(history)
		trace.Why = t.refutation(judges.Oracle.Refute(history), trace.History)
	case judges.Outcomes != nil:
		trace.History = t.calls(spec.HistoryAt(t.program, t.Cursor.End()))
		trace.Why = t.finalState(judges.Outcomes)
	}
	return &trace
}

func (t *Teller) hang(thread int) answer.Violation {
	detail := t.interpreter.Describe(t.Cursor.Threads()[thread].State)
	in, where := detail.Next, ""
	if len(detail.Buffer) > 0 {
		in = detail.Buffer[0].Instr
	}
	var at answer.Statement
	if in != nil {
		at = Statement(t.program, in)
		where = " at " + at.Where()
	}
	text := fmt.Sprintf("%s hangs%s: it cannot end, and no thread can change memory any more", t.trace.Threads[thread], where)
	return answer.Violation{Kind: "hang", Line: at.Line, Text: text}
}

// values lists the registers and the cells at fixed places that a property reads.
func (t *Teller) values(cond *lang.Expr) []string {
	end := t.Cursor.End()
	var values []string
	cond.Walk(func(e *lang.Expr) {
		var name string
		switch e.Op {
		case lang.ThreadReg:
			thread := t.program.Threads[e.Thread]
			name = thread.Name + "." + t.program.Procs[thread.Proc].Regs[lang.Reg(e.Value).Index()]
		case lang.Memory:
			addr := end.Eval(e.A)
			if e.B != nil {
				addr += end.Eval(e.B)
			}
			name = t.Namer.Cell(addr)
		default:
			return
		}
		if value := name + " = " + t.Namer.Value(end.Eval(e)); !slices.Contains(values, value) {
			values = append(values, value)
		}
	})
	if values == nil {
		return nil
	}
	return []string{"At that point " + answer.List(values, "and") + "."}
}

func (t *Teller) finalState(set *spec.OutcomeSet) []string {
	end := t.Cursor.End()
	var values []string
	for _, observable := range t.program.Outcome {
		values = append(values, observable.Name+" = "+t.Namer.Value(end.Eval(observable.Value)))
	}
	for _, cell := range set.Variables(end) {
		values = append(values, t.Namer.Cell(cell.Addr)+" = "+t.Namer.Value(cell.Value))
	}
	if values == nil {
		return nil
	}
	return []string{"At the end " + answer.List(values, "and") + "."}
}

func (t *Teller) calls(history spec.History) []answer.Call {
	var calls []answer.Call
	for i, made := range t.program.Calls {
		call := answer.Call{Thread: made.Thread, Operation: t.operation(i)}
		if t.program.Operations[made.Operation].HasValue {
			call.Result = t.Namer.Value(history[i].Result)
		}
		for n, step := range t.trace.Steps {
			if step.Call == i+1 {
				if call.Last = n + 1; call.First == 0 {
					call.First = n + 1
				}
			}
		}
		calls = append(calls, call)
	}
	return calls
}

func (t *Teller) refutation(r spec.Refutation, calls []answer.Call) []string {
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
			reason = fmt.Sprintf("began after %s of %s had returned", first, t.trace.Threads[first.Thread])
		case len(misfit.Results) == 0:
			reason = "could not return"
		default:
			var results []string
			for _, result := range slices.Compact(slices.Sorted(slices.Values(misfit.Results))) {
				results = append(results, t.Namer.Value(result))
			}
			reason = "would return " + answer.List(results, "or") + ", not " + call.Result
		}
		why = append(why, fmt.Sprintf("  %s of %s %s", call.Operation, t.trace.Threads[call.Thread], reason))
	}
	return why
}

package repair

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/repair/internal/explicit"
	"fender/repair/internal/gcl"
)

// A Report is the outcome of Check.
type Report struct {
	File      string   `json:"file"`
	Verdict   Verdict  `json:"verdict"`
	Tolerance string   `json:"tolerance"`
	Kind      string   `json:"kind,omitempty"`   // safety, closure, deadlock, cycle, initial or empty
	Reason    string   `json:"reason,omitempty"` // why it is violated or incomplete
	Line      int      `json:"line,omitempty"`   // of the broken property
	Trace     []Step   `json:"trace,omitempty"`
	Warnings  []string `json:"warnings,omitempty"`
	Stats     struct {
		States     int     `json:"states"` // of the fault span, as far as it was seen
		Legitimate int     `json:"legitimate_states"`
		Seconds    float64 `json:"seconds"`
	} `json:"stats"`
}

// A Step is one line of a trace. The first has no action, and gives the whole state.
type Step struct {
	Action     string `json:"action,omitempty"`
	Fault      bool   `json:"fault,omitempty"`
	Line       int    `json:"line,omitempty"`
	Changes    State  `json:"changes"`
	Legitimate bool   `json:"legitimate"` // whether the state after it is
}

// A State gives values to variables, in the order of their declaration. In JSON it is an object.
type State []Binding

// A Binding is a variable and its value, as the language spells them.
type Binding struct{ Name, Value string }

func (s State) String() string {
	words := make([]string, len(s))
	for i, b := range s {
		words[i] = b.Name + " = " + b.Value
	}
	return strings.Join(words, ", ")
}

// MarshalJSON writes numbers and truth values as such, and symbols as strings.
func (s State) MarshalJSON() ([]byte, error) {
	fields := make([]string, len(s))
	for i, b := range s {
		name, _ := json.Marshal(b.Name) // a string cannot fail
		value := []byte(b.Value)
		if !json.Valid(value) || b.Value == "null" {
			value, _ = json.Marshal(b.Value)
		}
		fields[i] = fmt.Sprintf("%s:%s", name, value)
	}
	return []byte("{" + strings.Join(fields, ",") + "}"), nil
}

// spellState lists the variables of s that differ from an earlier state, or all if that is nil.
func spellState(p *gcl.Protocol, s, earlier gcl.State) (spelled State) {
	for id, value := range s {
		if earlier == nil || earlier[id] != value {
			spelled = append(spelled, Binding{p.Vars[id].Name, p.Spell(p.Vars[id], value)})
		}
	}
	return spelled
}

// Check decides whether a protocol has a tolerance as it stands. An error means bad input.
func Check(ctx context.Context, file *source.File, options Options) (*Report, error) {
	start := time.Now()
	p, tolerance, err := load(file, options)
	if err != nil {
		return nil, err
	}
	report := &Report{File: file.Name, Verdict: Safe, Tolerance: string(tolerance), Warnings: warnings(p, tolerance)}
	found, err := explicit.Check(ctx, p, tolerance, options.MaxStates)
	switch v := found.Violation; {
	case limit.Is(err):
		report.Verdict, report.Reason = Incomplete, err.Error()
	case err != nil:
		return nil, err
	case v != nil:
		report.Verdict, report.Kind, report.Reason, report.Trace = Violated, string(v.Kind), explain(v), spellTrace(p, v.Trace)
		if v.Property != nil {
			report.Line = v.Property.Pos.Line()
		}
	}
	report.Stats.States, report.Stats.Legitimate, report.Stats.Seconds = found.States, found.Legitimate, time.Since(start).Seconds()
	return report, nil
}

func spellTrace(p *gcl.Protocol, trace []explicit.Step) (steps []Step) {
	var earlier gcl.State
	for _, s := range trace {
		step := Step{Changes: spellState(p, s.State, earlier), Legitimate: s.Legitimate}
		if c := s.Command; c != nil {
			step.Action, step.Fault, step.Line = c.Name, slices.Contains(p.Faults, c), c.Action.Whole.Start.Line()
		}
		steps, earlier = append(steps, step), s.State
	}
	return steps
}

func explain(v *explicit.Violation) string {
	switch v.Kind {
	case explicit.Empty:
		return "no state is legitimate"
	case explicit.Initial:
		return "an initial state is not legitimate"
	case explicit.Closure:
		return "an action leaves the legitimate states"
	case explicit.Deadlock:
		return "the protocol stops outside the legitimate states"
	case explicit.Cycle:
		return fmt.Sprintf("steps %d to %d can repeat for ever outside the legitimate states", v.Loop+1, len(v.Trace)-1)
	}
	return fmt.Sprintf("%s on line %d is broken", v.Property.Name, v.Property.Pos.Line())
}

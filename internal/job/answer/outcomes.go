package answer

import (
	"fmt"
	"strings"

	"fender/internal/base/source"
)

// Outcomes are the final states of one input.
type Outcomes struct {
	File  string `json:"file"`
	Name  string `json:"name"`
	Model string `json:"model"`
	// Verdict is Incomplete if a limit stopped the search, and otherwise empty. The states are then
	// those found so far, and nothing is observed.
	Verdict Verdict `json:"verdict,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Buffer  Buffer  `json:"buffer"`
	// BufferReached says that a larger bound might give more states.
	BufferReached bool `json:"buffer_reached"`

	States      []string `json:"states"`     // as herd7 spells them
	Quantifier  string   `json:"quantifier"` // "exists", "~exists" or "forall"
	Condition   string   `json:"condition"`
	Observation string   `json:"observation,omitempty"` // of the condition: "Never", "Sometimes" or "Always"
	// Positive and Negative count the states that meet the condition, and those that do not.
	Positive int `json:"positive"`
	Negative int `json:"negative"`
	// Race says whether some run has a data race. It is given under a language's model only.
	Race *bool  `json:"race,omitempty"`
	Hash string `json:"hash,omitempty"` // the test's own digest of itself

	Warnings []string `json:"warnings,omitempty"`
	Stats    Stats    `json:"stats"`
}

// Observe sums up the counts, once all the states are in.
func (o *Outcomes) Observe() {
	switch {
	case o.Positive == 0:
		o.Observation = "Never"
	case o.Negative == 0:
		o.Observation = "Always"
	default:
		o.Observation = "Sometimes"
	}
}

// Log writes complete outcomes as herd7 does. Where herd7 counts executions, it counts states.
func (o *Outcomes) Log() string {
	kind, holds, positive, negative := "Allowed", o.Positive > 0, o.Positive, o.Negative
	switch o.Quantifier {
	case "~exists":
		kind, holds, positive, negative = "Forbidden", o.Positive == 0, negative, positive
	case "forall":
		kind, holds = "Required", o.Negative == 0
	}
	verdict := "No"
	if holds {
		verdict = "Ok"
	}
	flags := ""
	if o.Race != nil && *o.Race {
		verdict, flags = "Undef", "Flag *undef*\n"
	}
	if o.BufferReached { // as herd7 marks a test that it could not unroll in full
		verdict = "Loop " + verdict
	}
	name := source.Printable(o.Name)
	var out strings.Builder
	fmt.Fprintf(&out, "Test %s %s\nStates %d\n", name, kind, len(o.States))
	for _, state := range o.States {
		out.WriteString(source.Printable(state) + "\n")
	}
	fmt.Fprintf(&out, "%s\nWitnesses\nPositive: %d Negative: %d\n%s", verdict, positive, negative, flags)
	fmt.Fprintf(&out, "Condition %s (%s)\n", o.Quantifier, source.Printable(o.Condition))
	fmt.Fprintf(&out, "Observation %s %s %d %d\nTime %s %.2f\n", name, o.Observation, o.Positive, o.Negative, name, o.Stats.Seconds)
	if o.Hash != "" {
		fmt.Fprintf(&out, "Hash=%s\n", source.Printable(o.Hash))
	}
	return out.String() + "\n"
}

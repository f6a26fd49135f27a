package answer

import "slices"

// A Trace is a run that ends in a violation.
type Trace struct {
	Client      string    `json:"client,omitempty"`
	Threads     []string  `json:"threads"`
	Steps       []Step    `json:"steps"`
	Reorderings int       `json:"reorderings"`
	StaleReads  int       `json:"stale_reads,omitempty"` // under a language's model, which has no reorderings
	Violation   Violation `json:"violation"`
	History     []Call    `json:"history,omitempty"` // if the client's results are the violation
	Why         []string  `json:"why,omitempty"`     // sentences that explain the violation
}

// SetupSteps counts the first steps, which only set the threads up. If that is all, the violation is
// among them, and it gives 0.
func (t *Trace) SetupSteps() int {
	return max(0, slices.IndexFunc(t.Steps, func(step Step) bool { return !step.Setup }))
}

// A Step is one access taking effect.
type Step struct {
	Thread int `json:"thread"` // an index into Trace.Threads
	Statement
	Effect    string      `json:"effect,omitempty"`    // "flag[1] is 0"
	Operation string      `json:"operation,omitempty"` // the client's call that it is a part of
	Call      int         `json:"call,omitempty"`      // that call's place in the client, from 1
	Setup     bool        `json:"setup,omitempty"`     // it runs alone, before the threads start
	Overtakes []Statement `json:"overtakes,omitempty"`
	// Notes say which write a stale load read, what the access races with, and which order it lacks.
	Notes []string `json:"notes,omitempty"`
}

// A Violation is what goes wrong.
type Violation struct {
	// Kind is one of assert, always, final, fault, hang, race, sc, linearizable and outcomes.
	Kind string `json:"kind"`
	Line int    `json:"line,omitempty"`
	Text string `json:"text"`
}

// A Call is one operation of a client.
type Call struct {
	Thread    int    `json:"thread"`
	Operation string `json:"operation"`
	Result    string `json:"result,omitempty"`
	// First and Last are the steps that it spans, from 1, or 0 if it has none.
	First int `json:"first"`
	Last  int `json:"last"`
}

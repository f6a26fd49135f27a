// Package answer is what fender has found out about one input, as plain data, and as text for people.
//
// Package fender exports these types, and their JSON is the command's. Fields may be added, but
// never renamed or removed. One that is added to Result goes into fender.Result too.
package answer

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// A Verdict is what a search established.
type Verdict string

// The verdicts.
const (
	Safe        Verdict = "safe"        // no violation can be reached, within the Result's bounds
	Untriggered Verdict = "untriggered" // random runs met no violation, which proves nothing
	Violated    Verdict = "violated"    // from a check
	Fixable     Verdict = "fixable"     // each placement makes the program safe
	Unfixable   Verdict = "unfixable"   // no fence helps
	Incomplete  Verdict = "incomplete"  // a limit stopped the work, and nothing is claimed
)

// A Result is the answer for one input.
type Result struct {
	File    string  `json:"file"`
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason,omitempty"` // why it is incomplete
	Hint    string  `json:"hint,omitempty"`   // what to try then
	Model   string  `json:"model"`
	Buffer  Buffer  `json:"buffer"`
	// BufferReached is false if the bound never held an access back. The whole answer is then true
	// of unbounded buffers too.
	BufferReached bool `json:"buffer_reached"`
	// History, if set, is the bound that was reached in place of Buffer: how many writes of one value
	// to one variable a thread may still be able to read.
	History int `json:"history,omitempty"`
	// HasNoBuffers says that the model is a language's, so that Buffer means nothing.
	HasNoBuffers bool `json:"-"`
	// Cuts names the values that were tried, where the program could have had others.
	Cuts []string `json:"cuts,omitempty"`
	// Established says which bounds a verdict of Safe or Fixable covers.
	Established Scope `json:"established,omitempty"`
	// ConstraintsBuffer, if set, is the bound of the constraints, where the fences are proved for all.
	ConstraintsBuffer int      `json:"constraints_buffer,omitempty"`
	Hangs             bool     `json:"hangs"`          // hangs count as violations
	Spec              string   `json:"spec,omitempty"` // if one was applied
	Clients           []string `json:"clients,omitempty"`

	// These are nil if they were not asked for. In an incomplete answer, the formula has only clauses
	// that are needed, but may lack some.
	Constraints []Constraint `json:"constraints,omitzero"`
	Formula     [][]int      `json:"formula,omitzero"`      // a minimal CNF over Constraints
	MinimalSets [][]int      `json:"minimal_sets,omitzero"` // of Constraints, that satisfy the formula
	// ConstraintsOmitted says why those three are left out, though they were asked for.
	ConstraintsOmitted string `json:"constraints_omitted,omitempty"`
	// MinimalSetsTotal is 0 if there are too many to count.
	MinimalSetsTotal     uint64      `json:"minimal_sets_total,omitempty"`
	MinimalSetsTruncated bool        `json:"minimal_sets_truncated,omitempty"`
	Placements           []Placement `json:"placements,omitzero"` // irredundant, cheapest first
	PlacementsTruncated  bool        `json:"placements_truncated,omitempty"`
	// Solver is "exact", or "alns" if that had the last word. Then there is one placement, which is
	// known to be the cheapest only if it costs LowerBound.
	Solver     string `json:"solver,omitempty"`
	LowerBound int    `json:"lower_bound,omitempty"` // no placement costs less
	// SoFar, in an incomplete answer, prevents the violations that were found. It may not be enough.
	SoFar *Placement `json:"so_far,omitempty"`
	// Unneeded is fences and annotations of the source that can all go, once the first placement is in.
	Unneeded       []Statement `json:"unneeded,omitempty"`
	UnneededCaveat string      `json:"unneeded_caveat,omitempty"` // why they may be needed all the same
	// NeedAtomic, with Unfixable, has a racing access for each variable that must become atomic.
	NeedAtomic []Variable `json:"need_atomic,omitempty"`

	Weakening *Weakening `json:"weakening,omitempty"` // from weaken, if the program is safe

	Static   *Static  `json:"static,omitempty"` // if that engine gave the answer
	Sample   *Sample  `json:"sample,omitempty"` // likewise
	Trace    *Trace   `json:"trace,omitempty"`
	Caveat   string   `json:"caveat,omitempty"` // what an answer about this language leaves out
	Warnings []string `json:"warnings,omitempty"`
	Stats    Stats    `json:"stats"`
}

// AddCaveat adds the lines that Caveat does not have yet.
func (r *Result) AddCaveat(text string) {
	for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		if !slices.Contains(strings.Split(r.Caveat, "\n"), line) {
			r.Caveat = strings.TrimSpace(r.Caveat + "\n" + line)
		}
	}
}

// IsRechecked reports whether the changed source has passed a fresh search.
func (r *Result) IsRechecked() bool {
	return len(r.Placements) > 0 && r.Placements[0].Rechecked || r.Weakening != nil && r.Weakening.Rechecked
}

// Stats sum up the main search: that of a check, or the one for the fences.
type Stats struct {
	States  int64   `json:"states"`
	Edges   int64   `json:"edges"`
	Runs    int64   `json:"runs,omitempty"` // in place of states, if it sampled
	Steps   int64   `json:"steps,omitempty"`
	Seconds float64 `json:"seconds"` // of all the work
}

// SecondsSince is the time that has passed, as Stats give it.
func SecondsSince(start time.Time) float64 { return float64(time.Since(start).Microseconds()) / 1e6 }

// A Constraint says that the access on line Then never overtakes the one on line First.
type Constraint struct {
	First int    `json:"first"`
	Then  int    `json:"then"`
	Text  string `json:"text"`
}

// A Statement is a piece of the source.
type Statement struct {
	File   string `json:"file,omitempty"` // if it is not the input itself
	Line   int    `json:"line"`
	Column int    `json:"column,omitempty"` // if the line is not enough
	Text   string `json:"text"`
}

// A Variable is a part of memory, with an access to it.
type Variable struct {
	Name string `json:"name"`
	Statement
}

// A Placement is one way to make the program safe.
type Placement struct {
	Cost        int          `json:"cost"`
	Fences      []Fence      `json:"fences"`
	Annotations []Annotation `json:"annotations,omitempty"`
	// Rechecked says that a fresh search found the repaired source safe.
	Rechecked bool `json:"rechecked"`
	// AnyBuffer says that the repaired program is safe for every bound on the buffers.
	AnyBuffer bool `json:"any_buffer"`
}

// A Fence is one to write above a line.
type Fence struct {
	Change
	At    string   `json:"at"`
	Kinds []string `json:"kinds"`
	Order string   `json:"order,omitempty"` // if it is a fence of the language
	// Between, if set, is two lines: the fence serves equally anywhere between them.
	Between []int `json:"between,omitempty"`
	// OrAbove lists other lines that it could stand above.
	OrAbove []int `json:"or_above,omitempty"`
}

// An Annotation is a stronger order for the access on a line, or a false dependency.
type Annotation struct {
	Change
	Order   string `json:"order"`
	Failure string `json:"failure,omitempty"` // the order of a compare-and-swap that fails
	// Dependency, if set, takes the place of an order. With "address" or "data" the access waits for the
	// load on LoadLine. With "control" it is a load, and a branch and a control fence come after it.
	Dependency string `json:"dependency,omitempty"`
	LoadLine   int    `json:"load_line,omitempty"`
}

// A Change is what fences and annotations have in common.
type Change struct {
	File   string `json:"file,omitempty"` // if it is not the input itself
	Line   int    `json:"line"`
	Column int    `json:"column,omitempty"` // if the line is not enough
	Name   string `json:"name,omitempty"`   // the processor's instruction
	Cost   int    `json:"cost"`
	// Unproved says that no real run is known to need it.
	Unproved bool `json:"unproved,omitempty"`
	// These are given for the first placement only. Excerpt is the change among its source lines.
	Excerpt  []ExcerptLine `json:"-"`
	Prevents string        `json:"prevents,omitempty"`
	Trace    *Trace        `json:"trace,omitempty"`    // of that failure, on request
	Witness  *Trace        `json:"-"`                  // the same, asked for or not
	Cycle    Cycle         `json:"cycle,omitempty"`    // that it cuts, from the static engine
	Variable string        `json:"variable,omitempty"` // the shared one that puts it on that cycle
}

// Compare puts changes in the order of the source.
func (c Change) Compare(d Change) int {
	return cmp.Or(cmp.Compare(c.File, d.File), cmp.Compare(c.Line, d.Line), cmp.Compare(c.Column, d.Column))
}

// An ExcerptLine is a line of the source, or a new one if Line is 0.
type ExcerptLine struct {
	Line int
	Text string
}

package fender

import "fender/internal/job/answer"

// A Result is the answer for one program. Its JSON is what the command prints with --json.
// For the fields of a part, run `go doc fender/internal/job/answer.Placement`, and so on.
type Result struct {
	File    string         `json:"file"`
	Verdict answer.Verdict `json:"verdict"`
	Reason  string         `json:"reason,omitempty"` // why it is Incomplete or Unfixable
	Hint    string         `json:"hint,omitempty"`   // what to try then
	Model   string         `json:"model"`

	// The bounds that the answer holds for.
	Buffer            answer.Buffer `json:"buffer"`                       // how many accesses one may overtake
	BufferReached     bool          `json:"buffer_reached"`               // if false, the answer holds for every bound
	History           int           `json:"history,omitempty"`            // if set, the bound on old writes that was reached
	HasNoBuffers      bool          `json:"-"`                            // the model is a language's, so Buffer means nothing
	Cuts              []string      `json:"cuts,omitempty"`               // the values that were tried, where others could be
	Established       answer.Scope  `json:"established,omitempty"`        // "bounded", "exact" or "sufficient"
	ConstraintsBuffer int           `json:"constraints_buffer,omitempty"` // if set, a bound that only the constraints have

	// What was checked.
	Hangs   bool     `json:"hangs"` // a hang counts as a violation
	Spec    string   `json:"spec,omitempty"`
	Clients []string `json:"clients,omitempty"`

	// Which access must not overtake which. The numbers are indices into Constraints.
	Constraints          []answer.Constraint `json:"constraints,omitzero"`
	Formula              [][]int             `json:"formula,omitzero"`              // one of each list must hold
	MinimalSets          [][]int             `json:"minimal_sets,omitzero"`         // each is enough, with none to spare
	ConstraintsOmitted   string              `json:"constraints_omitted,omitempty"` // why those three are left out
	MinimalSetsTotal     uint64              `json:"minimal_sets_total,omitempty"`  // 0 if too many to count
	MinimalSetsTruncated bool                `json:"minimal_sets_truncated,omitempty"`

	// The repairs.
	Placements          []answer.Placement `json:"placements,omitzero"` // cheapest first; each has Cost, Fences and Annotations
	PlacementsTruncated bool               `json:"placements_truncated,omitempty"`
	Solver              string             `json:"solver,omitempty"`          // "exact" or "alns"
	LowerBound          int                `json:"lower_bound,omitempty"`     // no placement costs less
	SoFar               *answer.Placement  `json:"so_far,omitempty"`          // if Incomplete: it may not be enough
	Unneeded            []answer.Statement `json:"unneeded,omitempty"`        // fences and orders of the source that can go
	UnneededCaveat      string             `json:"unneeded_caveat,omitempty"` // why they may be needed all the same
	NeedAtomic          []answer.Variable  `json:"need_atomic,omitempty"`     // if Unfixable: what must become atomic
	Weakening           *answer.Weakening  `json:"weakening,omitempty"`       // from Weaken

	Static   *answer.Static `json:"static,omitempty"` // if that engine gave the answer
	Sample   *answer.Sample `json:"sample,omitempty"` // likewise
	Trace    *answer.Trace  `json:"trace,omitempty"`  // if Violated or Unfixable: a run that fails
	Caveat   string         `json:"caveat,omitempty"` // what the answer leaves out
	Warnings []string       `json:"warnings,omitempty"`
	Stats    answer.Stats   `json:"stats"`
}

// resultOf compiles only while Result has the fields of answer.Result. It is no alias, because go doc
// shows no fields for one.
func resultOf(found *answer.Result) *Result { return (*Result)(found) }

// The parts of a Result.
type (
	Placement  = answer.Placement
	Fence      = answer.Fence
	Annotation = answer.Annotation
	Weakening  = answer.Weakening
	Trace      = answer.Trace
)

// A Verdict is what a search established.
type Verdict = answer.Verdict

// The verdicts.
const (
	Safe        = answer.Safe        // no violation can be reached, within the Result's bounds
	Untriggered = answer.Untriggered // random runs met no violation, which proves nothing
	Violated    = answer.Violated    // from Check, or from Weaken
	Fixable     = answer.Fixable     // each placement makes the program safe
	Unfixable   = answer.Unfixable   // no fence helps
	Incomplete  = answer.Incomplete  // a limit stopped the work, and nothing is claimed
)

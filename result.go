package fender

import "fender/internal/job/answer"

// A Result is the answer for one program. Its JSON is what the command prints with --json, and the
// manual's page on the command line explains each field. Run `go doc fender/internal/job/answer.Placement`,
// and so on, for the fields of a part.
//
//	File, Model, Clients, Spec, Hangs    what was asked
//	Verdict                              with Reason and Hint, if there is more to say
//	Buffer, BufferReached, History,      the bounds that the answer holds for
//	Established, ConstraintsBuffer, Cuts
//	Placements                           the repairs, cheapest first; each has Cost, Fences and Annotations
//	PlacementsTruncated, Solver,         whether there are more, how they were found, and a cost that none
//	LowerBound                           can beat
//	SoFar                                if Incomplete, repairs for the violations that were found
//	Unneeded, UnneededCaveat             fences and orders of the source that can go
//	NeedAtomic                           if Unfixable, the variables that must become atomic
//	Weakening                            from Weaken: its Changes, and what is Kept and Unreached
//	Constraints, Formula                 which access must not overtake which
//	ConstraintsOmitted                   why those are left out
//	MinimalSets, MinimalSetsTotal,       the least sets of constraints that are enough
//	MinimalSetsTruncated
//	Trace                                if Violated or Unfixable, a run that fails
//	Static, Sample                       what only those engines give
//	HasNoBuffers                         the model is a language's
//	Caveat, Warnings                     what the answer leaves out
//	Stats                                States, Edges and Seconds
type Result = answer.Result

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

// Package learn finds repairs from counterexamples.
//
// It takes the cheapest repairs that meet the formula so far, and has the caller check the program
// that they give. If an execution fails, it works out which repairs would rule that execution out,
// adds those clauses to the formula, and starts again. Every clause is necessary, so the first
// candidate that passes is a cheapest one. This is the implicit hitting set method of Moreno-Centeno
// and Karp (2013).
//
// For example, a writer stores data and then a flag, and a reader that sees the flag races on the
// data. That one execution gives two clauses: the store releases or has a fence before it, and the
// load acquires or has a fence after it.
//
// Safety rests on the caller's check alone. The axioms in package execution decide only which
// candidate is tried next, and so whether the answer is the cheapest.
package learn

import (
	"context"

	"fender/avoid"
	"fender/implement"
	"fender/internal/execution"
	"fender/lang"
	"fender/models"
)

// A Target is a model that the repaired program must be right under.
type Target struct {
	// Program is the source as it is read for this model, before WithClient. The programs of
	// several targets may differ, as the preprocessor's macros do.
	Program *lang.Program
	Model   *models.Model
	Check   Check
	// CheckWithin, if it is set, is Check for a runner-up. It gives up with a limit after so many states.
	CheckWithin func(mapped *lang.Program, states int64) (Outcome, error)
}

// A Check looks for a failure of a mapped program, in which no access B of the ordered atoms may
// overtake its access A.
type Check func(mapped *lang.Program, ordered []avoid.Atom) (Outcome, error)

// An Outcome is what a check found.
type Outcome struct {
	Failures []*Failure // none if the program passed
	States   int64      // a measure of the work
	Reached  []bool     // by access: some run made it
	Passed   []bool     // by site
}

// A Failure is an execution that goes wrong.
type Failure struct {
	Execution *execution.Execution
	Target    int // its index, which this package fills in
	Tag       any // the caller's own
}

// Options tune the search for repairs.
type Options struct {
	Placing implement.Options
	// Known has clauses that an earlier call has learnt for the same programs, with other clients.
	Known avoid.Formula
}

// A Result is a list of placements, each of which has passed the check of every target. Under one
// processor's model they are in that processor's terms, and otherwise in the language's. Their sites
// and accesses are those of the first target.
type Result struct {
	implement.Result
	// Formula has the known clauses and then the learnt ones. It is there after an error too.
	Formula avoid.Formula
	Causes  []*Failure // for each clause; nil for a known one
	// Unfixable is a failure that no repair prevents. Then there are no placements.
	Unfixable *Failure
	// NeedAtomic has, with Unfixable, a race for each variable that must become atomic.
	NeedAtomic []*Failure
}

// Infer finds the cheapest repairs that make the program pass under every target.
func Infer(ctx context.Context, targets []Target, options Options) (Result, error) {
	l := newLearner(ctx, targets, termsFor(targets), options.Placing)
	err := l.assume(options.Known)
	if err == nil {
		err = l.findBest()
	}
	switch {
	case err != nil:
	case l.Unfixable != nil:
		l.NeedAtomic = needAtomic(ctx, targets, l.Unfixable)
	default:
		err = l.listOthers(options.Placing.Limit)
	}
	return l.Result, err
}

// Repaired returns each target's mapped program, with repairs made that Infer has given for them.
func Repaired(targets []Target, repairs []lang.Repair) []*lang.Program {
	t, programs := termsFor(targets), make([]*lang.Program, len(targets))
	for i := range targets {
		programs[i] = t.repaired(i, repairs)
	}
	return programs
}

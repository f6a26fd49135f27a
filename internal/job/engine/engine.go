// Package engine holds the ways to find out what a program can do, behind one interface.
//
// A Task goes in: a program, a model and options. Out come a Survey of its violations, or a Proposal
// of repairs. Each engine refuses the options that are not for it, and writes the part of the answer
// that only it knows. So package job, which rechecks and describes, treats them all alike.
//
// The exhaustive and the sampling engine run the program. Each has a searcher, which answers for one
// client, and a Cover, which takes a question to all the clients. machines.go says which machine a
// searcher runs.
package engine

import (
	"errors"
	"fmt"

	"fender/avoid"
	"fender/implement"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// An Engine does one Task.
type Engine interface {
	// Check looks for a violation.
	Check() (Survey, error)
	// Propose finds the cheapest repairs. Its error may come with a Proposal that has only SoFar.
	Propose() (Proposal, error)
	// Show rebuilds the trace of a finding. It gives nil if the effort does not suffice.
	Show(f Finding, e Effort) *answer.Trace
	// Qualify makes the answer say what its verdict covers, once the work is done.
	Qualify() error
	// Hint says what to try after a limit has stopped the work, or is empty.
	Hint(stop error) string
}

// A Proposal is the placements that an engine has found, with its ways to back them up.
type Proposal struct {
	// Result has no placements if the program needs none, or if it is Hopeless.
	implement.Result
	Formula  avoid.Formula // that the placements satisfy
	Searched Survey

	Hopeless *Finding // a violation that no repair prevents
	Reason   string   // why none does, if there is more to say than the trace shows

	// AnyBuffer says that the placements are enough for every bound on the buffers.
	AnyBuffer bool
	// Rechecks is how many of the placements are worth a recheck.
	Rechecks int
	Recheck  Recheck
	// Justify says in a change what goes wrong without one repair of the first placement. It may be
	// called for several at once. It returns the failure, if that is a run.
	Justify func(repair int, change *answer.Change) *Finding
	// Unneeded, if set, lists the source's own fences and orders that can go once the repairs are in.
	// Safe is the search that found the repaired program safe.
	Unneeded func(repairs []lang.Repair, safe Survey) []answer.Statement
	// SoFar, if set, is for work that a limit has stopped. It gives a placement that prevents the
	// violations found, or nil.
	SoFar func() *implement.Placement
}

// A Recheck checks the text that the user will get. Its error may be ErrLearnt.
type Recheck func(repaired *load.Subject, e Effort) (Proof, error)

// A Proof is what a recheck has established.
type Proof struct {
	Survey
	Passed, AnyBuffer bool
}

// ErrLearnt says that the repaired source has failed its recheck, and that Propose may now do better.
var ErrLearnt = errors.New("the recheck has found a new violation")

// A Name names an engine. The zero Name is Exhaustive.
type Name string

// The engines.
const (
	Exhaustive Name = "exhaustive"
	Sample     Name = "sample"
	Static     Name = "static"
)

// New returns the engine that a task's options name. An error means that they do not suit it.
func New(t *Task) (Engine, error) {
	switch t.Engine {
	case Exhaustive, "":
		return newExhaustive(t)
	case Sample:
		return newSampler(t)
	case Static:
		return newStatic(t)
	}
	return nil, fmt.Errorf("unknown engine %q: use exhaustive, sample or static", t.Engine)
}

// RunsNothing reports whether the engine only reads the program, so that a front end may let through
// what no machine can run.
func (n Name) RunsNothing() bool { return n == Static }

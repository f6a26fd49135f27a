// Package static finds fences without running the program, and without a property to check.
//
// A run that no interleaving explains has a critical cycle: it goes forward through some threads in
// program order, and from each to the next by two accesses that compete for one cell. At least one
// of its pairs in program order is a delay, which the model lets perform out of order (Shasha and
// Snir, 1988). So a program whose delays are all fenced has only the runs that it has under SC.
//
// In go a flat program and a model. The package builds the abstract event graph of Alglave,
// Kroening, Nimal and Poetzl, "Don't sit on the fence" (CAV 2014), which ignores values and so
// has every real cycle and some more. It lists neither cycles nor paths. It works out which pairs
// lie on some cycle, and then answers [implement.Refine]: given some fences, which paths across such
// pairs are still open? Out come the cheapest fences that leave none.
//
// This package is a part of the implementation: the stable API is package fender.
package static

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/lang"
	"fender/models"
)

// Options say what must stay as it is under SC, beyond the values that loads return.
type Options struct {
	// RealTime keeps the order in which operations return and begin, which linearizability is about.
	RealTime bool

	// asIfLarge lets tests treat a small program as a large one: coarse cycles, and one frame for a procedure.
	asIfLarge bool
}

// An Analysis knows the delays of a program. It is not safe for concurrent use.
type Analysis struct {
	// Events counts the accesses that compete with another thread's, once for each calling context.
	Events int
	// Coarse says that the program was too large to keep a cycle from passing through a thread
	// twice. The fences are still enough, but more of them may be needless.
	Coarse bool

	program *lang.Program
	paths   *pathFinder
	trusted *[]string // a pointer, so that an Analysis stays comparable
}

// Analyse finds the pairs of accesses that lie on critical cycles. A program with operations is
// analysed for every client at once, unless it has been given one. An error is the context's,
// or says that a thread can reach what the front end refuses.
func Analyse(ctx context.Context, program *lang.Program, model *models.Model, options Options) (*Analysis, error) {
	g, err := newEventGraph(ctx, program, model, options)
	if err != nil {
		return nil, err
	}
	coarse := findCoarseCycles(g)
	var cycles cycleFinder = coarse
	budget := criticalBudget
	if options.asIfLarge {
		budget = -1
	}
	critical, ok := findCriticalCycles(ctx, coarse, budget)
	if ok {
		cycles = critical
	}
	return &Analysis{Events: len(g.events), Coarse: !ok, program: program, paths: newPathFinder(coarse, cycles), trusted: new([]string)}, ctx.Err()
}

// A Result is the fences for a program.
type Result struct {
	implement.Result
	// Formula has the clauses that it took to settle the answer, which are seldom all there are.
	Formula avoid.Formula
	// Stuck has a cycle for each delay that the placements leave open, because nothing can be written
	// between its accesses. If there are any, the placements are not enough.
	Stuck []Cycle

	paths  *pathFinder
	delays []delay // by clause
}

// Place finds the cheapest repairs that cut every delay. Its errors are those of implement.Refine.
func (a *Analysis) Place(ctx context.Context, options implement.Options) (*Result, error) {
	p := a.paths
	p.delays = nil
	// Where cycles are coarse, the last few parts in a thousand of the cost are not worth waiting for.
	options.Counted = a.Coarse
	oracle := func(repairs []lang.Repair) (avoid.Formula, error) { return p.unmet(ctx, repairs) }
	placed, formula, err := implement.Refine(ctx, a.program, p.model, oracle, options)
	if err != nil {
		return nil, err
	}
	*a.trusted = append(*a.trusted, p.trustLibrary()...)
	return &Result{Result: placed, Formula: formula, Stuck: p.stuckCycles(), paths: p, delays: p.delays}, nil
}

// Cycle returns a cycle that would be open without one repair of a placement.
func (r *Result) Cycle(repair implement.Repair) Cycle { return r.paths.cycle(r.delays[repair.Clause]) }

// Open returns a cycle that the program as written leaves open, or nil if it has only the runs
// that it has under SC.
func (a *Analysis) Open(ctx context.Context) (*Cycle, error) {
	p := a.paths
	p.delays = nil
	if _, err := p.unmet(ctx, nil); err != nil {
		return nil, err
	}
	*a.trusted = append(*a.trusted, p.trustLibrary()...)
	open := slices.Concat(p.delays, p.stuck)
	if len(open) == 0 {
		return nil, nil
	}
	cycle := p.cycle(slices.MinFunc(open, p.compareDelays))
	return &cycle, nil
}

// Trusted lists the calls of a library whose own accesses Place or Open took to be in order.
func (a *Analysis) Trusted() []string { return *a.trusted }

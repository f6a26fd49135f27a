package implement

import (
	"context"
	"slices"
	"time"

	"fender/avoid"
	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// An Oracle stands for a formula. It returns some clauses that the repairs leave unmet, and none
// only if they meet all. The more it returns at once, and the shorter they are, the fewer rounds.
type Oracle func(repairs []lang.Repair) (avoid.Formula, error)

// Refine is Place for a formula that is known only through an oracle. It also returns all the
// clauses that the oracle gave, in that order, and Repair.Clause and UnmetError index them.
//
// Each round solves the clauses so far, which gives a lower bound, and patches that answer greedily
// until the oracle accepts it, which gives a placement to fall back on. This is the implicit hitting
// set method of Moreno-Centeno and Karp (2013). The oracle's time is not charged to the budget.
func Refine(ctx context.Context, prog *lang.Program, model *models.Model, oracle Oracle, options Options) (Result, avoid.Formula, error) {
	r := &refinement{problem: newProblem(prog, model, options), oracle: oracle, solver: cover.Solver{Seed: options.Seed}}
	if options.isCounted() {
		options.Budget = cover.Forever // or what the context allows
	}
	r.prove, r.improve = options.times(ctx)
	r.wholeImprove = r.improve
	result, err := r.run(ctx)
	for _, placement := range result.Placements {
		for i := range placement.Repairs {
			// Sites of other runs are equal in the clauses so far, but may not be in the rest.
			repair := &placement.Repairs[i]
			repair.EqualSites = slices.DeleteFunc(repair.EqualSites, func(site int) bool {
				return prog.Sites[site].Leader != prog.Sites[repair.Site].Leader
			})
		}
	}
	return result, r.formula, err
}

type refinement struct {
	*problem
	oracle  Oracle
	solver  cover.Solver
	formula avoid.Formula

	prove, improve time.Duration // what is left of each
	wholeImprove   time.Duration
	best           *Placement // the cheapest that the oracle has accepted
	least          int
}

// Once the least cost is known, this many more rounds may go to the ties and the runners-up.
const spareRounds = 30

// The work of a refinement that is counted. Each round takes about a second for 100,000 clauses.
const (
	countedRounds = 3
	countedCells  = 10_000_000
	countedSteps  = 100
)

func (r *refinement) run(ctx context.Context) (Result, error) {
	start, limit, spare := r.options.Start, cover.OnlyBest, spareRounds
	for rounds := 1; ; rounds++ {
		result, err := r.round(ctx, start, limit)
		if err != nil {
			return Result{}, err
		}
		accepted, err := r.submit(result.Placements)
		switch {
		case err != nil:
			return Result{}, err
		case accepted == len(result.Placements) && result.Solver == Exact:
			if limit == r.options.Limit {
				return result, nil
			}
			limit = r.options.Limit
			continue
		case accepted == 0:
			if err := r.patch(ctx, result.Placements[0]); err != nil {
				return Result{}, err
			}
		}
		start = r.best.Changes()
		if r.best.Cost == r.least && limit != 0 {
			spare--
		}
		proving := r.prove > 0
		isWorkedOut := r.options.isCounted() && (rounds >= countedRounds || accepted > 0)
		if isWorkedOut || proving && spare < 0 || !proving && (r.best.Cost == r.least || r.improve <= 0) {
			result.Placements, result.Truncated, result.LowerBound = result.Placements[:accepted], true, r.least
			if accepted == 0 || result.Solver != Exact {
				result.Placements = []Placement{*r.best}
			}
			if r.best.Cost > r.least {
				result.Solver = ALNS
			}
			return result, nil
		}
	}
}

// round solves the clauses so far. ALNS gets its time in slices that start small, since the first
// rounds lack the most clauses.
func (r *refinement) round(ctx context.Context, start []lang.Repair, limit int) (Result, error) {
	request, clock := cover.Options{Limit: limit, Prove: r.prove}, &r.prove
	if r.prove <= 0 {
		spent := r.wholeImprove - r.improve
		request.Improve, clock = min(r.improve, r.wholeImprove/256+spent/4+1), &r.improve
	}
	if r.options.isCounted() && r.prove > 0 {
		request.Cells, request.Improve, request.Steps = countedCells, r.improve, countedSteps
	}
	began := time.Now()
	result, err := r.solve(ctx, &r.solver, start, request)
	if *clock != cover.Forever {
		*clock -= time.Since(began)
	}
	r.least = max(r.least, result.LowerBound)
	return result, err
}

// submit shows placements to the oracle, and says how many it accepts before it first refuses one.
func (r *refinement) submit(placements []Placement) (accepted int, err error) {
	for i, placement := range placements {
		unmet, err := r.oracle(placement.Changes())
		if err != nil {
			return 0, err
		}
		r.formula = append(r.formula, unmet...)
		if err := r.add(unmet); err != nil {
			return 0, err
		}
		if len(unmet) > 0 {
			continue
		}
		if accepted == i {
			accepted++
		}
		cheaper := r.best == nil || placement.Cost < r.best.Cost
		if cheaper || placement.Cost == r.best.Cost && i == 0 {
			r.best = &placement
		}
		if cheaper && r.options.Improved != nil {
			r.options.Improved(placement.Cost)
		}
	}
	return accepted, nil
}

// patch adds to a refused placement until the oracle accepts it.
func (r *refinement) patch(ctx context.Context, placement Placement) error {
	for {
		result, err := r.solve(ctx, &r.solver, placement.Changes(), cover.Options{Limit: cover.OnlyBest})
		if err != nil {
			return err
		}
		if accepted, err := r.submit(result.Placements); accepted > 0 || err != nil {
			return err
		}
		placement = result.Placements[0]
	}
}

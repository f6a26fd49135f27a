package implement

import (
	"cmp"
	"context"
	"time"

	"fender/internal/cover"
	"fender/lang"
)

// A Measure says what a repair costs.
type Measure uint8

// The measures.
const (
	Weight  Measure = iota // what the model's table says
	Count                  // 1
	Runtime                // its weight, times 10 for each loop around it, up to 6 loops
)

// A Solver is a way to find the cheapest placement.
type Solver uint8

// The solvers.
const (
	Auto  Solver = iota // Exact for half of the budget, and then ALNS if need be
	Exact               // branch and bound, however long it takes
	ALNS                // adaptive large neighbourhood search, until it meets the lower bound or the budget ends
)

func (s Solver) String() string { return [...]string{"auto", "exact", "alns"}[s] }

// The budgets that the zero Options have.
const (
	autoBudget = 10 * time.Second
	alnsBudget = time.Second
)

// Options tune Place and Refine. The zero Options list every placement, by weight.
type Options struct {
	Cost  Measure
	Limit int // the most placements to list; 0 means all

	Solver Solver
	Budget time.Duration // 0 means 10 s for Auto, and 1 s for ALNS
	// Counted makes Refine, with Auto and no Budget, stop after a fixed amount of work and not of time.
	// Its answer is then the same on every machine.
	Counted bool
	Seed    uint64 // of ALNS
	// Start is a warm start, such as the answer to a formula with fewer clauses.
	Start []lang.Repair
	// Improved, if set, is told the cost of the first placement found, and of each cheaper one.
	Improved func(cost int)

	// Compiled says that the program is library code with a harness, as in C. Then a repair costs more
	// in a function that has several callers, and ties go to the code that the harness calls.
	Compiled bool
	// FixIn, if it is not empty, lists the files and folders that may be changed. A bare name matches
	// any file of that name. A system header is changed only if it is listed.
	FixIn []string
}

func (o Options) isCounted() bool { return o.Counted && o.Solver == Auto && o.Budget == 0 }

// times divides the budget between branch and bound, and ALNS. They get at most half of the time
// that the context has left, since a placement that may be dear is better than none.
func (o Options) times(ctx context.Context) (prove, improve time.Duration) {
	budget := func(usual time.Duration) time.Duration {
		if deadline, ok := ctx.Deadline(); ok {
			return max(1, min(cmp.Or(o.Budget, usual), time.Until(deadline)/2))
		}
		return cmp.Or(o.Budget, usual)
	}
	switch o.Solver {
	case Exact:
		return cover.Forever, 0
	case ALNS:
		return 0, budget(alnsBudget)
	}
	half := max(1, budget(autoBudget)/2)
	return half, half
}

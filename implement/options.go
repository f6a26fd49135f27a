package implement

import (
	"cmp"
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
	Seed   uint64        // of ALNS
	// Start is a warm start, such as the answer to a formula with fewer clauses.
	Start []lang.Repair
	// Improved, if set, is told the cost of the first placement found, and of each cheaper one.
	Improved func(cost int)
}

// times divides the budget between branch and bound, and ALNS.
func (o Options) times() (prove, improve time.Duration) {
	switch o.Solver {
	case Exact:
		return cover.Forever, 0
	case ALNS:
		return 0, cmp.Or(o.Budget, alnsBudget)
	}
	half := (cmp.Or(o.Budget, autoBudget) + 1) / 2
	return half, half
}

package explore

import (
	"slices"

	"fender/avoid"
)

// A formula is what Infer knows so far, as BDDs. It is nearly always one. A BDD can grow
// exponentially with its clauses, so once one is large, the later clauses go into another.
type formula struct {
	parts   []avoid.Function // their AND
	algebra *avoid.Algebra   // of the last part
	clauses int
}

const largestPart = 1 << 12

func (f *formula) add(clause avoid.Clause) {
	if f.algebra == nil || f.algebra.Size() > largestPart {
		f.algebra = new(avoid.Algebra)
		f.parts = append(f.parts, f.algebra.AllOf())
	}
	last := &f.parts[len(f.parts)-1]
	*last = last.And(f.algebra.AnyOf(clause...))
	f.clauses++
}

func (f *formula) clone() formula { return formula{slices.Clone(f.parts), f.algebra, f.clauses} }

// rulesOut reports whether every repair that satisfies the formula stops the runs of a cost.
func (f *formula) rulesOut(c *cost) bool {
	return slices.ContainsFunc(f.parts, func(part avoid.Function) bool { return part.Implies(c.clause) })
}

// cnf writes the formula out.
func (f *formula) cnf() (clauses avoid.Formula) {
	for _, part := range f.parts {
		clauses = append(clauses, part.CNF()...)
	}
	return clauses
}

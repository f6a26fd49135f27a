package job

import (
	"cmp"
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/lang"
	"fender/models"
)

// noteConstraints puts a formula over pairs of accesses into the answer.
func (j *job) noteConstraints(formula avoid.Formula) {
	j.PairFormula = formula
	accesses := j.Subject.Program.Accesses
	j.Constraints, j.Formula = []answer.Constraint{}, [][]int{}
	atoms := j.constraintAtoms()
	for _, atom := range atoms {
		first, then := accesses[atom.A], accesses[atom.B]
		j.Constraints = append(j.Constraints, answer.Constraint{
			First: first.Pos.Line(), Then: then.Pos.Line(), Text: j.nameOf(first) + " < " + j.nameOf(then),
		})
	}
	for _, clause := range formula {
		j.Formula = append(j.Formula, indicesOf(clause, atoms))
	}
	slices.SortFunc(j.Formula, slices.Compare)
}

// constraintAtoms lists the constraints in source order.
func (j *job) constraintAtoms() []avoid.Atom {
	accesses, atoms := j.Subject.Program.Accesses, j.PairFormula.Atoms()
	slices.SortStableFunc(atoms, func(a, b avoid.Atom) int {
		return cmp.Or(
			cmp.Compare(accesses[a.A].Pos.Line(), accesses[b.A].Pos.Line()),
			cmp.Compare(accesses[a.B].Pos.Line(), accesses[b.B].Pos.Line()))
	})
	return atoms
}

func (j *job) nameOf(access lang.Access) string {
	return cmp.Or(access.Name, trace.At(j.Subject.Program, access.Pos, "").Where())
}

func indicesOf(some, all []avoid.Atom) []int {
	indices := make([]int, len(some))
	for i, atom := range some {
		indices[i] = slices.Index(all, atom)
	}
	slices.Sort(indices)
	return indices
}

func (j *job) listMinimalSets() error {
	if j.Formula == nil {
		return nil
	}
	if j.MinimalSets = [][]int{}; len(j.Formula) == 0 {
		return nil
	}
	sets, total, err := avoid.MinimalSetsContext(j.ctx, j.PairFormula, j.Placing.Limit)
	atoms := j.constraintAtoms()
	for _, set := range sets {
		j.MinimalSets = append(j.MinimalSets, indicesOf(set, atoms))
	}
	if j.MinimalSetsTruncated = total > uint64(len(sets)); total != avoid.TooMany {
		j.MinimalSetsTotal = total
	}
	return err
}

// localClauses applies the paper's rule to each cause's clause, and keeps the causes in step with the result.
func localClauses(program *lang.Program, model *models.Model, causes []finding) (formula avoid.Formula, repeated []finding) {
	for _, cause := range causes {
		for _, clause := range implement.Local(program, model, avoid.Formula{cause.Clause}) {
			formula, repeated = append(formula, clause), append(repeated, cause)
		}
	}
	return formula, repeated
}

package engine

import (
	"cmp"
	"slices"

	"fender/avoid"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/lang"
)

// NoteConstraints puts a formula over pairs of accesses into the answer.
func (t *Task) NoteConstraints(formula avoid.Formula) {
	t.PairFormula = formula
	accesses := t.Subject.Program.Accesses
	t.Answer.Constraints, t.Answer.Formula = []answer.Constraint{}, [][]int{}
	atoms := t.constraintAtoms()
	for _, atom := range atoms {
		first, then := accesses[atom.A], accesses[atom.B]
		t.Answer.Constraints = append(t.Answer.Constraints, answer.Constraint{
			First: first.Pos.Line(), Then: then.Pos.Line(), Text: t.nameOf(first) + " < " + t.nameOf(then),
		})
	}
	for _, clause := range formula {
		t.Answer.Formula = append(t.Answer.Formula, indicesOf(clause, atoms))
	}
	slices.SortFunc(t.Answer.Formula, slices.Compare)
}

// constraintAtoms lists the constraints in source order.
func (t *Task) constraintAtoms() []avoid.Atom {
	accesses, atoms := t.Subject.Program.Accesses, t.PairFormula.Atoms()
	slices.SortStableFunc(atoms, func(a, b avoid.Atom) int {
		return cmp.Or(
			cmp.Compare(accesses[a.A].Pos.Line(), accesses[b.A].Pos.Line()),
			cmp.Compare(accesses[a.B].Pos.Line(), accesses[b.B].Pos.Line()))
	})
	return atoms
}

func (t *Task) nameOf(access lang.Access) string {
	return cmp.Or(access.Name, trace.At(t.Subject.Program, access.Pos, "").Where())
}

func indicesOf(some, all []avoid.Atom) []int {
	indices := make([]int, len(some))
	for i, atom := range some {
		indices[i] = slices.Index(all, atom)
	}
	slices.Sort(indices)
	return indices
}

func (t *Task) listMinimalSets() error {
	if t.Answer.Formula == nil {
		return nil
	}
	t.Answer.MinimalSets = [][]int{}
	if len(t.Answer.Formula) == 0 {
		return nil
	}
	sets, total, err := avoid.MinimalSetsContext(t.ctx, t.PairFormula, t.Placing.Limit)
	atoms := t.constraintAtoms()
	for _, set := range sets {
		t.Answer.MinimalSets = append(t.Answer.MinimalSets, indicesOf(set, atoms))
	}
	t.Answer.MinimalSetsTruncated = total > uint64(len(sets))
	if total != avoid.TooMany {
		t.Answer.MinimalSetsTotal = total
	}
	return err
}

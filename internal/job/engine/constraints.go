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
	var named []lang.Access
	for _, atom := range atoms {
		named = append(named, accesses[atom.A], accesses[atom.B])
	}
	for _, atom := range atoms {
		first, then := accesses[atom.A], accesses[atom.B]
		t.Answer.Constraints = append(t.Answer.Constraints, answer.Constraint{
			First: first.Pos.Line(), Then: then.Pos.Line(), Text: t.nameOf(first, named) + " < " + t.nameOf(then, named),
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

// nameOf spells an access so that none of the others is taken for it.
func (t *Task) nameOf(access lang.Access, others []lang.Access) string {
	if access.Name != "" {
		return access.Name
	}
	place := trace.At(t.Subject.Program, access.Pos, "")
	place.Column = 0
	kind := ""
	for _, other := range others {
		switch {
		case other.Name != "" || other.Pos.File != access.Pos.File || other.Pos.Line() != place.Line:
		case other.Pos != access.Pos:
			place.Column = access.Pos.Column()
		case other.Writes != access.Writes: // the two halves of x++
			kind = map[bool]string{false: "the read on ", true: "the write on "}[access.Writes]
		}
	}
	return kind + place.Where()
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

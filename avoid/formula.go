// Package avoid holds the formulas that say how a program's violations can be avoided.
//
// A formula is a monotone CNF over atoms, each a thing that stops an overtaking. A [Graph] of
// states goes in, and out comes the weakest formula that cuts every path to a violation: the
// greatest fixed point of Kuperstein, Vechev and Yahav, "Automatic inference of memory fences"
// (FMCAD 2010), computed on BDDs. A monotone formula has just one minimal CNF, so two formulas mean
// the same exactly when their [Formula.Minimal] forms are equal.
//
// This package is a part of the implementation: the stable API is package fender.
package avoid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fender/internal/cover"
)

// NewClause returns the OR of the atoms, in canonical order. It leaves its argument as it is.
func NewClause(atoms ...Atom) Clause {
	return slices.Compact(slices.SortedFunc(slices.Values(atoms), Atom.Compare))
}

// Compare puts clauses in their canonical order: shortest first, then by their atoms.
func (c Clause) Compare(d Clause) int {
	if len(c) != len(d) {
		return cmp.Compare(len(c), len(d))
	}
	return slices.CompareFunc(c, d, Atom.Compare)
}

// Implies reports whether every atom of c is in d.
func (c Clause) Implies(d Clause) bool {
	for _, atom := range d {
		if len(c) > 0 && c[0] == atom {
			c = c[1:]
		}
	}
	return len(c) == 0
}

// Implies reports whether c holds wherever f does.
func (f Formula) Implies(c Clause) bool {
	return slices.ContainsFunc(f, func(own Clause) bool { return own.Implies(c) })
}

// IsFalse reports whether nothing can satisfy f.
func (f Formula) IsFalse() bool { return f.Implies(nil) }

// And returns the minimal form of the conjunction.
func (f Formula) And(g Formula) Formula { return slices.Concat(f, g).Minimal() }

// Atoms lists the atoms of f, in canonical order.
func (f Formula) Atoms() []Atom {
	seen := map[Atom]bool{}
	var atoms []Atom
	for _, clause := range f {
		for _, atom := range clause {
			if !seen[atom] {
				seen[atom], atoms = true, append(atoms, atom)
			}
		}
	}
	slices.SortFunc(atoms, Atom.Compare)
	return atoms
}

// Minimal returns f in canonical order, without the clauses that others imply. The clauses of f
// may have their atoms in any order.
func (f Formula) Minimal() Formula {
	if f.IsFalse() {
		return Formula{nil}
	}
	atoms, clauses := f.numbered()
	var minimal Formula
	for i, implied := range cover.Subsumed(clauses, len(atoms)) {
		if !implied {
			minimal = append(minimal, pick(atoms, clauses[i]))
		}
	}
	slices.SortFunc(minimal, Clause.Compare)
	return minimal
}

// numbered returns f's atoms, and its clauses as sorted indices into them.
func (f Formula) numbered() (atoms []Atom, clauses [][]int32) {
	atoms = f.Atoms()
	numbers := make(map[Atom]int32, len(atoms))
	for i, atom := range atoms {
		numbers[atom] = int32(i)
	}
	for _, clause := range f {
		indices := make([]int32, len(clause))
		for i, atom := range clause {
			indices[i] = numbers[atom]
		}
		slices.Sort(indices)
		clauses = append(clauses, slices.Compact(indices))
	}
	return atoms, clauses
}

func pick(atoms []Atom, indices []int32) []Atom {
	picked := make([]Atom, len(indices))
	for i, index := range indices {
		picked[i] = atoms[index]
	}
	return picked
}

// TooMany is the total that MinimalSets gives when the sets cannot be counted quickly.
const TooMany = math.MaxUint64

// MinimalSets lists the sets of atoms that satisfy f and have none to spare, smallest first. It
// lists at most limit, or all if that is 0, and says how many there are.
func MinimalSets(f Formula, limit int) (sets [][]Atom, total uint64) {
	sets, total, _ = MinimalSetsContext(context.Background(), f, limit) // which is never done
	return sets, total
}

// MinimalSetsContext is MinimalSets, but gives up with the context's error.
func MinimalSetsContext(ctx context.Context, f Formula, limit int) (sets [][]Atom, total uint64, err error) {
	if f.IsFalse() {
		return nil, 0, nil
	}
	atoms, clauses := f.Minimal().numbered()
	problem := cover.Problem{Facts: len(atoms), Clauses: clauses}
	for i := range atoms {
		problem.Columns = append(problem.Columns, cover.Column{Gives: []int32{int32(i)}, Cost: cover.Cost{1, 0, int64(i)}})
	}
	result, err := cover.List(ctx, problem, limit)
	if err != nil {
		return nil, 0, err
	}
	for _, columns := range result.Covers {
		sets = append(sets, pick(atoms, columns))
	}
	slices.SortFunc(sets, func(a, b []Atom) int { return Clause(a).Compare(b) })
	if result.Truncated {
		return sets, problem.CountMinimal(), nil
	}
	return sets, uint64(len(sets)), nil
}

// Package avoid holds the formulas that say how a program's violations can be avoided.
//
// An [Atom] is one thing that stops an overtaking, and a [Function] is any monotone formula over
// atoms, held as a BDD. A [Graph] of states goes in, and out comes the weakest function that cuts
// every path to a violation: the greatest fixed point of Kuperstein, Vechev and Yahav, "Automatic
// inference of memory fences" (FMCAD 2010). Its minimal sets of atoms are the repairs.
//
// A [Formula] is a function written out as a list of clauses, to be stored, shown or passed between
// goroutines. A monotone function has just one minimal CNF, so two formulas mean the same exactly
// when their [Formula.Minimal] forms are equal.
//
// This package is a part of the implementation: the stable API is package fender.
package avoid

import (
	"cmp"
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
				seen[atom] = true
				atoms = append(atoms, atom)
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

// inConnectedOrder returns the clauses so that each shares an atom with a recent one, where it can.
func (f Formula) inConnectedOrder() (ordered Formula) {
	atoms, clauses := f.numbered()
	clausesOf, isPlaced := cover.Transpose(clauses, len(atoms)), make([]bool, len(f))
	for first := range f {
		for queue := []int32{int32(first)}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			if isPlaced[i] {
				continue
			}
			isPlaced[i] = true
			ordered = append(ordered, f[i])
			for _, atom := range clauses[i] {
				queue = append(queue, clausesOf[atom]...)
				clausesOf[atom] = nil
			}
		}
	}
	return ordered
}

package avoid

import "slices"

// A Function is any monotone formula over atoms, held as a BDD. Two functions of one [Algebra] mean
// the same exactly when they are ==, and only such functions can be combined.
type Function struct {
	algebra *Algebra
	root    handle
}

// AnyOf returns the OR of some atoms. That of none is false.
func (al *Algebra) AnyOf(atoms ...Atom) Function { return Function{al, al.clause(atoms)} }

// AllOf returns the AND of some atoms. That of none is true.
func (al *Algebra) AllOf(atoms ...Atom) Function {
	f := Function{al, always}
	for _, atom := range atoms {
		f = f.And(al.AnyOf(atom))
	}
	return f
}

// Size counts the nodes of all the BDDs that the algebra has made.
func (al *Algebra) Size() int {
	al.openAll()
	return len(al.nodes)
}

// And returns the conjunction.
func (f Function) And(g Function) Function { return Function{f.algebra, f.algebra.and(f.root, g.root)} }

// Holds reports whether f is true when just the atoms that chosen accepts are.
func (f Function) Holds(chosen func(Atom) bool) bool {
	h := f.root
	for h > always {
		n := f.algebra.open(h)
		if chosen(f.algebra.atoms[n.level]) {
			h = n.high
		} else {
			h = n.low
		}
	}
	return h == always
}

// Implies reports whether c holds wherever f does: whether all other atoms are not enough for f.
func (f Function) Implies(c Clause) bool {
	return !f.Holds(func(atom Atom) bool { return !slices.Contains(c, atom) })
}

// CNF writes f out as its minimal CNF, in canonical order.
func (f Function) CNF() Formula { return slices.Clone(f.algebra.cnf(f.root)) }

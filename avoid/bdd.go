package avoid

import (
	"runtime"
	"slices"

	"github.com/dalzilio/rudd"
)

// A handle names a monotone formula in an algebra. Equal formulas have equal handles.
type handle int32

// The handles of the constants are rudd's numbers for them.
const (
	never handle = iota
	always
)

// An algebra computes with formulas over a fixed list of atoms, as BDDs.
type algebra struct {
	bdd   *rudd.BDD
	atoms []Atom // in canonical order, which is the order of the variables
	nodes map[handle]rudd.Node
	// A large graph has few distinct formulas, and these are far cheaper than a call to rudd.
	results map[operation]handle
	cnfs    map[handle]Formula
}

type operation struct {
	op   rudd.Operator
	a, b handle
}

func newAlgebra(atoms []Atom) (*algebra, error) {
	// The tables start small, as most runs are over in milliseconds, and grow as they fill.
	bdd, err := rudd.New(len(atoms)+1, rudd.Nodesize(1<<10+2*len(atoms)), rudd.Cachesize(1<<9), rudd.Cacheratio(25))
	if err != nil {
		return nil, err
	}
	return &algebra{
		bdd: bdd, atoms: atoms,
		nodes:   map[handle]rudd.Node{never: bdd.False(), always: bdd.True()},
		results: map[operation]handle{},
		cnfs:    map[handle]Formula{never: {nil}, always: nil},
	}, nil
}

// keep pins a node for the life of the algebra. Left alone, rudd would release it from the
// finalizer's goroutine, with no lock.
func (al *algebra) keep(node rudd.Node) handle {
	h := handle(*node)
	if h > always {
		runtime.SetFinalizer(node, nil)
		al.nodes[h] = node
	}
	return h
}

func (al *algebra) and(a, b handle) handle { return al.apply(rudd.OPand, a, b, always) }
func (al *algebra) or(a, b handle) handle  { return al.apply(rudd.OPor, a, b, never) }

func (al *algebra) apply(op rudd.Operator, a, b, identity handle) handle {
	a, b = min(a, b), max(a, b)
	switch {
	case a == b || a == identity:
		return b
	case b == identity || a <= always:
		return a
	}
	result, ok := al.results[operation{op, a, b}]
	if !ok {
		result = al.keep(al.bdd.Apply(al.nodes[a], al.nodes[b], op))
		al.results[operation{op, a, b}] = result
	}
	return result
}

func (al *algebra) clause(c Clause) handle {
	h := never
	for _, atom := range slices.Backward(c) {
		variable, _ := slices.BinarySearchFunc(al.atoms, atom, Atom.Compare)
		h = al.or(h, al.keep(al.bdd.Ithvar(variable)))
	}
	return h
}

// cnf returns the minimal CNF, in canonical order. A monotone formula is high AND (atom OR low),
// and the only clauses of low that high implies are those that it shares.
func (al *algebra) cnf(h handle) Formula {
	f, ok := al.cnfs[h]
	if ok {
		return f
	}
	node := al.nodes[h]
	atom, high := al.atoms[al.bdd.Label(node)], al.cnf(al.keep(al.bdd.High(node)))
	f = slices.Clone(high)
	for _, clause := range al.cnf(al.keep(al.bdd.Low(node))) {
		if _, shared := slices.BinarySearchFunc(high, clause, Clause.Compare); !shared {
			f = append(f, append(Clause{atom}, clause...))
		}
	}
	slices.SortFunc(f, Clause.Compare)
	al.cnfs[h] = f
	return f
}

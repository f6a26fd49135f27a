package avoid

import (
	"runtime"
	"slices"

	"github.com/dalzilio/rudd"
)

// An Algebra holds the BDDs of some functions. Its zero value is ready. Neither it nor its
// functions are safe for concurrent use.
//
// An atom becomes the next variable when it is first met. Atoms that stand in one clause are then
// neighbours, which keeps the BDDs small: rudd cannot reorder them later.
type Algebra struct {
	bdd    *rudd.BDD // nil until there is an atom
	atoms  []Atom    // by level
	levels map[Atom]int

	nodes   []node         // by handle
	opened  handle         // the nodes before this one are open
	handles map[int]handle // by rudd's number
	// A large graph has few distinct functions, and these are far cheaper than a call to rudd.
	results map[operation]handle
	cnfs    map[handle]Formula
}

// A handle names a BDD in an algebra. Equal BDDs have equal handles.
type handle int32

const (
	never handle = iota
	always
)

// A node is a BDD. Its branches are asked of rudd once, when they are first needed.
type node struct {
	ref       rudd.Node
	isOpen    bool
	level     int
	low, high handle
}

type operation struct {
	op   rudd.Operator
	a, b handle
}

// levelOf returns the level of an atom's variable.
func (al *Algebra) levelOf(atom Atom) int {
	level, ok := al.levels[atom]
	if ok {
		return level
	}
	if al.bdd == nil || len(al.atoms) == al.bdd.Varnum() {
		al.makeRoom(max(64, 4*len(al.atoms)))
	}
	level = len(al.atoms)
	al.atoms = append(al.atoms, atom)
	al.levels[atom] = level
	return level
}

// makeRoom moves to a BDD with so many variables, since rudd cannot add any. Handles stay valid.
func (al *Algebra) makeRoom(variables int) {
	if al.bdd == nil {
		al.levels, al.results, al.cnfs = map[Atom]int{}, map[operation]handle{}, map[handle]Formula{}
		al.nodes = make([]node, always+1)
	}
	al.openAll()
	// The tables start small, as most runs are over in milliseconds, and grow as they fill.
	// rudd rounds a cache up to a prime, which is slow to find above 64.
	bdd, err := rudd.New(variables, rudd.Nodesize(4*variables+2*len(al.nodes)), rudd.Cachesize(61), rudd.Cacheratio(25))
	if err != nil {
		panic(err) // a program has far fewer atoms than rudd has variables
	}
	al.bdd, al.handles = bdd, map[int]handle{0: never, 1: always}
	for h := range al.nodes {
		al.nodes[h].ref = nil
	}
	al.nodes[never].ref, al.nodes[always].ref = bdd.False(), bdd.True()
	for h := range al.nodes {
		al.copyNode(handle(h))
	}
}

func (al *Algebra) copyNode(h handle) rudd.Node {
	n := &al.nodes[h]
	if n.ref == nil {
		n.ref = al.bdd.Ite(al.bdd.Ithvar(n.level), al.copyNode(n.high), al.copyNode(n.low))
		runtime.SetFinalizer(n.ref, nil)
		al.handles[*n.ref] = h
	}
	return n.ref
}

// keep pins a node for the life of the algebra. Left alone, rudd would release it from the
// finalizer's goroutine, while other work goes on.
func (al *Algebra) keep(ref rudd.Node) handle {
	if *ref > 1 {
		runtime.SetFinalizer(ref, nil)
	}
	h, ok := al.handles[*ref]
	if !ok {
		h = handle(len(al.nodes))
		al.handles[*ref] = h
		al.nodes = append(al.nodes, node{ref: ref})
	}
	return h
}

// open returns the node of a BDD that is no constant, with its branches.
func (al *Algebra) open(h handle) node {
	if ref := al.nodes[h].ref; !al.nodes[h].isOpen {
		low, high := al.keep(al.bdd.Low(ref)), al.keep(al.bdd.High(ref))
		al.nodes[h] = node{ref: ref, isOpen: true, level: al.bdd.Label(ref), low: low, high: high}
	}
	return al.nodes[h]
}

// openAll gives a handle to every node below those that have one.
func (al *Algebra) openAll() {
	for al.opened = max(al.opened, always+1); int(al.opened) < len(al.nodes); al.opened++ {
		al.open(al.opened)
	}
}

// branch returns the BDD that is high where the variable at a level is true, and otherwise low.
func (al *Algebra) branch(level int, high, low handle) handle {
	return al.keep(al.bdd.Ite(al.bdd.Ithvar(level), al.nodes[high].ref, al.nodes[low].ref))
}

func (al *Algebra) and(a, b handle) handle { return al.apply(rudd.OPand, a, b, always) }
func (al *Algebra) or(a, b handle) handle  { return al.apply(rudd.OPor, a, b, never) }

func (al *Algebra) apply(op rudd.Operator, a, b, identity handle) handle {
	a, b = min(a, b), max(a, b)
	switch {
	case a == b || a == identity:
		return b
	case b == identity || a <= always:
		return a
	}
	result, ok := al.results[operation{op, a, b}]
	if !ok {
		result = al.keep(al.bdd.Apply(al.nodes[a].ref, al.nodes[b].ref, op))
		al.results[operation{op, a, b}] = result
	}
	return result
}

func (al *Algebra) clause(c Clause) handle {
	levels := make([]int, len(c))
	for i, atom := range c {
		levels[i] = al.levelOf(atom)
	}
	slices.Sort(levels)
	h := never
	for _, level := range slices.Backward(levels) {
		h = al.branch(level, always, h)
	}
	return h
}

// cnf returns the minimal CNF, in canonical order. A monotone function is high AND (atom OR low),
// and the only clauses of low that high implies are those that it shares.
func (al *Algebra) cnf(h handle) Formula {
	switch h {
	case never:
		return Formula{nil}
	case always:
		return nil
	}
	f, ok := al.cnfs[h]
	if ok {
		return f
	}
	n := al.open(h)
	high := al.cnf(n.high)
	f = slices.Clone(high)
	for _, clause := range al.cnf(n.low) {
		if _, shared := slices.BinarySearchFunc(high, clause, Clause.Compare); !shared {
			at, _ := slices.BinarySearchFunc(clause, al.atoms[n.level], Atom.Compare)
			f = append(f, slices.Insert(slices.Clip(clause), at, al.atoms[n.level]))
		}
	}
	slices.SortFunc(f, Clause.Compare)
	al.cnfs[h] = f
	return f
}

package sample

import (
	"slices"

	"fender/avoid"
	"fender/internal/space"
)

// A rule says which reorderings a run may make.
type rule struct {
	// formula bars each step after which the run's clause would be implied: nothing new could come of it.
	formula *gate
	// With isConfined, a step may overtake only if its label lies within this clause.
	within     avoid.Clause
	isConfined bool
	inOrder    bool // no step may
}

// A gate is a formula, with its clauses as sets of bits.
type gate struct {
	atoms   []avoid.Atom
	clauses []bitSet
}

type bitSet []uint64

func newGate(formula avoid.Formula) *gate {
	g := &gate{atoms: formula.Atoms()}
	for _, clause := range formula {
		g.clauses = append(g.clauses, g.bitsOf(clause))
	}
	return g
}

// bitsOf leaves out the atoms that the formula lacks.
func (g *gate) bitsOf(clause avoid.Clause) bitSet {
	bits := make(bitSet, (len(g.atoms)+63)/64)
	for _, atom := range clause {
		if i, found := slices.BinarySearchFunc(g.atoms, atom, avoid.Atom.Compare); found {
			bits[i/64] |= 1 << (i % 64)
		}
	}
	return bits
}

func (s bitSet) isCoveredBy(a, b bitSet) bool {
	for i, word := range s {
		if word&^(a[i]|b[i]) != 0 {
			return false
		}
	}
	return true
}

func (s bitSet) meets(other bitSet) bool {
	for i, word := range s {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

// A guard holds one run after another to a rule.
type guard struct {
	rule
	states *space.Space
	labels []*labelBits // by label, for this space and formula
	spent  bitSet       // the atoms of the run's labels so far
}

type labelBits struct {
	atoms    bitSet
	touches  []bitSet // the clauses that it has a part in
	isBarred bool     // it completes one of them alone
}

func (g *guard) begin(states *space.Space, r rule) {
	if states != g.states || r.formula != g.formula {
		g.labels, g.spent = nil, r.formula.bitsOf(nil)
	}
	g.rule, g.states = r, states
	clear(g.spent)
}

func (g *guard) allows(label space.Label) bool {
	switch {
	case label == space.InOrder:
		return true
	case g.inOrder:
		return false
	case g.isConfined:
		return g.states.Prevent(label).Implies(g.within)
	}
	bits := g.bitsOf(label)
	return !bits.isBarred && !slices.ContainsFunc(bits.touches, func(clause bitSet) bool { return clause.isCoveredBy(g.spent, bits.atoms) })
}

// spend notes a step that has been taken.
func (g *guard) spend(label space.Label) {
	if label != space.InOrder {
		for i, word := range g.bitsOf(label).atoms {
			g.spent[i] |= word
		}
	}
}

func (g *guard) bitsOf(label space.Label) *labelBits {
	for len(g.labels) <= int(label) {
		g.labels = append(g.labels, nil)
	}
	if g.labels[label] == nil {
		bits := &labelBits{atoms: g.formula.bitsOf(g.states.Prevent(label))}
		for _, clause := range g.formula.clauses {
			if clause.meets(bits.atoms) {
				bits.touches = append(bits.touches, clause)
				bits.isBarred = bits.isBarred || clause.isCoveredBy(bits.atoms, bits.atoms)
			}
		}
		g.labels[label] = bits
	}
	return g.labels[label]
}

package avoid

import (
	"cmp"

	"fender/lang"
)

// An Atom is a proposition of a formula: one thing that stops an overtaking.
type Atom struct {
	Form Form
	Kind lang.Kinds // one kind, for Fenced
	A, B int32
}

// A Form says what an atom asks for.
type Form uint8

// The forms. A formula has either Ordered atoms only, or none.
const (
	Ordered        Form = iota // access B never overtakes access A
	Fenced                     // a fence at site A, a leader, orders Kind
	Acquires                   // access A is an acquire
	Releases                   // access A is a release
	ReleaseAcquire             // A is a strong release, and B a strong acquire
	FullyOrders                // update A is both an acquire and a release

	AcquiresStrongly // access A is a strong acquire
	ReleasesStrongly // access A is a strong release
	HasMode          // access A has at least the lang.Mode B
	FailsWithMode    // compare-and-swap A has at least the lang.Mode B when it fails
	FencedWithMode   // a new fence at site A, a leader, has at least the lang.Mode B
	FenceHasMode     // the source's fence number A has at least the lang.Mode B

	Depends   // access B has a dependency of address or data on load A
	HoldsBack // a branch on load A, and then a control fence, come just after it
)

// Compare puts atoms in their canonical order.
func (a Atom) Compare(b Atom) int {
	return cmp.Or(cmp.Compare(a.Form, b.Form), cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B), cmp.Compare(a.Kind, b.Kind))
}

// A Clause is an OR of atoms, in canonical order. The empty clause is false.
type Clause []Atom

// A Formula is an AND of clauses: the written form of a [Function]. The empty formula is true.
type Formula []Clause

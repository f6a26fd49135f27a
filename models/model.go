// Package models holds memory models as data: bypass tables, read from YAML.
//
// A table says which pairs of accesses may perform out of order, and which repairs the target
// offers at what cost. The machine reads it; the search never does.
//
// This package is a part of the implementation: the stable API is package fender.
package models

import "fender/lang"

// A Model is one bypass table.
type Model struct {
	Name        string
	Aliases     []string
	Description string
	// Target names the processor family, for front ends that compile to it: "x86", "armv8",
	// "riscv", "power", "armv7", or "" for none.
	Target string

	// Language names the rules of a language's model, "c11" or "rc11". Such a model has no table: it
	// reads the Mode of each access, and Relaxes has all kinds.
	Language string

	Relaxes lang.Kinds // the pairs that may perform out of order
	// Forwards lets a load take its value from a pending store of its own thread.
	Forwards bool
	// CoherentLoads keeps loads of one address in order, where load-load is relaxed.
	CoherentLoads bool
	// Speculates lets a load run ahead of an unresolved branch or an unknown address.
	Speculates bool
	// SplitsUpdates makes an atomic update a read and then a write, with no other write to the cell
	// between them, but ordered apart: an acquire covers only the read, a release only the write.
	SplitsUpdates bool
	// PairsCas makes a compare-and-swap an exclusive load and then, if it succeeds, an exclusive store.
	PairsCas bool
	// StaticOnly marks a model where a store may reach some threads before others. The machine has
	// one memory, so only the static engine can use it.
	StaticOnly bool

	// Fences are the target's instructions. If there are none, a fence may have any kinds, and
	// FenceCost gives its cost.
	Fences []Fence
	// Annotations are the ways in which a repair may strengthen an access.
	Annotations []Annotation

	kindCosts map[lang.Kinds]int // those that the file changes
	mapping   *Mapping
}

// FenceCost is the cost of a fence in a model that lists no Fences: that of its dearest kind.
// Store-load costs 3 and the others 2, unless the model's file says differently.
func (m *Model) FenceCost(kinds lang.Kinds) int {
	dearest := 0
	for _, kind := range kinds.Each() {
		cost, changed := m.kindCosts[kind]
		switch {
		case changed:
		case kind == lang.StoreLoad:
			cost = 3
		default:
			cost = 2
		}
		dearest = max(dearest, cost)
	}
	return dearest
}

// Splits reports whether an instruction is a read and then a write under the model.
func (m *Model) Splits(in *lang.Instr) bool {
	return !in.Blocks && (in.AsPair || in.Op == lang.Cas && m.PairsCas || (in.Op == lang.Cas || in.Op == lang.Fetch) && m.SplitsUpdates)
}

// A Fence is an instruction that a repair may insert.
type Fence struct {
	Name  string
	Kinds lang.Kinds
	Cost  int
}

// An Annotation is a stronger form of an access.
type Annotation struct {
	Name          string // "ldar", "amo.aq"
	Reads, Writes bool   // the kind of access that it is for; both for an update
	Order         lang.Order
	Cost          int
}

// Access names the kind of access that the annotation is for, as a model's file does.
func (a Annotation) Access() string {
	switch {
	case !a.Writes:
		return "load"
	case !a.Reads:
		return "store"
	}
	return "update"
}

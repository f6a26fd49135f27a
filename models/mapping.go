package models

import (
	"slices"

	"fender/lang"
)

// A Mapping says how compilers may translate C's memory orders for a processor. Where the ABI
// allows several translations, it has what all of them guarantee. Only a model's file makes one.
type Mapping struct {
	rows  [operations][lang.SeqCst + 1]Translation
	pairs []string // the members of pairNames that are compiled to an exclusive load and store
	// WeakFails says that a weak compare-and-swap can fail for no reason.
	WeakFails bool
	// SyncIsBarrier puts a full fence on each side of the __sync builtins that GCC calls full barriers.
	SyncIsBarrier bool
}

// A Translation is an access as it is compiled: its order, and the fences around it.
type Translation struct {
	Before lang.Kinds
	Order  lang.Order
	After  lang.Kinds
}

// An operation is a part of the table. A fence's row has its kinds in Before.
type operation uint8

const (
	load operation = iota
	store
	update
	fence
	operations
)

var (
	operationNames = [operations]string{"load", "store", "update", "fence"}
	modesOf        = [operations][]lang.Mode{
		load:   {lang.Acquiring, lang.SeqCst},
		store:  {lang.Releasing, lang.SeqCst},
		update: {lang.Acquiring, lang.Releasing, lang.AcqRel, lang.SeqCst},
		fence:  {lang.Acquiring, lang.Releasing, lang.AcqRel, lang.SeqCst},
	}
	pairNames = []string{"all", "cas", "nand", "narrow"}
)

// Access translates a load, a store, or an update, which both reads and writes.
func (m *Mapping) Access(reads, writes bool, mode lang.Mode) Translation {
	mode = mode.For(reads, writes)
	switch {
	case !writes:
		return m.rows[load][mode]
	case !reads:
		return m.rows[store][mode]
	}
	return m.rows[update][mode]
}

// Fence returns what a fence in the given mode orders.
func (m *Mapping) Fence(mode lang.Mode) lang.Kinds { return m.rows[fence][mode].Before }

// AsPair reports whether an instruction may be compiled to an exclusive load and store.
func (m *Mapping) AsPair(in *lang.Instr) bool {
	const word = 4
	has := func(name string) bool { return slices.Contains(m.pairs, name) }
	switch {
	case in.Op != lang.Cas && in.Op != lang.Fetch:
		return false
	case in.Place.Size > 0 && in.Place.Size < word && has("narrow"):
		return true
	case in.Op == lang.Cas || in.High != nil:
		return has("all") || has("cas")
	}
	return has("all") || in.Combine == lang.Nand && has("nand")
}

// Mapping returns the model's table, which the caller must not change. A model that has none gets
// that of version 1 of the file format, where the target alone chose it.
func (m *Model) Mapping() *Mapping {
	if m.mapping != nil {
		return m.mapping
	}
	if m.Target == "" {
		return untargeted()
	}
	table := *targetMapping(m.Target)
	switch m.Target {
	case "armv8":
		table.pairs, table.SyncIsBarrier = nil, false
		table.rows[fence][lang.Releasing].Before = lang.AllKinds
		if !slices.ContainsFunc(m.Annotations, func(a Annotation) bool { return !a.Writes && a.Order == lang.Acquire }) {
			table.rows[load][lang.Acquiring].Order |= lang.Strong
		}
	case "riscv":
		table.pairs = []string{"cas"}
		table.rows[update][lang.Releasing].Order |= lang.Strong
	}
	return &table
}

// targetMapping is that of the built-in model for a processor family.
func targetMapping(target string) *Mapping {
	if names := lookUp(target); names != nil {
		return loadBuiltIn(names).Mapping()
	}
	return untargeted()
}

// untargeted is the mapping for a model of no real processor. Nothing passes an acquire, a release
// passes nothing, and seq_cst accesses also keep their order among themselves.
func untargeted() *Mapping {
	table := &Mapping{}
	for op, modes := range modesOf {
		for _, mode := range modes {
			if operation(op) == fence {
				table.rows[op][mode].Before = mode.Kinds()
			} else {
				table.rows[op][mode].Order = mode.Order(operation(op) != store, operation(op) != load)
			}
		}
	}
	return table
}

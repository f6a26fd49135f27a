package isa

import "fender/lang"

// An Access is an instruction that touches memory. A cell's bits above the size of its accesses
// mean nothing, so each reader cuts what it reads.
type Access struct {
	Reads, Writes bool
	Order         lang.Order
	// CanCarry is the orders that the instruction has a form for, and Spell gives their mnemonics.
	CanCarry lang.Order
	Spell    func(lang.Order) string
	// Address and Value are registers that a dependency can go through: one that the address is
	// computed from, and the one that a plain load fills or a plain store writes out. Each may be missing.
	Address, Value Register

	place lang.Place
	bits  uint8
}

// The orders of instructions that keep an acquire behind a release.
const (
	acquire = lang.Acquire | lang.Strong
	release = lang.Release | lang.Strong
)

const bothSides = lang.Acquire | lang.Release

// perform emits an access. What it reads goes to the scratch register, unless it has another.
func (d *Decoder) perform(a Access, in lang.Instr) *lang.Expr {
	a.Reads, a.Writes = in.Op != lang.Store, in.Op != lang.Load
	in.Place, in.Order, in.Access = a.place, a.Order, d.host.List(a)
	in.Place.Size = int64(a.bits / 8)
	if a.Reads && in.Dst == 0 {
		in.Dst = d.scratch()
	}
	if a.bits == 128 {
		in.Place.Align = in.Place.Size
	}
	d.Emit(in)
	return in.Dst.Expr()
}

// part is the access to so many bits, at a distance in bytes.
func (a Access) part(distance int64, bits uint8) Access {
	if a.place.Offset == nil {
		a.place.Offset = lang.Const(0)
	}
	a.place.Offset, a.bits = lang.Binary(lang.Add, a.place.Offset, lang.Const(distance)), bits
	return a
}

func (d *Decoder) load(a Access) *lang.Expr {
	return unsigned(d.perform(a, lang.Instr{Op: lang.Load}), a.bits)
}

func (d *Decoder) loadExclusive(a Access) *lang.Expr {
	return unsigned(d.perform(a, lang.Instr{Op: lang.Load, Exclusive: true}), a.bits)
}

func (d *Decoder) store(a Access, value *lang.Expr) {
	d.perform(a, lang.Instr{Op: lang.Store, A: value})
}

// storeExclusive may always fail. It takes a store with its values, and returns 0 for a success and
// 1 for a failure. If ordered, a success depends on the store itself.
func (d *Decoder) storeExclusive(a Access, store lang.Instr, ordered bool) (failed *lang.Expr) {
	store.Op, store.Exclusive = lang.Store, true
	if ordered {
		store.Dst = d.scratch()
	}
	d.Either(d.scratch(), func() { d.perform(a, store) }, func() { d.Emit(lang.Instr{Op: lang.Unpair}) })
	return d.scratch().Expr()
}

// fetch applies an operator to a cell atomically, and returns the old value.
func (d *Decoder) fetch(a Access, op lang.Operator, operand *lang.Expr) *lang.Expr {
	width := lang.Width{Bits: a.bits % 64, Signed: op == lang.Min || op == lang.Max}
	return unsigned(d.perform(a, lang.Instr{Op: lang.Fetch, Combine: op, A: operand, Width: width}), a.bits)
}

// compareAndSwap returns the old value.
func (d *Decoder) compareAndSwap(a Access, expected, value *lang.Expr) *lang.Expr {
	return d.perform(a, lang.Instr{Op: lang.Cas, A: expected, B: value, Width: lang.Width{Bits: a.bits % 64}})
}

// A pair is the values of two registers, the one for the lower address first.
type pair [2]*lang.Expr

// compareAndSwapPair is one access of 64 or 128 bits. It returns the old values.
func (d *Decoder) compareAndSwapPair(a Access, expected, value pair) pair {
	if a.bits == 64 {
		old := d.compareAndSwap(a, joined(expected[0], expected[1]), joined(value[0], value[1]))
		return pair{field(old, 0, 32), field(old, 32, 32)}
	}
	high := &lang.High{Dst: d.highScratch(), A: expected[1], B: value[1]}
	return pair{d.perform(a, lang.Instr{Op: lang.Cas, A: expected[0], B: value[0], High: high}), high.Dst.Expr()}
}

// suffix spells an order, given the suffixes for its two sides.
func suffix(order lang.Order, acquires, releases string) (text string) {
	if order&lang.Acquire != 0 {
		text = acquires
	}
	if order&lang.Release != 0 {
		text += releases
	}
	return text
}

package litmus

import (
	"strconv"

	"fender/lang"
)

// An access is an instruction that touches memory. A cell's bits above the size of its accesses
// mean nothing, so each reader cuts what it reads.
type access struct {
	place lang.Place
	bits  uint8
	order lang.Order
	// canCarry is the orders that the instruction has a form for, and spell gives their mnemonics.
	canCarry lang.Order
	spell    func(lang.Order) string
}

// perform emits an access. What it reads goes to the scratch register, which it returns.
func (t *thread) perform(a access, in lang.Instr) *lang.Expr {
	in.Place, in.Order, in.Access = a.place, a.order, len(t.program.Accesses)
	in.Place.Size = int64(a.bits / 8)
	if in.Op != lang.Store {
		in.Dst = t.scratch()
	}
	if t.hasArrays {
		t.requireAlignment(in.Place)
	}
	pos := t.file.At(t.mnemonic.start)
	t.program.Accesses = append(t.program.Accesses, lang.Access{
		Name: t.proc.Name + ":" + strconv.Itoa(pos.Line()), Pos: pos, After: lang.None,
		Reads: in.Op != lang.Store, Writes: in.Op != lang.Load, Order: a.order, CanCarry: a.canCarry,
	})
	t.editor.mnemonics = append(t.editor.mnemonics, mnemonic{t.mnemonic, a.spell})
	t.emit(in)
	return t.scratch().Expr()
}

// requireAlignment keeps an access from lying across two elements of an array.
func (t *thread) requireAlignment(place lang.Place) {
	addr := place.Base
	if place.Offset != nil {
		addr = lang.Binary(lang.Add, addr, place.Offset)
	}
	aligned := lang.Not(lang.Binary(lang.And, addr, lang.Const(place.Size-1)))
	t.emit(lang.Instr{Op: lang.Assert, A: aligned, Text: "the access is aligned"})
}

func (t *thread) load(a access) *lang.Expr {
	return unsigned(t.perform(a, lang.Instr{Op: lang.Load}), a.bits)
}

func (t *thread) loadExclusive(a access) *lang.Expr {
	return unsigned(t.perform(a, lang.Instr{Op: lang.Load, Exclusive: true}), a.bits)
}

func (t *thread) store(a access, value *lang.Expr) {
	t.perform(a, lang.Instr{Op: lang.Store, A: value})
}

// storeExclusive may always fail. If ordered, a status of success depends on the store itself.
func (t *thread) storeExclusive(a access, value *lang.Expr, status register, ordered bool) {
	outcome := t.scratch()
	t.emit(lang.Instr{Op: lang.Choose, Dst: outcome, A: lang.Const(0), B: lang.Const(1)})
	toFailure := t.emit(lang.Instr{Op: lang.Branch, A: outcome.Expr()})
	store := lang.Instr{Op: lang.Store, A: value, Exclusive: true}
	if ordered {
		store.Dst = outcome
	}
	t.perform(a, store)
	toEnd := t.emit(lang.Instr{Op: lang.Jump})
	failure := t.emit(lang.Instr{Op: lang.Unpair})
	t.proc.Code[toFailure].Index, t.proc.Code[toEnd].Index = failure, failure+1
	t.write(status, outcome.Expr())
}

// fetch applies an operator to a cell atomically, and returns the old value.
func (t *thread) fetch(a access, op lang.Operator, operand *lang.Expr) *lang.Expr {
	width := lang.Width{Bits: a.bits % 64, Signed: op == lang.Min || op == lang.Max}
	return unsigned(t.perform(a, lang.Instr{Op: lang.Fetch, Combine: op, A: operand, Width: width}), a.bits)
}

// compareAndSwap returns the old value.
func (t *thread) compareAndSwap(a access, expected, value *lang.Expr) *lang.Expr {
	return t.perform(a, lang.Instr{Op: lang.Cas, A: expected, B: value, Width: lang.Width{Bits: a.bits % 64}})
}

const (
	acquire   = lang.Acquire | lang.Strong
	release   = lang.Release | lang.Strong
	bothSides = lang.Acquire | lang.Release
)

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

package isa

import (
	"math/bits"
	"strings"

	"fender/internal/base/lazy"
	"fender/lang"
)

// x86Operations lists the instructions whose destination may be in memory.
var x86Operations = map[string]lang.Operator{
	"mov": lang.Second, "movabs": lang.Second, "xchg": lang.Second, "cmpxchg": lang.Sub, "xadd": lang.Add,
	"add": lang.Add, "sub": lang.Sub, "and": lang.And, "or": lang.Or, "xor": lang.Xor,
	"inc": lang.Add, "dec": lang.Sub, "not": lang.Xor, "neg": lang.Sub, "cmp": lang.Sub, "test": lang.And,
	"bt": lang.And, "bts": lang.Or, "btr": lang.AndNot, "btc": lang.Xor,
}

// x86Implied gives the source of the instructions that have one operand.
var x86Implied = map[string]int64{"inc": 1, "dec": 1, "not": -1, "neg": 0}

// untouchedStack matches the operands of a locked instruction that is there only to be a fence.
var untouchedStack = lazy.Regexp(`^\s*\$(0x)?0\s*,\s*(-?\w+)?\(%[er]sp\)`)

// update lowers an instruction that may have a lock.
func (x *x86) update(mnemonic string) bool {
	if mnemonic == "cmpxchg8b" || mnemonic == "cmpxchg16b" {
		x.compareExchangePair(mnemonic == "cmpxchg16b")
		return true
	}
	name, op, ok := sized(x, x86Operations, mnemonic)
	if !ok {
		return false
	}
	if x.locked && (name == "add" || name == "or") && untouchedStack().MatchString(x.File.Text[x.Token.Start:]) {
		x.skipOperands()
		x.fence(lang.AllKinds)
		return true
	}
	to, from := x.operandsOf(name)
	switch name {
	case "mov", "movabs":
		x.put(to, x.get(from))
	case "cmpxchg":
		x.compareExchange(to, x.get(from))
	case "neg":
		x.negate(to)
	case "bt", "bts", "btr", "btc":
		x.testBit(name, op, to, from)
	default:
		x.combine(name, op, to, from)
	}
	return true
}

func (x *x86) operandsOf(name string) (to, from x86Operand) {
	if implied, ok := x86Implied[name]; ok {
		to, from = x.onlyOperand(), x86Operand{constant: lang.Const(implied)}
	} else {
		to, from = x.operands()
	}
	if name == "xchg" && from.inMemory() {
		to, from = from, to
	}
	switch {
	case x.locked && (!to.inMemory() || strings.HasPrefix(name, "mov") || name == "cmp" || name == "test" || name == "bt"):
		x.Fail(x.mnemonic, "a lock needs an instruction that updates memory")
	case to.constant != nil:
		x.Fail(to.at, "the destination cannot be a constant")
	case (name == "xchg" || name == "xadd" || name == "cmpxchg") && from.register.Bits == 0:
		x.Fail(from.at, "expected a register")
	}
	return to, from
}

// held gives the value of an operand in a form that outlasts a write to it.
func (x *x86) held(o x86Operand) *lang.Expr {
	if o.inMemory() {
		return x.get(o)
	}
	x.Assign(x.highScratch(), x.get(o))
	return x.highScratch().Expr()
}

// combine lowers arithmetic, a comparison or an exchange.
func (x *x86) combine(name string, op lang.Operator, to, from x86Operand) {
	operand, swaps := x.get(from), name == "xchg" || name == "xadd"
	atomic := to.inMemory() && (x.locked || name == "xchg")
	var old *lang.Expr
	switch {
	case atomic:
		old = x.fetch(x.cell(to), op, operand)
	case swaps:
		old = x.held(to)
	default:
		old = x.get(to)
	}
	if name != "xchg" && name != "not" {
		carry := x.setFlags(op, old, operand, x.bits)
		if name != "inc" && name != "dec" {
			x.setFlag(borrowFlag, carry)
		}
	}
	if !atomic && name != "cmp" && name != "test" {
		x.put(to, lang.Binary(op, old, operand))
	}
	if swaps && to.register != from.register {
		x.put(from, old)
	}
}

// negate has no Fetch to stand for it under a lock, so it is a compare-and-swap that is tried until it succeeds.
func (x *x86) negate(to x86Operand) {
	old := x.highScratch().Expr()
	if x.locked {
		retry := len(x.Proc.Code)
		x.Assign(x.highScratch(), x.get(to))
		seen := x.compareAndSwap(x.cell(to), old, negate(old))
		x.Emit(lang.Instr{Op: lang.Branch, A: lang.Binary(lang.Ne, seen, old), Index: retry})
	} else {
		old = x.held(to)
		x.put(to, negate(old))
	}
	x.setFlag(borrowFlag, x.setFlags(lang.Sub, lang.Const(0), old, x.bits))
}

// testBit lowers bt and its kin. In memory, the number of a bit that is in a register may lie outside the word.
func (x *x86) testBit(name string, op lang.Operator, to, from x86Operand) {
	number := x.get(from)
	if to.inMemory() && from.constant == nil {
		word := lang.Binary(lang.Shr, signed(number, x.bits), lang.Const(int64(bits.TrailingZeros8(x.bits))))
		to.place.Offset = lang.Binary(lang.Add, x.cell(to).part(0, x.bits).place.Offset, lang.Binary(lang.Mul, word, lang.Const(int64(x.bits/8))))
	}
	mask := lang.Binary(lang.Shl, lang.Const(1), lang.Binary(lang.And, number, lang.Const(int64(x.bits-1))))
	var old *lang.Expr
	if x.locked {
		old = x.fetch(x.cell(to), op, mask)
	} else {
		old = x.get(to)
	}
	x.setFlag(borrowFlag, lang.Not(lang.Not(lang.Binary(lang.And, old, mask))))
	if !x.locked && name != "bt" {
		x.put(to, lang.Binary(op, old, mask))
	}
}

// named is a register that an instruction uses without saying so.
func (x *x86) named(name string, bits uint8) Register {
	r, _ := x.set.Register(name)
	r.Bits = bits
	return r
}

// writeUnlessEqual is how a compare-exchange returns the old value. On success the register keeps its upper bits.
func (x *x86) writeUnlessEqual(r Register, old *lang.Expr) {
	if r.Bits < 64 {
		old = pick(x.flagTest("eq"), x.whole(r), x.merged(r, old))
	}
	x.Assign(x.Reg(r.Name), old)
}

func (x *x86) compareExchange(to x86Operand, value *lang.Expr) {
	accumulator := x.named("eax", x.bits)
	expected := x.read(accumulator)
	var old *lang.Expr
	if x.locked {
		old = x.compareAndSwap(x.cell(to), expected, value)
	} else {
		old = x.held(to)
	}
	x.setFlag(borrowFlag, x.setFlags(lang.Sub, expected, old, x.bits))
	if !x.locked { // the destination is written either way
		x.put(to, pick(x.flagTest("eq"), value, old))
	}
	x.writeUnlessEqual(accumulator, old)
}

func (x *x86) compareExchangePair(isWide bool) {
	half := uint8(32)
	if isWide {
		half = 64
	}
	x.bits = 2 * half
	to := x.operand()
	if !x.locked || !to.inMemory() {
		x.Fail(x.mnemonic, "a compare-exchange of two registers is supported only on memory, with a lock")
	}
	low, high := x.named("eax", half), x.named("edx", half)
	expected := pair{x.read(low), x.read(high)}
	old := x.compareAndSwapPair(x.cell(to), expected, pair{x.read(x.named("ebx", half)), x.read(x.named("ecx", half))})
	x.setFlag(zeroFlag, lang.Binary(lang.And, lang.Binary(lang.Eq, old[0], expected[0]), lang.Binary(lang.Eq, old[1], expected[1])))
	x.writeUnlessEqual(low, old[0])
	x.writeUnlessEqual(high, old[1])
}

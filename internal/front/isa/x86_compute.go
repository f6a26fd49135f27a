package isa

import (
	"strings"

	"fender/lang"
)

// x86Shifts gives the operator of each shift. A rotation has none.
var x86Shifts = map[string]lang.Operator{
	"shl": lang.Shl, "sal": lang.Shl, "shr": lang.UShr, "sar": lang.Shr, "rol": 0, "ror": 0,
}

var x86Others = map[string]struct{}{"lea": {}, "bswap": {}, "imul": {}, "bsr": {}, "bsf": {}}

// compute lowers an instruction that cannot have a lock.
func (x *x86) compute(mnemonic string) bool {
	if name, op, ok := sized(x, x86Shifts, mnemonic); ok {
		x.shift(name, op)
		return true
	}
	if name, _, ok := sized(x, x86Others, mnemonic); ok {
		x.other(name)
		return true
	}
	if code, ok := strings.CutPrefix(mnemonic, "cmov"); ok && code != "" {
		_, condition, known := sized(x, x86Conditions, code)
		if known {
			to, from := x.operands()
			x.put(to, pick(x.flagTest(condition), x.get(from), x.read(x.inRegister(to))))
		}
		return known
	}
	return x.extend(mnemonic)
}

func (x *x86) inRegister(o x86Operand) Register {
	if o.register.Bits == 0 {
		x.Fail(o.at, "expected a register")
	}
	return o.register
}

func (x *x86) shift(name string, op lang.Operator) {
	to, by := x.operand(), x86Operand{constant: lang.Const(1)}
	if x.Accept(",") {
		by = x.operand()
		if !x.intel {
			to, by = by, to
		}
	}
	x.settleSize(to)
	count := by.constant
	if count == nil {
		count = x.read(x.inRegister(by))
	}
	switch name {
	case "ror":
		x.put(to, rotatedRight(x.get(to), count, x.bits))
	case "rol":
		x.put(to, rotatedRight(x.get(to), negate(count), x.bits))
	default:
		x.put(to, arithmetic(op, x.get(to), count, x.bits))
	}
	x.loseFlags()
}

func (x *x86) other(name string) {
	if name == "bswap" {
		to := x.onlyOperand()
		x.put(to, reversedBytes(x.read(x.inRegister(to)), x.bits, x.bits))
		return
	}
	to, from := x.operands()
	old := x.read(x.inRegister(to))
	switch name {
	case "lea":
		if !from.inMemory() {
			x.Fail(from.at, "expected an address")
		}
		x.put(to, lang.Binary(lang.Add, from.place.Base, x.cell(from).part(0, x.bits).place.Offset))
	case "imul":
		x.put(to, lang.Binary(lang.Mul, old, x.get(from)))
		x.loseFlags()
	default: // a scan for the highest or the lowest bit, which leaves the destination alone if there is none
		value := x.held(from)
		x.setFlags(lang.Or, value, value, x.bits)
		if name == "bsf" {
			value = lang.Binary(lang.And, value, negate(value))
		}
		x.put(to, pick(x.flagTest("eq"), old, lang.Binary(lang.Sub, bitLength(value, x.bits), lang.Const(1))))
	}
}

// extend lowers a move such as movzbl, from a byte to a long with zeros.
func (x *x86) extend(mnemonic string) bool {
	const length = len("movzbl")
	isSigned := strings.HasPrefix(mnemonic, "movs")
	if len(mnemonic) != length || x.intel || !isSigned && !strings.HasPrefix(mnemonic, "movz") {
		return false
	}
	narrow, wide := x86Sizes[mnemonic[length-2]], x86Sizes[mnemonic[length-1]]
	if narrow == 0 || wide <= narrow {
		return false
	}
	x.bits = narrow
	value := Cut(x.get(x.onlyOperand()), lang.Width{Bits: narrow, Signed: isSigned})
	x.Expect(",")
	x.bits = wide
	to := x.onlyOperand()
	x.inRegister(to)
	x.put(to, value)
	return true
}

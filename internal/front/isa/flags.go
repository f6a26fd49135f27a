package isa

import (
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// The condition flags of x86 and AArch64 are four registers. Those that nothing reads are dead,
// and cost nothing. The borrow is x86's carry, and the opposite of AArch64's.
const (
	negativeFlag = "flag.negative"
	zeroFlag     = "flag.zero"
	borrowFlag   = "flag.borrow"
	overflowFlag = "flag.overflow"
)

// IsFlag reports whether a register of a procedure is a condition flag.
func IsFlag(name string) bool { return strings.HasPrefix(name, "flag.") }

func (d *Decoder) setFlag(name string, value *lang.Expr) {
	delete(d.lostFlags, name)
	d.Assign(d.Reg(name), value)
}

// loseFlags is for an instruction that sets the flags in a way that is not known here.
func (d *Decoder) loseFlags() {
	d.lostFlags = map[string]scan.Token{negativeFlag: d.mnemonic, zeroFlag: d.mnemonic, borrowFlag: d.mnemonic, overflowFlag: d.mnemonic}
}

// setFlags sets the flags as `a op b` does, but for the borrow. It returns the carry out of an
// addition, the borrow of a subtraction, and otherwise 0.
func (d *Decoder) setFlags(op lang.Operator, a, b *lang.Expr, bits uint8) (carry *lang.Expr) {
	a, b = unsigned(a, bits), unsigned(b, bits)
	result := unsigned(lang.Binary(op, a, b), bits)
	isNegative := func(e *lang.Expr) *lang.Expr { return lang.Binary(lang.Lt, signed(e, bits), lang.Const(0)) }
	differ, changed := lang.Binary(lang.Xor, a, b), lang.Binary(lang.Xor, a, result)
	// Flags that are always 0 still depend on the operands.
	overflow := lang.Binary(lang.And, result, lang.Const(0))
	carry = overflow
	switch op {
	case lang.Add:
		carry, overflow = lang.Binary(lang.ULt, result, a), isNegative(lang.Binary(lang.AndNot, changed, differ))
	case lang.Sub:
		carry, overflow = lang.Binary(lang.ULt, a, b), isNegative(lang.Binary(lang.And, changed, differ))
	}
	d.setFlag(negativeFlag, isNegative(result))
	d.setFlag(zeroFlag, lang.Not(result))
	d.setFlag(overflowFlag, overflow)
	return carry
}

// oppositeConditions gives, for each condition code that flagTest lacks, its opposite.
var oppositeConditions = map[string]string{
	"ne": "eq", "pl": "mi", "vc": "vs", "hs": "lo", "cs": "lo", "hi": "ls", "ge": "lt", "gt": "le",
}

// flagTest returns the test for a condition code of AArch64, or nil if there is no such code.
func (d *Decoder) flagTest(code string) *lang.Expr {
	flag := func(name string) *lang.Expr {
		if by, ok := d.lostFlags[name]; ok {
			d.Fail(d.mnemonic, "testing the flags after %s is not supported", by)
		}
		return d.Reg(name).Expr()
	}
	switch code {
	case "eq":
		return flag(zeroFlag)
	case "mi":
		return flag(negativeFlag)
	case "vs":
		return flag(overflowFlag)
	case "lo", "cc":
		return flag(borrowFlag)
	case "ls":
		return lang.Binary(lang.Or, flag(borrowFlag), flag(zeroFlag))
	case "lt":
		return lang.Binary(lang.Xor, flag(negativeFlag), flag(overflowFlag))
	case "le":
		return lang.Binary(lang.Or, d.flagTest("lt"), flag(zeroFlag))
	}
	if opposite, ok := oppositeConditions[code]; ok {
		return lang.Not(d.flagTest(opposite))
	}
	return nil
}

package litmus

import "fender/lang"

// The condition flags of x86 and AArch64 are four registers. Those that nothing reads are dead,
// and cost nothing. The borrow is x86's carry, and the opposite of AArch64's.
const (
	negativeFlag = "flag.negative"
	zeroFlag     = "flag.zero"
	borrowFlag   = "flag.borrow"
	overflowFlag = "flag.overflow"
)

// setFlags sets the flags as `a op b` does, but for the borrow. It returns the carry out of an
// addition, the borrow of a subtraction, and otherwise 0.
func (t *thread) setFlags(op lang.Operator, a, b *lang.Expr, bits uint8) (carry *lang.Expr) {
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
	t.assign(t.reg(negativeFlag), isNegative(result))
	t.assign(t.reg(zeroFlag), lang.Not(result))
	t.assign(t.reg(overflowFlag), overflow)
	return carry
}

// oppositeConditions gives, for each condition code that flagTest lacks, its opposite.
var oppositeConditions = map[string]string{
	"ne": "eq", "pl": "mi", "vc": "vs", "hs": "lo", "cs": "lo", "hi": "ls", "ge": "lt", "gt": "le",
}

// flagTest returns the test for a condition code of AArch64, or nil if there is no such code.
func (t *thread) flagTest(code string) *lang.Expr {
	flag := func(name string) *lang.Expr { return t.reg(name).Expr() }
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
		return lang.Binary(lang.Or, t.flagTest("lt"), flag(zeroFlag))
	}
	if opposite, ok := oppositeConditions[code]; ok {
		return lang.Not(t.flagTest(opposite))
	}
	return nil
}

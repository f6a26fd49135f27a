package translate

import (
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// An integer has up to 128 bits. Each of its words is held as widthOf says.
type integer struct {
	bits      int
	low, high *ssa.Value // high is nil up to 64 bits
}

func (x integer) words() []*ssa.Value {
	if x.high == nil {
		return []*ssa.Value{x.low}
	}
	return []*ssa.Value{x.low, x.high}
}

// lanes returns the numbers of a vector, or the one number of a scalar.
func (t *translator) lanes(v ir.Value) []integer {
	bits := v.Type.Lane().Bits
	t.need(bits > 0)
	if bits > 128 {
		refuse("arithmetic on more than 128 bits is not supported")
	}
	var lanes []integer
	for words := t.value(v); len(words) > 0; words = words[(bits+63)/64:] {
		x := integer{bits: bits, low: words[0]}
		if bits > 64 {
			x.high = words[1]
		}
		lanes = append(lanes, x)
	}
	return lanes
}

func (t *translator) integer(v ir.Value) integer {
	t.need(v.Type.Kind != ir.Vector)
	return t.lanes(v)[0]
}

// eachLane applies a function to the operands, lane by lane. A scalar serves in every lane.
func (t *translator) eachLane(operands []ir.Value, apply func(x []integer) integer) (words []*ssa.Value) {
	all, count := make([][]integer, len(operands)), 1
	for i, operand := range operands {
		all[i] = t.lanes(operand)
		count = max(count, len(all[i]))
	}
	for lane := range count {
		x := make([]integer, len(all))
		for i, lanes := range all {
			x[i] = lanes[lane%len(lanes)]
		}
		words = append(words, apply(x).words()...)
	}
	return words
}

func (t *translator) unsigned(x *ssa.Value, bits int) *ssa.Value {
	return t.Cut(x, lang.Width{Bits: uint8(bits % 64)})
}

// extended returns one word with its sign, or with zeros, in all the bits above its own.
func (t *translator) extended(x *ssa.Value, bits int, isSigned bool) *ssa.Value {
	width := widthOf(bits)
	if width.Signed == isSigned {
		return x
	}
	width.Signed = isSigned
	return t.Cut(x, width)
}

// halves extends an integer to 128 bits.
func (t *translator) halves(x integer, isSigned bool) (low, high *ssa.Value) {
	if x.high != nil {
		return x.low, t.extended(x.high, x.bits-64, isSigned)
	}
	low = t.extended(x.low, x.bits, isSigned)
	if isSigned {
		return low, t.With(lang.Shr, low, 63)
	}
	return low, ssa.Number(0)
}

// cut makes an integer of the low bits of two words.
func (t *translator) cut(bits int, low, high *ssa.Value) integer {
	if bits <= 64 {
		return integer{bits: bits, low: t.Cut(low, widthOf(bits))}
	}
	return integer{bits, low, t.Cut(high, widthOf(bits-64))}
}

func (t *translator) resize(x integer, bits int, isSigned bool) integer {
	if bits > 128 {
		refuse("arithmetic on more than 128 bits is not supported")
	}
	low, high := t.halves(x, isSigned)
	return t.cut(bits, low, high)
}

func (t *translator) constant(bits int, n int64) integer {
	return t.cut(bits, ssa.Number(n), ssa.Number(n>>63))
}

func truth(v *ssa.Value) integer { return integer{bits: 1, low: v} }

func (t *translator) choose(condition *ssa.Value, x, y integer) integer {
	t.need(x.bits == y.bits)
	chosen := integer{bits: x.bits, low: t.Select(condition, x.low, y.low)}
	if x.high != nil {
		chosen.high = t.Select(condition, x.high, y.high)
	}
	return chosen
}

var operators = map[string]lang.Operator{
	"add": lang.Add, "sub": lang.Sub, "mul": lang.Mul, "and": lang.And, "or": lang.Or, "xor": lang.Xor,
	"udiv": lang.UDiv, "urem": lang.URem, "sdiv": lang.Div, "srem": lang.Rem, "shl": lang.Shl, "lshr": lang.UShr, "ashr": lang.Shr,
}

func isSignedOperator(op lang.Operator) bool {
	return op == lang.Div || op == lang.Rem || op == lang.Shr
}

func (t *translator) arithmetic(op lang.Operator, x, y integer) integer {
	t.need(x.bits == y.bits)
	a, b := x.low, y.low
	switch {
	case x.high != nil:
		return t.wideArithmetic(op, x, y)
	case op == lang.And, op == lang.Or, op == lang.Xor:
		return integer{bits: x.bits, low: t.Binary(op, a, b)}
	case op.Divides(), op == lang.Shr, op == lang.UShr:
		a, b = t.extended(a, x.bits, isSignedOperator(op)), t.extended(b, x.bits, isSignedOperator(op))
	}
	return t.cut(x.bits, t.Binary(op, a, b), nil)
}

func (t *translator) wideArithmetic(op lang.Operator, x, y integer) integer {
	isSigned := isSignedOperator(op)
	xLow, xHigh := t.halves(x, isSigned)
	yLow, yHigh := t.halves(y, isSigned)
	if op == lang.Shl || op == lang.Shr || op == lang.UShr {
		low, high := t.wideShift(op, xLow, xHigh, yLow)
		return t.cut(x.bits, low, high)
	}
	low := t.Binary(op, xLow, yLow)
	if op.Divides() {
		t.requireNarrow(x, isSigned)
		t.requireNarrow(y, isSigned)
		return t.resize(integer{bits: 64, low: low}, x.bits, isSigned)
	}
	high := t.Binary(op, xHigh, yHigh)
	switch op {
	case lang.Add:
		high = t.Binary(lang.Add, high, t.Binary(lang.ULt, low, xLow))
	case lang.Sub:
		high = t.Binary(lang.Sub, high, t.Binary(lang.ULt, xLow, yLow))
	case lang.Mul:
		crossed := t.Binary(lang.Add, t.Binary(lang.Mul, xLow, yHigh), t.Binary(lang.Mul, xHigh, yLow))
		high = t.Binary(lang.Add, crossed, t.upperProduct(xLow, yLow))
	}
	return t.cut(x.bits, low, high)
}

// requireNarrow refuses a run in which an integer does not fit in 64 bits.
func (t *translator) requireNarrow(x integer, isSigned bool) {
	fits := t.compare("eq", x, t.resize(t.resize(x, 64, isSigned), x.bits, isSigned))
	t.refuseUnless(fits, "this arithmetic on a number of more than 64 bits is not supported")
}

// wideShift relies on a count outside 0..63 shifting everything out.
func (t *translator) wideShift(op lang.Operator, low, high, count *ssa.Value) (newLow, newHigh *ssa.Value) {
	rest, excess := t.Binary(lang.Sub, ssa.Number(64), count), t.With(lang.Sub, count, 64)
	isShort := t.With(lang.ULt, count, 64)
	if op == lang.Shl {
		short := t.Binary(lang.Or, t.Binary(lang.Shl, high, count), t.Binary(lang.UShr, low, rest))
		return t.Binary(lang.Shl, low, count), t.Select(isShort, short, t.Binary(lang.Shl, low, excess))
	}
	short := t.Binary(lang.Or, t.Binary(lang.UShr, low, count), t.Binary(lang.Shl, high, rest))
	return t.Select(isShort, short, t.Binary(op, high, excess)), t.Binary(op, high, count)
}

// upperProduct is the upper half of the unsigned product of two words.
func (t *translator) upperProduct(x, y *ssa.Value) *ssa.Value {
	upper := func(v *ssa.Value) *ssa.Value { return t.With(lang.UShr, v, 32) }
	lower := func(v *ssa.Value) *ssa.Value { return t.unsigned(v, 32) }
	first := t.Binary(lang.Add, t.Binary(lang.Mul, upper(x), lower(y)), upper(t.Binary(lang.Mul, lower(x), lower(y))))
	second := t.Binary(lang.Add, t.Binary(lang.Mul, lower(x), upper(y)), lower(first))
	return t.Binary(lang.Add, t.Binary(lang.Mul, upper(x), upper(y)), t.Binary(lang.Add, upper(first), upper(second)))
}

func (t *translator) compare(predicate string, x, y integer) *ssa.Value {
	t.need(x.bits == y.bits)
	switch predicate {
	case "eq", "ne":
		op, join := lang.Eq, lang.And
		if predicate == "ne" {
			op, join = lang.Ne, lang.Or
		}
		if x.high == nil {
			return t.Binary(op, x.low, y.low)
		}
		return t.Binary(join, t.Binary(op, x.low, y.low), t.Binary(op, x.high, y.high))
	case "ult", "slt":
		return t.below(x, y, predicate == "slt", lang.Lt, lang.ULt)
	case "ule", "sle":
		return t.below(x, y, predicate == "sle", lang.Le, lang.ULe)
	case "ugt", "sgt":
		return t.below(y, x, predicate == "sgt", lang.Lt, lang.ULt)
	case "uge", "sge":
		return t.below(y, x, predicate == "sge", lang.Le, lang.ULe)
	}
	t.failf("unknown comparison %s", predicate)
	return nil
}

func (t *translator) below(x, y integer, isSigned bool, signedOp, unsignedOp lang.Operator) *ssa.Value {
	op := unsignedOp
	if isSigned {
		op = signedOp
	}
	xLow, xHigh := t.halves(x, isSigned)
	yLow, yHigh := t.halves(y, isSigned)
	if x.high == nil {
		return t.Binary(op, xLow, yLow)
	}
	return t.Select(t.Binary(lang.Eq, xHigh, yHigh), t.Binary(unsignedOp, xLow, yLow), t.Binary(op, xHigh, yHigh))
}

package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// An integer of 128 bits is two numbers, a word. Its value has them as pieces, as that of a struct would.

func wideValue(t *ctype, w word) value {
	return value{t: t.unqualified(), pieces: []piece{{halves[0], w.low}, {halves[1], w.high}}}
}

// widened gives an integer or a pointer as a word whose halves are cheap to use more than once.
func (l *lowerer) widened(at cc.Node, v value) word {
	if v.t.kind == wideKind {
		pieces := regroup(v.pieces, halves)
		return word{l.shared(at, pieces[0].e), l.shared(at, pieces[1].e)}
	}
	w := word{l.shared(at, l.num(at, v)), zero}
	if v.t.signed {
		w.high = l.shared(at, lang.Binary(lang.Shr, w.low, lang.Const(63)))
	}
	return w
}

// wideArithmetic applies a binary operator in the type t. For a shift, that is the left operand's.
func (l *lowerer) wideArithmetic(at cc.Node, symbol string, t *ctype, left, right value) value {
	a, b := l.widened(at, left), l.widened(at, right)
	switch op := operators[symbol]; symbol {
	case "+":
		return wideValue(t, a.plus(b))
	case "-":
		return wideValue(t, a.minus(b))
	case "*":
		return wideValue(t, l.product(at, a, b))
	case "/", "%":
		return wideValue(t, l.divide(at, a, b, t.signed, symbol == "%"))
	case "&", "|", "^":
		return wideValue(t, word{lang.Binary(op.signed, a.low, b.low), lang.Binary(op.signed, a.high, b.high)})
	case "<<":
		return wideValue(t, a.shiftedLeft(b.low))
	case ">>":
		return wideValue(t, a.shiftedRight(b.low, t.signed))
	}
	return scalar(intType, a.compared(operators[symbol], b, t.signed))
}

func choice(cond, yes, no *lang.Expr) *lang.Expr {
	switch {
	case equals(cond, 0):
		return no
	case isConstant(cond):
		return yes
	}
	return &lang.Expr{Op: lang.Select, A: cond, B: yes, C: no}
}

func (a word) compared(op operator, b word, signed bool) *lang.Expr {
	return choice(lang.Binary(lang.Eq, a.high, b.high), op.apply(a.low, b.low, false), op.apply(a.high, b.high, signed))
}

func (a word) plus(b word) word {
	low := binary(lang.Add, a.low, b.low)
	return word{low, binary(lang.Add, binary(lang.Add, a.high, b.high), lang.Binary(lang.ULt, low, a.low))}
}

func (a word) minus(b word) word {
	return word{binary(lang.Sub, a.low, b.low), binary(lang.Sub, binary(lang.Sub, a.high, b.high), lang.Binary(lang.ULt, a.low, b.low))}
}

// The shifts rely on a count outside 0..63 shifting everything out.
func (a word) shiftedLeft(count *lang.Expr) word {
	crossing := lang.Binary(lang.Or, lang.Binary(lang.UShr, a.low, lang.Binary(lang.Sub, lang.Const(64), count)), lang.Binary(lang.Shl, a.low, plus(count, -64)))
	return word{lang.Binary(lang.Shl, a.low, count), lang.Binary(lang.Or, lang.Binary(lang.Shl, a.high, count), crossing)}
}

func (a word) shiftedRight(count *lang.Expr, signed bool) word {
	shift := operators[">>"]
	near := lang.Binary(lang.Or, lang.Binary(lang.UShr, a.low, count), lang.Binary(lang.Shl, a.high, lang.Binary(lang.Sub, lang.Const(64), count)))
	return word{choice(lang.Binary(lang.ULt, count, lang.Const(64)), near, shift.apply(a.high, plus(count, -64), signed)), shift.apply(a.high, count, signed)}
}

// product multiplies the low halves in parts of 32 bits, for what they carry into the high half.
func (l *lowerer) product(at cc.Node, a, b word) word {
	lower := func(e *lang.Expr) *lang.Expr { return cut(e, lang.Width{Bits: 32}) }
	upper := func(e *lang.Expr) *lang.Expr { return lang.Binary(lang.UShr, e, lang.Const(32)) }
	mul := func(x, y *lang.Expr) *lang.Expr { return lang.Binary(lang.Mul, x, y) }
	add := func(x, y *lang.Expr) *lang.Expr { return binary(lang.Add, x, y) }
	first := l.shared(at, add(mul(upper(a.low), lower(b.low)), upper(mul(lower(a.low), lower(b.low)))))
	second := add(mul(lower(a.low), upper(b.low)), lower(first))
	carried := add(mul(upper(a.low), upper(b.low)), add(upper(first), upper(second)))
	return word{mul(a.low, b.low), add(carried, add(mul(a.low, b.high), mul(a.high, b.low)))}
}

// divide is long division of the magnitudes, a bit at a time.
func (l *lowerer) divide(at cc.Node, a, b word, signed, wantsRemainder bool) word {
	sign := func(w word) *lang.Expr {
		if signed {
			return lang.Binary(lang.Shr, w.high, lang.Const(63))
		}
		return zero
	}
	negatedIf := func(w word, sign *lang.Expr) word {
		return word{lang.Binary(lang.Xor, w.low, sign), lang.Binary(lang.Xor, w.high, sign)}.minus(word{sign, sign})
	}
	assign := func(to, w word) {
		high := l.snapshot(at, w.high)
		l.set(at, lang.Reg(to.low.Value), w.low)
		l.set(at, lang.Reg(to.high.Value), high)
	}
	variable := func(w word) word {
		v := word{l.newReg().Expr(), l.newReg().Expr()}
		assign(v, w)
		return v
	}
	quotient, divisor, rest, turns := variable(negatedIf(a, sign(a))), variable(negatedIf(b, sign(b))), variable(word{zero, zero}), l.newReg()
	l.set(at, turns, lang.Binary(lang.Div, lang.Const(128), truth(lang.Binary(lang.Or, b.low, b.high)))) // a fault if b is 0
	again := l.newLabel()
	l.land(again)
	overflow := l.snapshot(at, lang.Binary(lang.Lt, rest.high, zero))
	assign(rest, rest.shiftedLeft(one))
	l.set(at, lang.Reg(rest.low.Value), lang.Binary(lang.Or, rest.low, lang.Binary(lang.Lt, quotient.high, zero)))
	fits := l.snapshot(at, lang.Binary(lang.Or, overflow, rest.compared(operators[">="], divisor, false)))
	assign(rest, rest.minus(word{lang.Binary(lang.Mul, divisor.low, fits), lang.Binary(lang.Mul, divisor.high, fits)}))
	assign(quotient, quotient.shiftedLeft(one))
	l.set(at, lang.Reg(quotient.low.Value), lang.Binary(lang.Or, quotient.low, fits))
	l.set(at, turns, plus(turns.Expr(), -1))
	l.jumpIf(at, turns.Expr(), again)
	if wantsRemainder {
		return negatedIf(rest, sign(a))
	}
	return negatedIf(quotient, lang.Binary(lang.Xor, sign(a), sign(b)))
}

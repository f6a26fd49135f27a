package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// An operator is what a symbol of C does to signed and to unsigned operands.
type operator struct {
	signed, unsigned lang.Operator
	compares         bool
	swaps            bool // the unsigned form takes its operands the other way round
}

var operators = map[string]operator{
	"+": {signed: lang.Add, unsigned: lang.Add}, "-": {signed: lang.Sub, unsigned: lang.Sub},
	"*": {signed: lang.Mul, unsigned: lang.Mul}, "/": {signed: lang.Div, unsigned: lang.UDiv},
	"%": {signed: lang.Rem, unsigned: lang.URem}, "&": {signed: lang.And, unsigned: lang.And},
	"|": {signed: lang.Or, unsigned: lang.Or}, "^": {signed: lang.Xor, unsigned: lang.Xor},
	"<<": {signed: lang.Shl, unsigned: lang.Shl}, ">>": {signed: lang.Shr, unsigned: lang.UShr},
	"==": {lang.Eq, lang.Eq, true, false}, "!=": {lang.Ne, lang.Ne, true, false},
	"<": {lang.Lt, lang.ULt, true, false}, "<=": {lang.Le, lang.ULe, true, false},
	">": {lang.Gt, lang.ULt, true, true}, ">=": {lang.Ge, lang.ULe, true, true},
}

func (op operator) apply(a, b *lang.Expr, signed bool) *lang.Expr {
	switch {
	case signed:
		return binary(op.signed, a, b)
	case op.swaps:
		return binary(op.unsigned, b, a)
	}
	return binary(op.unsigned, a, b)
}

// arithmetic applies a binary operator. Signed overflow wraps.
func (l *lowerer) arithmetic(at cc.Node, symbol string, a, b value) value {
	op := operators[symbol]
	for _, v := range []value{a, b} {
		if !v.t.isScalar() && v.t.kind != opaqueKind && v.t.kind != wideKind {
			l.failf(at, "%s cannot be applied to %s", symbol, v.t)
		}
	}
	if a.t.kind == pointerKind || b.t.kind == pointerKind {
		return l.pointerArithmetic(at, symbol, a, b)
	}
	t, shifts := a.t.promoted(), symbol == "<<" || symbol == ">>"
	if !shifts {
		t = commonType(a.t, b.t)
	}
	switch t.kind {
	case opaqueKind:
		return l.opaqueArithmetic(at, symbol, t, a, b)
	case wideKind:
		return l.wideArithmetic(at, symbol, t, a, b)
	}
	x, y := a.e, l.num(at, b)
	if !shifts {
		x, y = l.convert(at, a, t).e, l.convert(at, b, t).e
	}
	e := op.apply(x, y, t.signed)
	switch symbol {
	case "+", "-", "*", "/", "<<":
		if e != x && e != y || isConstant(e) {
			e = cut(e, t.width())
		}
	}
	if op.compares {
		t = intType
	}
	return scalar(t, e)
}

func (l *lowerer) pointerArithmetic(at cc.Node, symbol string, a, b value) value {
	if op := operators[symbol]; op.compares {
		return scalar(intType, op.apply(l.num(at, a), l.num(at, b), false))
	}
	if symbol == "+" && a.t.kind != pointerKind {
		a, b = b, a
	}
	if a.t.kind != pointerKind || symbol != "-" && (symbol != "+" || b.t.kind == pointerKind) {
		l.failf(at, "%s cannot be applied to %s and %s", symbol, a.t, b.t)
	}
	step := l.sizeOf(at, a.t.elem).e
	if b.t.kind == pointerKind {
		return scalar(longType, binary(lang.Div, binary(lang.Sub, l.num(at, a), l.num(at, b)), lang.Binary(lang.Max, step, one)))
	}
	if symbol == "-" {
		step = times(step, -1)
	}
	index := l.num(at, b)
	distance := binary(lang.Mul, index, step)
	// Bytes are left out, since programs do add the distance between two blocks, as after a realloc.
	if l.isStatic && distance != index && distance.Op == lang.Mul && !equals(step, -1) {
		distance.Value = lang.ScalesIndex
	}
	moved := addressOf(l.pointedTo(at, a).part(a.t.elem, distance))
	moved.to.isPunned = moved.to.isPunned || a.t.elem.kind == voidKind
	return moved
}

// stride is the size of what a pointer points to, where that must be a constant.
func (l *lowerer) stride(at cc.Node, pointer *ctype) int64 {
	if pointer.elem.isVariable() {
		l.refusef(at, "this use of a pointer to an array of variable length is not supported")
	}
	return l.sizeOf(at, pointer.elem).e.Value
}

package c

import (
	"math"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A float or a double is its bits, so it can be stored and passed on. Only constants are computed
// with. Any other opaque value, such as a vector, is refused wherever it is used.

var floatType = &ctype{kind: opaqueKind, name: doubleType.name, bytes: 4}

func floatingType(has func(cc.TypeSpecifierCase) bool) *ctype {
	bytes := int64(16)
	switch {
	case has(cc.TypeSpecifierFloat), has(cc.TypeSpecifierFloat32):
		bytes = 4
	case has(cc.TypeSpecifierFloat16), has(cc.TypeSpecifierBFloat16):
		bytes = 2
	case has(cc.TypeSpecifierDouble) && !has(cc.TypeSpecifierLong), has(cc.TypeSpecifierFloat64), has(cc.TypeSpecifierFloat32x):
		bytes = 8
	}
	if has(cc.TypeSpecifierComplex) {
		return &ctype{kind: opaqueKind, name: "a complex number", bytes: 2 * bytes, aligned: bytes}
	}
	return &ctype{kind: opaqueKind, name: doubleType.name, bytes: bytes}
}

// isFloat is true of float and double.
func (t *ctype) isFloat() bool {
	return t.kind == opaqueKind && t.name == doubleType.name && (t.bytes == 4 || t.bytes == 8)
}

// opaque refuses a value that the machine cannot compute. It stands as any number.
func (l *lowerer) opaque(at cc.Node, t *ctype) value {
	l.approximate(at, "%s is not supported", t.name)
	return scalar(t, l.anyValue(at))
}

func floatConstant(t *ctype, x float64) value {
	if t.bytes == 4 {
		return scalar(t, lang.Const(int64(math.Float32bits(float32(x)))))
	}
	return scalar(t, lang.Const(int64(math.Float64bits(x))))
}

// asFloat is ok for a constant integer, float or double.
func (v value) asFloat() (x float64, ok bool) {
	switch {
	case v.e == nil || !isConstant(v.e):
		return 0, false
	case v.t.isFloat() && v.t.bytes == 4:
		return float64(math.Float32frombits(uint32(v.e.Value))), true
	case v.t.isFloat():
		return math.Float64frombits(uint64(v.e.Value)), true
	case v.t.signed:
		return float64(v.e.Value), true
	}
	return float64(uint64(v.e.Value)), v.t.isInteger()
}

func (l *lowerer) floatLiteral(n *cc.PrimaryExpression) value {
	text, t := strings.ToLower(n.Token.SrcStr()), doubleType
	if strings.HasSuffix(text, "f") {
		text, t = text[:len(text)-1], floatType
	}
	x, err := strconv.ParseFloat(text, int(8*t.bytes))
	if err != nil {
		return l.opaque(n, &ctype{kind: opaqueKind, name: doubleType.name, bytes: 16})
	}
	return floatConstant(t, x)
}

// convertOpaque is convert where one of the two types is opaque.
func (l *lowerer) convertOpaque(at cc.Node, v value, t *ctype) value {
	switch x, isKnown := v.asFloat(); {
	case t.isFloat() && v.t.isFloat() && t.bytes == v.t.bytes:
		return scalar(t, v.e)
	case isKnown && t.isFloat():
		return floatConstant(t, x)
	case isKnown && t.kind == boolKind:
		return scalar(t, truthValue(x != 0).e)
	case isKnown && t.isInteger() && math.Abs(x) < math.MaxInt64:
		return number(t, int64(x))
	case t.kind == opaqueKind:
		return l.opaque(at, t)
	}
	return l.convert(at, scalar(longType, l.opaque(at, v.t).e), t)
}

// opaqueArithmetic applies a binary operator in an opaque type.
func (l *lowerer) opaqueArithmetic(at cc.Node, symbol string, t *ctype, a, b value) value {
	x, knowsA := l.convert(at, a, t).asFloat()
	y, knowsB := l.convert(at, b, t).asFloat()
	result, isArithmetic := map[string]float64{"+": x + y, "-": x - y, "*": x * y, "/": x / y}[symbol]
	holds, compares := map[string]bool{"==": x == y, "!=": x != y, "<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y}[symbol]
	switch {
	case knowsA && knowsB && isArithmetic:
		return floatConstant(t, result)
	case knowsA && knowsB && compares:
		return truthValue(holds)
	case compares:
		return scalar(intType, l.opaque(at, t).e)
	}
	return l.opaque(at, t)
}

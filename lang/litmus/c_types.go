package litmus

import (
	"slices"
	"strings"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A cType is an integer type or a pointer type. Qualifiers mean nothing to herd7: how an access is
// written says whether it is atomic.
type cType struct {
	width   lang.Width
	pointee *cType
	// isHuge marks a type of 128 bits. It is held in 64, which is exact while nothing computes with it.
	isHuge bool
}

// A cValue is what an expression gives.
type cValue struct {
	*lang.Expr
	t cType
}

var (
	cInt  = cType{width: types["int"]}
	cLong = cType{width: types["long"]}

	cQualifiers = []string{"const", "volatile", "_Atomic", "signed", "unsigned"}
	hugeTypes   = []string{"__int128_t", "__uint128_t", "__int128", "__uint128", "int128_t", "uint128_t"}
)

func (t cType) size() int64 { return int64(t.width.Bits / 8) }

// namedType looks up a type of one word.
func namedType(name string) (cType, bool) {
	if slices.Contains(hugeTypes, name) {
		return cType{width: lang.Width{Bits: 64, Signed: !strings.Contains(name, "u")}, isHuge: true}, true
	}
	if name == "atomic_uint" {
		name = "uint32_t"
	}
	width, ok := types[strings.TrimPrefix(name, "atomic_")]
	return cType{width: width}, ok
}

func (p *parser) atType() bool {
	_, named := namedType(p.Token.Text)
	return named || p.Is("void") || slices.Contains(cQualifiers, p.Token.Text)
}

// cType reads a type, with its stars.
func (p *parser) cType() cType {
	if !p.atType() {
		p.Fail(p.Token, "the type %s is not supported", p.Token)
	}
	t, isUnsigned := cInt, false
	for p.atType() {
		name := p.Take().Text
		if named, ok := namedType(name); ok && (name != "int" || t == cInt) {
			t = named
		}
		isUnsigned = isUnsigned || name == "unsigned"
	}
	if isUnsigned {
		t.width.Signed = false
	}
	for p.Accept("*") {
		t = cType{width: pointerType, pointee: new(t)}
		for slices.Contains(cQualifiers, p.Token.Text) {
			p.Next()
		}
	}
	return t
}

// commonType is the type in which C computes with two integers.
func commonType(a, b cType) cType {
	switch {
	case max(a.width.Bits, b.width.Bits) < 32:
		return cInt
	case a.width.Bits > b.width.Bits, a.width.Bits == b.width.Bits && !a.width.Signed:
		return cType{width: a.width}
	}
	return cType{width: b.width}
}

// convert gives a value another type.
func (f *function) convert(at scan.Token, v cValue, to cType) *lang.Expr {
	switch {
	case v.t.pointee != nil && to.width.Bits < 64:
		f.Fail(at, "a pointer does not fit in an integer of %d bits", to.width.Bits)
	case to.isHuge && !v.t.isHuge && !to.width.Signed && v.t.width.Signed && (v.Op != lang.Constant || v.Value < 0):
		f.Fail(at, "a value of more than 64 bits is not supported")
	case v.t.width == to.width:
		return v.Expr
	}
	return isa.Cut(v.Expr, to.width)
}

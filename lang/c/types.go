package c

import (
	"fmt"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A ctype is a C type, under the LP64 data model. Once made it does not change, though its record
// may be completed.
type ctype struct {
	kind kind
	name string // of a basic type
	qualifiers

	bytes   int64 // of a scalar
	signed  bool
	aligned int64 // in place of the natural alignment, or 0

	elem   *ctype // what is pointed to, an array's element, or a function's result
	length int64  // of an array, or unknownLength
	record *record

	// An array of variable length has its length as written, and its size once that is evaluated.
	lengthSource cc.ExpressionNode
	variableSize *lang.Expr

	params      []parameter
	variadic    bool // it takes more arguments than it names, or does not say
	hasEllipsis bool
}

type kind uint8

const (
	voidKind kind = iota
	boolKind
	intKind
	pointerKind
	arrayKind
	recordKind
	functionKind
	wideKind   // an integer of 128 bits
	opaqueKind // it can be declared, but not computed with
)

type qualifiers struct{ isConst, isVolatile, isAtomic bool }

const (
	unknownLength  = -1
	variableLength = -2
)

func integer(name string, bytes int64, signed bool) *ctype {
	return &ctype{kind: intKind, name: name, bytes: bytes, signed: signed}
}

var (
	voidType      = &ctype{kind: voidKind, name: "void", bytes: 1}
	boolType      = &ctype{kind: boolKind, name: "_Bool", bytes: 1}
	ucharType     = integer("unsigned char", 1, false)
	intType       = integer("int", 4, true)
	uintType      = integer("unsigned int", 4, false)
	longType      = integer("long", 8, true)
	ulongType     = integer("unsigned long", 8, false)
	longLongType  = integer("long long", 8, true)
	ulongLongType = integer("unsigned long long", 8, false)
	doubleType    = &ctype{kind: opaqueKind, name: "floating point", bytes: 8}
	voidPointer   = pointerTo(voidType)
)

func wideType(signed bool) *ctype {
	return &ctype{kind: wideKind, name: map[bool]string{true: "__int128", false: "unsigned __int128"}[signed], bytes: 16, signed: signed}
}

func pointerTo(t *ctype) *ctype { return &ctype{kind: pointerKind, bytes: 8, elem: t} }

func arrayOf(t *ctype, length int64) *ctype { return &ctype{kind: arrayKind, elem: t, length: length} }

func unsignedOfSize(bytes int64) *ctype { return integer("unsigned", bytes, false) }

// with adds qualifiers. Those of an array belong to its elements.
func (t *ctype) with(q qualifiers) *ctype {
	if q == (qualifiers{}) {
		return t
	}
	copied := *t
	if t.kind == arrayKind {
		copied.elem = t.elem.with(q)
	} else {
		copied.qualifiers = qualifiers{t.isConst || q.isConst, t.isVolatile || q.isVolatile, t.isAtomic || q.isAtomic}
	}
	return &copied
}

func (t *ctype) unqualified() *ctype {
	if t.qualifiers == (qualifiers{}) {
		return t
	}
	copied := *t
	copied.qualifiers = qualifiers{}
	return &copied
}

// alignedTo sets the alignment. If that is less than an array's elements need, it sets theirs too.
func (t *ctype) alignedTo(align int64) *ctype {
	if align == 0 || align == t.align() {
		return t
	}
	copied := *t
	copied.aligned = align
	if t.kind == arrayKind && align < t.elem.align() {
		copied.elem = t.elem.alignedTo(align)
	}
	return &copied
}

// isVariable reports whether the type is an array whose size is known only at run time.
func (t *ctype) isVariable() bool {
	return t.kind == arrayKind && (t.length == variableLength || t.elem.isVariable())
}

// hasPieces reports whether a value of the type is several numbers.
func (t *ctype) hasPieces() bool { return t.kind == recordKind || t.kind == wideKind }

func (t *ctype) isInteger() bool   { return t.kind == intKind || t.kind == boolKind }
func (t *ctype) isScalar() bool    { return t.isInteger() || t.kind == pointerKind }
func (t *ctype) isAggregate() bool { return t.kind == arrayKind || t.kind == recordKind }

func (t *ctype) isComplete() bool {
	switch t.kind {
	case arrayKind:
		return t.length >= 0 && !t.elem.isVariable()
	case recordKind:
		return t.record.complete
	}
	return true
}

func (t *ctype) size() int64 {
	switch t.kind {
	case arrayKind:
		return max(t.length, 0) * t.elem.size()
	case recordKind:
		return t.record.size
	case functionKind:
		return 1
	}
	return t.bytes
}

func (t *ctype) align() int64 {
	natural := max(t.bytes, 1)
	switch {
	case t.aligned > 0:
		return t.aligned
	case t.kind == arrayKind:
		natural = t.elem.align()
	case t.kind == recordKind && t.isAtomic && (fitsCell(t.size()) || t.size() == 16):
		natural = t.size()
	case t.kind == recordKind:
		natural = max(t.record.align, 1)
	}
	return natural
}

func fitsCell(size int64) bool { return size == 1 || size == 2 || size == 4 || size == 8 }

// width is how a register holds the type: extended to 64 bits.
func (t *ctype) width() lang.Width { return widthOf(t.size(), t.signed) }

func widthOf(bytes int64, signed bool) lang.Width {
	if bytes >= 8 {
		return lang.Width{}
	}
	return lang.Width{Bits: uint8(8 * bytes), Signed: signed}
}

func (t *ctype) promoted() *ctype {
	if t.isInteger() && t.bytes < 4 {
		return intType
	}
	return t.unqualified()
}

// commonType applies the usual arithmetic conversions.
func commonType(a, b *ctype) *ctype {
	a, b = a.promoted(), b.promoted()
	switch aIsOpaque, bIsOpaque := a.kind == opaqueKind, b.kind == opaqueKind; {
	case bIsOpaque && !aIsOpaque, aIsOpaque == bIsOpaque && a.bytes < b.bytes:
		return b
	case aIsOpaque, a.bytes > b.bytes:
		return a
	case a.kind == wideKind:
		return wideType(a.signed && b.signed)
	}
	choices := [2]*ctype{uintType, intType}
	if a.bytes == 8 {
		choices = [2]*ctype{ulongType, longType}
		if slices.ContainsFunc([]*ctype{a, b}, func(t *ctype) bool { return t.name == longLongType.name || t.name == ulongLongType.name }) {
			choices = [2]*ctype{ulongLongType, longLongType}
		}
	}
	if a.signed && b.signed {
		return choices[1]
	}
	return choices[0]
}

// sameType is C's compatibility, as _Generic uses it.
func sameType(a, b *ctype) bool {
	switch {
	case a.kind != b.kind || a.qualifiers != b.qualifiers:
		return false
	case a.kind == arrayKind && a.length != b.length && a.length >= 0 && b.length >= 0:
		return false
	case a.kind == functionKind && !a.variadic && !b.variadic &&
		!slices.EqualFunc(a.params, b.params, func(p, q parameter) bool { return sameType(p.t.unqualified(), q.t.unqualified()) }):
		return false
	case a.elem != nil:
		return sameType(a.elem, b.elem)
	}
	return a.name == b.name && a.bytes == b.bytes && a.record == b.record
}

func (t *ctype) String() string {
	switch t.kind {
	case pointerKind:
		return "pointer to " + t.elem.String()
	case arrayKind:
		return "array of " + t.elem.String()
	case functionKind:
		return "function"
	case recordKind:
		keyword := "struct"
		if t.record.isUnion {
			keyword = "union"
		}
		if t.record.name == "" {
			return keyword
		}
		return fmt.Sprintf("%s %s", keyword, t.record.name)
	}
	return t.name
}

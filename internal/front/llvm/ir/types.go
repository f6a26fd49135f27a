package ir

import (
	"math/bits"
	"strconv"
	"strings"
)

// A Kind is a sort of type.
type Kind uint8

// The kinds. Void stands too for labels, metadata and whatever else has no bits.
const (
	Void Kind = iota
	Integer
	Float
	Pointer
	Array
	Vector
	Struct
)

// A Type is a type, with its layout in memory.
type Type struct {
	Kind        Kind
	Bits        int // of an Integer, a Float or a Pointer
	Size, Align int64

	Len  int64 // of an Array or a Vector
	Elem *Type

	Fields  []*Type
	Offsets []int64

	depth int
}

// The types that instructions imply.
var (
	VoidType    = &Type{Align: 1}
	BoolType    = &Type{Kind: Integer, Bits: 1, Size: 1, Align: 1}
	PointerType = &Type{Kind: Pointer, Bits: 64, Size: 8, Align: 8}
)

// Member returns the type and the offset of a field or an element, or nil if there is none.
func (t *Type) Member(index int64) (member *Type, offset int64) {
	switch {
	case t.Elem != nil && 0 <= index && index < t.Len:
		return t.Elem, index * t.Elem.Size
	case 0 <= index && index < int64(len(t.Fields)):
		return t.Fields[index], t.Offsets[index]
	}
	return nil, 0
}

// Lane is the element of a vector, and any other type itself.
func (t *Type) Lane() *Type {
	if t.Kind == Vector {
		return t.Elem
	}
	return t
}

type namedType struct {
	start int
	t     *Type // nil until it is parsed
}

var floatBits = map[string]int{"half": 16, "bfloat": 16, "float": 32, "double": 64, "x86_fp80": 80, "fp128": 128, "ppc_fp128": 128}

func isVoidWord(word string) bool {
	return word == "void" || word == "label" || word == "metadata" || word == "token" || word == "opaque"
}

func integerBits(word string) (int, bool) {
	if len(word) < 2 || word[0] != 'i' || word[1] < '1' || word[1] > '9' {
		return 0, false
	}
	n, err := strconv.Atoi(word[1:])
	return n, err == nil && n <= 1<<23
}

func (t token) startsType() bool {
	if t.kind != wordToken {
		return t.kind == localToken
	}
	_, isInteger := integerBits(t.text)
	return isInteger || t.text == "ptr" || strings.Contains("[{<", t.text) || floatBits[t.text] != 0 || isVoidWord(t.text)
}

func (p *parser) parseType() *Type {
	defer p.descend()()
	first := p.token
	t := p.baseType()
	switch {
	case p.token.is("*"):
		p.failAt(p.token, "typed pointers are not supported: use LLVM 16 or later")
	case t.Size > MaxTypeSize:
		p.failAt(first, "this type is larger than the limit of %d bytes", int64(MaxTypeSize))
	case t.depth > MaxDepth:
		p.failAt(first, "types and constants nest deeper than the limit of %d", MaxDepth)
	}
	return t
}

func (p *parser) baseType() *Type {
	t := p.take()
	switch {
	case !t.startsType():
		p.failAt(t, "expected a type, not %s", t)
	case t.kind == localToken:
		return p.namedType(t)
	case t.is("ptr"):
		if p.accept("addrspace") {
			p.skip()
		}
		return PointerType
	case t.is("["):
		return p.sequence(Array, "]")
	case t.is("{"):
		return p.structure(false)
	case t.is("<") && p.token.is("{"):
		p.take()
		packed := p.structure(true)
		p.expect(">")
		return packed
	case t.is("<"):
		return p.sequence(Vector, ">")
	case isVoidWord(t.text):
		return VoidType
	case floatBits[t.text] != 0:
		size := powerOfTwo(int64(floatBits[t.text]) / 8)
		return &Type{Kind: Float, Bits: floatBits[t.text], Size: size, Align: size}
	}
	width, _ := integerBits(t.text)
	bytes := int64(width+7) / 8
	align := min(powerOfTwo(bytes), p.module.wideAlign)
	return &Type{Kind: Integer, Bits: width, Size: roundUp(bytes, align), Align: align}
}

// namedType parses a definition when it is first used. One that holds itself runs into MaxDepth.
func (p *parser) namedType(name token) *Type {
	named := p.module.types[name.text]
	if named == nil {
		p.failAt(name, "unknown type %%%s", name.text)
	}
	if named.t == nil {
		definition := p.module.parserAt(named.start)
		definition.depth = p.depth
		named.t = definition.parseType()
	}
	return named.t
}

func (p *parser) sequence(kind Kind, closing string) *Type {
	first := p.token
	length := p.count()
	p.expect("x")
	elem := p.parseType()
	p.expect(closing)
	if length > MaxTypeSize/max(elem.Size, 1) {
		p.failAt(first, "this type is larger than the limit of %d bytes", int64(MaxTypeSize))
	}
	if kind == Vector && (elem.Bits == 0 || length == 0) {
		p.failAt(first, "a vector holds one or more numbers or pointers")
	}
	t := &Type{Kind: kind, Len: length, Elem: elem, Size: length * elem.Size, Align: elem.Align, depth: elem.depth + 1}
	if kind == Vector {
		t.Size = powerOfTwo((length*int64(elem.Bits) + 7) / 8)
		t.Align = t.Size
	}
	return t
}

func (p *parser) structure(packed bool) *Type {
	var fields []*Type
	p.list("}", func() { fields = append(fields, p.parseType()) })
	return structOf(packed, fields...)
}

func structOf(packed bool, fields ...*Type) *Type {
	t := &Type{Kind: Struct, Fields: fields, Align: 1}
	for _, field := range fields {
		if !packed {
			t.Size = roundUp(t.Size, field.Align)
			t.Align = max(t.Align, field.Align)
		}
		t.Offsets = append(t.Offsets, t.Size)
		t.Size = min(t.Size+field.Size, MaxTypeSize+1)
		t.depth = max(t.depth, field.depth+1)
	}
	t.Size = roundUp(t.Size, t.Align)
	return t
}

func roundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }

// powerOfTwo returns the least one that is n or more.
func powerOfTwo(n int64) int64 { return 1 << bits.Len64(uint64(max(n, 1)-1)) }

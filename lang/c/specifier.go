package c

import (
	"math"
	"strings"

	"modernc.org/cc/v4"
)

// specifiers is what a declaration says before its declarators.
type specifiers struct {
	t                                            *ctype
	isTypedef, isExtern, isStatic, isThreadLocal bool
}

type attributes struct {
	packed  bool
	aligned int64
}

// A specifierList gathers specifiers, which come in any order.
type specifierList struct {
	specifiers
	qualifiers
	attributes
	words map[cc.TypeSpecifierCase]int
}

func (l *lowerer) declarationSpecifiers(n *cc.DeclarationSpecifiers) specifiers {
	list := specifierList{words: map[cc.TypeSpecifierCase]int{}}
	for ; n != nil; n = n.DeclarationSpecifiers {
		if storage := n.StorageClassSpecifier; storage != nil {
			list.isTypedef = list.isTypedef || storage.Case == cc.StorageClassSpecifierTypedef
			list.isExtern = list.isExtern || storage.Case == cc.StorageClassSpecifierExtern
			list.isStatic = list.isStatic || storage.Case == cc.StorageClassSpecifierStatic
			list.isThreadLocal = list.isThreadLocal || storage.Case == cc.StorageClassSpecifierThreadLocal
		}
		l.addSpecifier(&list, n.TypeSpecifier, n.TypeQualifier, n.AlignmentSpecifier, n.AttributeSpecifierList)
	}
	list.t = l.specifiedType(&list)
	return list.specifiers
}

func (l *lowerer) specifierQualifiers(n *cc.SpecifierQualifierList) *ctype {
	list := specifierList{words: map[cc.TypeSpecifierCase]int{}}
	for ; n != nil; n = n.SpecifierQualifierList {
		l.addSpecifier(&list, n.TypeSpecifier, n.TypeQualifier, n.AlignmentSpecifier, n.AttributeSpecifierList)
	}
	return l.specifiedType(&list)
}

func (l *lowerer) addSpecifier(
	list *specifierList, t *cc.TypeSpecifier, q *cc.TypeQualifier, align *cc.AlignmentSpecifier, extra *cc.AttributeSpecifierList,
) {
	l.addAttributes(&list.attributes, extra)
	switch {
	case q != nil:
		list.add(q)
		l.addAttributes(&list.attributes, q.AttributeSpecifierList)
	case align != nil && align.TypeName != nil:
		list.aligned = max(list.aligned, l.typeName(align.TypeName).align())
	case align != nil:
		list.aligned = max(list.aligned, l.alignment(align.ConstantExpression))
	case t != nil:
		if named := l.namedType(t); named != nil {
			list.t = named
		} else {
			list.words[t.Case]++
		}
	}
}

func (q *qualifiers) add(n *cc.TypeQualifier) {
	q.isConst = q.isConst || n.Case == cc.TypeQualifierConst
	q.isVolatile = q.isVolatile || n.Case == cc.TypeQualifierVolatile
	q.isAtomic = q.isAtomic || n.Case == cc.TypeQualifierAtomic
}

func (l *lowerer) addAttributes(to *attributes, list *cc.AttributeSpecifierList) {
	for ; list != nil && list.AttributeSpecifier != nil; list = list.AttributeSpecifierList {
		for values := list.AttributeSpecifier.AttributeValueList; values != nil; values = values.AttributeValueList {
			switch v := values.AttributeValue; {
			case v == nil:
			case strings.Trim(v.Token.SrcStr(), "_") == "packed":
				to.packed = true
			case strings.Trim(v.Token.SrcStr(), "_") != "aligned":
			case v.ArgumentExpressionList == nil:
				to.aligned = max(to.aligned, 16)
			default:
				to.aligned = max(to.aligned, l.alignment(v.ArgumentExpressionList.AssignmentExpression))
			}
		}
	}
}

func (l *lowerer) alignment(n cc.ExpressionNode) int64 {
	const largest = 1 << 16
	align := l.constant(n)
	if align < 0 || align > largest || align&(align-1) != 0 {
		l.failf(n, "an alignment must be a power of two up to %d", largest)
	}
	return align
}

func (t *ctype) alignedTo(align int64) *ctype {
	if align <= t.aligned {
		return t
	}
	copied := *t
	copied.aligned = align
	return &copied
}

// namedType returns nil for a keyword that combines with others, such as "long".
func (l *lowerer) namedType(n *cc.TypeSpecifier) *ctype {
	switch n.Case {
	case cc.TypeSpecifierStructOrUnion:
		return l.recordType(n.StructOrUnionSpecifier)
	case cc.TypeSpecifierEnum:
		return l.enumType(n.EnumSpecifier)
	case cc.TypeSpecifierTypeName:
		s := l.scope.lookUp(n.Token.SrcStr())
		if s == nil || s.class != typeName {
			l.failf(n, "%s is not a type", n.Token.SrcStr())
		}
		return s.t
	case cc.TypeSpecifierTypeofExpr:
		return l.typeOf(n.ExpressionList)
	case cc.TypeSpecifierTypeofType:
		return l.typeName(n.TypeName)
	case cc.TypeSpecifierAtomic:
		return l.typeName(n.AtomicTypeSpecifier.TypeName).with(qualifiers{isAtomic: true})
	}
	return nil
}

func (l *lowerer) specifiedType(list *specifierList) *ctype {
	t := list.t
	if t == nil {
		t = l.basicType(list.words)
	}
	return t.with(list.qualifiers).alignedTo(list.aligned)
}

func (l *lowerer) basicType(words map[cc.TypeSpecifierCase]int) *ctype {
	has := func(word cc.TypeSpecifierCase) bool { return words[word] > 0 }
	sized := func(name string, bytes int64) *ctype {
		if has(cc.TypeSpecifierUnsigned) {
			return integer("unsigned "+name, bytes, false)
		}
		return integer(name, bytes, true)
	}
	integerWords := 0
	for _, word := range []cc.TypeSpecifierCase{
		cc.TypeSpecifierChar, cc.TypeSpecifierShort, cc.TypeSpecifierInt, cc.TypeSpecifierLong, cc.TypeSpecifierSigned, cc.TypeSpecifierUnsigned,
	} {
		integerWords += min(words[word], 1)
	}
	switch {
	case has(cc.TypeSpecifierVoid):
		return voidType
	case has(cc.TypeSpecifierBool):
		return boolType
	case has(cc.TypeSpecifierInt128), has(cc.TypeSpecifierUint128):
		return &ctype{kind: opaqueKind, name: "a 128-bit integer", bytes: 16}
	case has(cc.TypeSpecifierFloat):
		return &ctype{kind: opaqueKind, name: doubleType.name, bytes: 4}
	case integerWords < len(words) && has(cc.TypeSpecifierLong):
		return &ctype{kind: opaqueKind, name: doubleType.name, bytes: 16}
	case integerWords < len(words):
		return doubleType
	case has(cc.TypeSpecifierChar) && len(words) == 1:
		return l.charType()
	case has(cc.TypeSpecifierChar) && has(cc.TypeSpecifierSigned):
		return integer("signed char", 1, true)
	case has(cc.TypeSpecifierChar):
		return ucharType
	case has(cc.TypeSpecifierShort):
		return sized("short", 2)
	case words[cc.TypeSpecifierLong] > 1:
		return sized("long long", 8)
	case has(cc.TypeSpecifierLong):
		return sized("long", 8)
	}
	return sized("int", 4)
}

func (l *lowerer) charType() *ctype { return integer("char", 1, !l.target.unsignedChar) }

func (l *lowerer) recordType(n *cc.StructOrUnionSpecifier) *ctype {
	tag, defines := n.Token.SrcStr(), n.Case == cc.StructOrUnionSpecifierDef
	t := l.scope.lookUpTag(tag)
	if defines {
		t = l.scope.tags[tag]
	}
	if t == nil || tag == "" {
		t = &ctype{kind: recordKind, record: &record{name: tag, isUnion: n.StructOrUnion.Case == cc.StructOrUnionUnion}}
		l.scope.declareTag(tag, t)
	}
	if t.kind != recordKind {
		l.failf(n, "%s is an enum", tag)
	}
	if !defines {
		return t
	}
	var members []member
	for list := n.StructDeclarationList; list != nil; list = list.StructDeclarationList {
		members = append(members, l.members(list.StructDeclaration)...)
	}
	var extra attributes
	l.addAttributes(&extra, n.AttributeSpecifierList)
	l.addAttributes(&extra, n.AttributeSpecifierList2)
	for _, m := range members {
		if m.isBitField && extra.packed {
			l.failf(n, "bit-fields in a packed struct are not supported")
		}
	}
	if t.record.complete {
		l.failf(n, "%s is defined twice", t)
	}
	t.record.layOut(members, extra)
	return l.checkSize(n, t)
}

func (l *lowerer) members(n *cc.StructDeclaration) (members []member) {
	if n.Case == cc.StructDeclarationAssert {
		l.staticAssert(n.StaticAssertDeclaration)
		return nil
	}
	base := l.specifierQualifiers(n.SpecifierQualifierList)
	var extra attributes
	l.addAttributes(&extra, n.AttributeSpecifierList)
	if n.StructDeclaratorList == nil && base.kind == recordKind && base.record.name == "" {
		return []member{{field: field{t: base}}}
	}
	for list := n.StructDeclaratorList; list != nil; list = list.StructDeclaratorList {
		d := l.declarator(list.StructDeclarator.Declarator, base)
		m := member{field: field{name: d.name, t: d.t.alignedTo(max(extra.aligned, base.aligned))}}
		if isFlexible := d.t.kind == arrayKind && d.t.length == unknownLength; !d.t.isComplete() && !isFlexible {
			l.failf(list, "the member %s has no fixed size", d.name)
		}
		if width := list.StructDeclarator.ConstantExpression; width != nil {
			m.isBitField, m.bits.width = true, l.constant(width)
			if !d.t.isInteger() || m.bits.width < 0 || m.bits.width > 8*d.t.size() || m.bits.width == 0 && d.name != "" {
				l.failf(list, "%s cannot be a bit-field of width %d", d.t, m.bits.width)
			}
		}
		members = append(members, m)
	}
	return members
}

// enumType follows GCC: an enum is unsigned unless a value is negative.
func (l *lowerer) enumType(n *cc.EnumSpecifier) *ctype {
	tag := n.Token2.SrcStr()
	if n.Case != cc.EnumSpecifierDef {
		if t := l.scope.lookUpTag(tag); t != nil {
			return t
		}
		return uintType
	}
	var next, least, most int64
	for list := n.EnumeratorList; list != nil; list = list.EnumeratorList {
		if e := list.Enumerator.ConstantExpression; e != nil {
			next = l.constant(e)
		}
		t := intType
		if next > math.MaxUint32 || next < math.MinInt32 {
			t = longType
		} else if next > math.MaxInt32 {
			t = uintType
		}
		l.scope.declare(&symbol{name: list.Enumerator.Token.SrcStr(), class: enumerator, t: t, constant: number(t, next).e, at: list})
		least, most, next = min(least, next), max(most, next), next+1
	}
	t := longType
	switch {
	case n.EnumTypeSpecifier != nil:
		t = l.specifierQualifiers(n.EnumTypeSpecifier.SpecifierQualifierList)
	case least >= 0 && most <= math.MaxUint32:
		t = uintType
	case least >= 0:
		t = ulongType
	case least >= math.MinInt32 && most <= math.MaxInt32:
		t = intType
	}
	l.scope.declareTag(tag, t)
	return t
}

func (l *lowerer) staticAssert(n *cc.StaticAssertDeclaration) {
	if l.constant(n.ConstantExpression) == 0 {
		l.failf(n, "this static assertion is false")
	}
}

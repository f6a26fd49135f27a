package c

import (
	"math"

	"modernc.org/cc/v4"
)

func (l *lowerer) recordType(n *cc.StructOrUnionSpecifier) *ctype {
	tag, defines := n.Token.SrcStr(), n.Case == cc.StructOrUnionSpecifierDef
	t := l.scope.lookUpTag(tag)
	if defines {
		t = l.scope.tags[tag]
	}
	if t == nil || tag == "" {
		t = &ctype{kind: recordKind, record: &record{name: tag, isUnion: n.StructOrUnion.Case == cc.StructOrUnionUnion}}
		home := l.scope
		for !defines && home.isPrototype { // the declaration that first named it may not have been parsed
			home = home.outer
		}
		home.declareTag(tag, t)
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
	if t.record.complete {
		l.failf(n, "%s is defined twice", t)
	}
	keyword := l.span(n.StructOrUnion).last
	extra := l.attributesOfBody(keyword, n)
	t.record.isTransparent = extra.transparent
	t.record.layOut(members, extra, l.packing[keyword])
	if extra.unsupported != "" {
		l.refusef(n, "the attribute %s is not supported", extra.unsupported)
	}
	return l.checkSize(n, t)
}

// attributesOfBody gathers those after the keyword of a struct, a union or an enum, and after its brace.
func (l *lowerer) attributesOfBody(keyword int, n cc.Node) (extra attributes) {
	l.addAttributes(&extra, keyword+1)
	l.addAttributes(&extra, l.span(n).last+1)
	return extra
}

func (l *lowerer) members(n *cc.StructDeclaration) (members []member) {
	if n.Case == cc.StructDeclarationAssert {
		l.staticAssert(n.StaticAssertDeclaration)
		return nil
	}
	spec := l.specifierQualifiers(n.SpecifierQualifierList)
	if n.StructDeclaratorList == nil && spec.t.kind == recordKind && spec.t.record.name == "" {
		return []member{{field: field{t: spec.t}, attributes: spec.attributes}}
	}
	for list := n.StructDeclaratorList; list != nil; list = list.StructDeclaratorList {
		d := l.declared(spec, list.StructDeclarator.Declarator, list.StructDeclarator)
		m := member{field: field{name: d.name, t: d.t}, attributes: d.attributes}
		if d.t.isVariable() {
			l.refusef(list, "a member of variable length is not supported")
		}
		if isFlexible := d.t.kind == arrayKind && d.t.length == unknownLength; !d.t.isComplete() && !isFlexible {
			l.failf(list, "the member %s has no fixed size", d.name)
		}
		if width := list.StructDeclarator.ConstantExpression; width != nil {
			m.isBitField, m.bits.width = true, l.constant(width)
			if !d.t.isInteger() && d.t.kind != wideKind || m.bits.width < 0 || m.bits.width > 8*d.t.size() || m.bits.width == 0 && d.name != "" {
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
	choices := []*ctype{uintType, intType, ulongType, longType}
	if l.attributesOfBody(l.span(n.Token).last, n).packed {
		choices = append([]*ctype{ucharType, integer("signed char", 1, true), integer("unsigned short", 2, false), integer("short", 2, true)}, choices...)
	}
	for choices[0].signed != (least < 0) || choices[0].width().Cut(least) != least || choices[0].width().Cut(most) != most {
		choices = choices[1:]
	}
	t := choices[0]
	if n.EnumTypeSpecifier != nil {
		t = l.specifierQualifiers(n.EnumTypeSpecifier.SpecifierQualifierList).t
	}
	l.scope.declareTag(tag, t)
	return t
}

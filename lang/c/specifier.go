package c

import (
	"strings"

	"modernc.org/cc/v4"
)

// specifiers is what a declaration says before its declarators.
type specifiers struct {
	t                                                                  *ctype
	isTypedef, isExtern, isStatic, isThreadLocal, isInline, isRegister bool
	attributes                                                         // which belong to each declarator
}

// A specifierList gathers specifiers, which come in any order.
type specifierList struct {
	specifiers
	qualifiers
	words map[cc.TypeSpecifierCase]int
}

func (l *lowerer) declarationSpecifiers(n *cc.DeclarationSpecifiers) specifiers {
	list := specifierList{words: map[cc.TypeSpecifierCase]int{}}
	if n != nil {
		l.addAttributesAmong(&list.attributes, l.span(n))
	}
	for ; n != nil; n = n.DeclarationSpecifiers {
		if storage := n.StorageClassSpecifier; storage != nil {
			list.isTypedef = list.isTypedef || storage.Case == cc.StorageClassSpecifierTypedef
			list.isExtern = list.isExtern || storage.Case == cc.StorageClassSpecifierExtern
			list.isStatic = list.isStatic || storage.Case == cc.StorageClassSpecifierStatic
			list.isRegister = list.isRegister || storage.Case == cc.StorageClassSpecifierRegister
			list.isThreadLocal = list.isThreadLocal || storage.Case == cc.StorageClassSpecifierThreadLocal
		}
		list.isInline = list.isInline || n.FunctionSpecifier != nil
		l.addSpecifier(&list, n.TypeSpecifier, n.TypeQualifier, n.AlignmentSpecifier)
	}
	return l.specified(&list)
}

func (l *lowerer) specifierQualifiers(n *cc.SpecifierQualifierList) specifiers {
	list := specifierList{words: map[cc.TypeSpecifierCase]int{}}
	if n != nil {
		l.addAttributesAmong(&list.attributes, l.span(n))
	}
	for ; n != nil; n = n.SpecifierQualifierList {
		l.addSpecifier(&list, n.TypeSpecifier, n.TypeQualifier, n.AlignmentSpecifier)
	}
	return l.specified(&list)
}

func (l *lowerer) addSpecifier(list *specifierList, t *cc.TypeSpecifier, q *cc.TypeQualifier, align *cc.AlignmentSpecifier) {
	switch {
	case q != nil:
		list.add(q)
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
	case cc.TypeSpecifierTypeofExpr, cc.TypeSpecifierTypeofType:
		return l.typeOfSpecifier(n)
	case cc.TypeSpecifierAtomic:
		return l.typeName(n.AtomicTypeSpecifier.TypeName).with(qualifiers{isAtomic: true})
	}
	return nil
}

func (l *lowerer) typeOfSpecifier(n *cc.TypeSpecifier) (t *ctype) {
	sizeof, _ := n.ExpressionList.(*cc.UnaryExpression)
	switch {
	case n.TypeName != nil:
		t = l.typeName(n.TypeName)
	case sizeof != nil && sizeof.TypeName != nil && l.list[l.span(sizeof.Token).last].text == "(": // as the feeder wraps it
		t = l.typeName(sizeof.TypeName)
	default:
		t = l.typeOf(n.ExpressionList)
	}
	if strings.Contains(l.list[l.span(n.Token).last].text, "unqual") {
		return t.unqualified()
	}
	return t
}

func (l *lowerer) specified(list *specifierList) specifiers {
	if list.t == nil {
		list.t = l.basicType(list.words)
	}
	list.t = list.t.with(list.qualifiers)
	return list.specifiers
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
		return wideType(!has(cc.TypeSpecifierUnsigned) && !has(cc.TypeSpecifierUint128))
	case integerWords < len(words):
		return floatingType(has)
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

func (l *lowerer) staticAssert(n *cc.StaticAssertDeclaration) {
	if l.constant(n.ConstantExpression) == 0 {
		l.failf(n, "this static assertion is false")
	}
}

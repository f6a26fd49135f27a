package c

import (
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// maxTypeSize keeps sums and products of sizes within 64 bits.
const maxTypeSize = 1 << 30

// A declared is a name with its type.
type declared struct {
	name string
	t    *ctype
	attributes
}

type parameter struct {
	declared
	at cc.Node
}

// declared applies a declarator, and the attributes in and after it, which lie within whole.
func (l *lowerer) declared(spec specifiers, n *cc.Declarator, whole cc.Node) declared {
	extra := spec.attributes
	l.addAttributesAmong(&extra, l.span(whole))
	d := l.declarator(n, resized(spec.t, extra))
	d.attributes = extra
	return d
}

var modeSizes = map[string]int64{"QI": 1, "byte": 1, "HI": 2, "SI": 4, "DI": 8, "word": 8, "pointer": 8, "unwind_word": 8}

// resized applies the attributes that make another type of a basic one.
func resized(t *ctype, extra attributes) *ctype {
	switch size := modeSizes[extra.mode]; {
	case extra.vector < 0:
		return &ctype{kind: opaqueKind, name: "a vector", bytes: -extra.vector * t.size()}
	case extra.vector > 0:
		return &ctype{kind: opaqueKind, name: "a vector", bytes: extra.vector}
	case extra.mode == "":
		return t
	case extra.mode == "TI":
		return wideType(t.signed).with(t.qualifiers)
	case size > 0 && t.isInteger():
		name := map[int64]string{1: "char", 2: "short", 4: "int", 8: "long"}[size]
		if !t.signed {
			name = "unsigned " + name
		}
		return integer(name, size, t.signed).with(t.qualifiers)
	}
	return &ctype{kind: opaqueKind, name: "the attribute mode(" + extra.mode + ")", bytes: 16}
}

func (l *lowerer) declarator(n *cc.Declarator, base *ctype) declared {
	d := declared{t: base}
	for n != nil {
		d.t = l.pointers(n.Pointer, d.t)
		direct := n.DirectDeclarator
		for n = nil; direct != nil; direct = direct.DirectDeclarator {
			switch direct.Case {
			case cc.DirectDeclaratorIdent:
				d.name = direct.Token.SrcStr()
			case cc.DirectDeclaratorDecl:
				n = direct.Declarator
			case cc.DirectDeclaratorFuncParam:
				d.t = l.functionType(direct.ParameterTypeList, d.t)
			case cc.DirectDeclaratorFuncIdent:
				d.t = l.oldFunctionType(direct.IdentifierList, d.t)
			default:
				d.t = l.arrayType(direct, direct.AssignmentExpression, d.t)
			}
		}
	}
	return d
}

func (l *lowerer) typeName(n *cc.TypeName) *ctype {
	spec := l.specifierQualifiers(n.SpecifierQualifierList)
	return l.abstractDeclarator(n.AbstractDeclarator, resized(spec.t, spec.attributes).alignedTo(spec.aligned))
}

func (l *lowerer) abstractDeclarator(n *cc.AbstractDeclarator, t *ctype) *ctype {
	for n != nil {
		t = l.pointers(n.Pointer, t)
		direct := n.DirectAbstractDeclarator
		for n = nil; direct != nil; direct = direct.DirectAbstractDeclarator {
			switch direct.Case {
			case cc.DirectAbstractDeclaratorDecl:
				n = direct.AbstractDeclarator
			case cc.DirectAbstractDeclaratorFunc:
				t = l.functionType(direct.ParameterTypeList, t)
			default:
				t = l.arrayType(direct, direct.AssignmentExpression, t)
			}
		}
	}
	return t
}

func (l *lowerer) pointers(n *cc.Pointer, t *ctype) *ctype {
	for ; n != nil; n = n.Pointer {
		var q qualifiers
		for list := n.TypeQualifiers; list != nil; list = list.TypeQualifiers {
			if list.TypeQualifier != nil {
				q.add(list.TypeQualifier)
			}
		}
		t = pointerTo(t).with(q)
	}
	return t
}

func (l *lowerer) arrayType(at cc.Node, length cc.ExpressionNode, elem *ctype) *ctype {
	if !elem.isComplete() && !elem.isVariable() {
		l.failf(at, "the elements of this array have no fixed size")
	}
	if length == nil {
		return arrayOf(elem, unknownLength)
	}
	n, ok := l.tryConstant(length)
	switch {
	case !ok, elem.isVariable():
		return &ctype{kind: arrayKind, elem: elem, length: variableLength, lengthSource: length}
	case n < 0 || n > maxTypeSize:
		l.failf(length, "an array's length must be from 0 to %d, and this is %d", maxTypeSize, n)
	}
	return l.checkSize(at, arrayOf(elem, n))
}

func (l *lowerer) checkSize(at cc.Node, t *ctype) *ctype {
	if t.size() > maxTypeSize {
		l.failf(at, "this type is larger than the limit of %d bytes", maxTypeSize)
	}
	return t
}

func (l *lowerer) functionType(n *cc.ParameterTypeList, result *ctype) *ctype {
	t := &ctype{kind: functionKind, elem: result.unqualified(), variadic: n == nil || n.Case == cc.ParameterTypeListVar}
	if n == nil {
		return t
	}
	t.hasEllipsis = t.variadic
	defer l.enterScope()()
	l.scope.isPrototype = true
	for list := n.ParameterList; list != nil; list = list.ParameterList {
		declaration := list.ParameterDeclaration
		base := l.declarationSpecifiers(declaration.DeclarationSpecifiers).t
		p := parameter{l.declarator(declaration.Declarator, l.abstractDeclarator(declaration.AbstractDeclarator, base)), declaration}
		if p.t.kind == voidKind {
			continue
		}
		p.t = p.t.asParameter()
		// A later parameter may name this one, in the length of an array.
		l.scope.declare(&symbol{name: p.name, class: local, t: p.t, base: unknownAddress, at: declaration})
		t.params = append(t.params, p)
	}
	return t
}

func (t *ctype) asParameter() *ctype {
	switch t.kind {
	case arrayKind:
		return pointerTo(t.elem)
	case functionKind:
		return pointerTo(t)
	}
	return t
}

// oldFunctionType is for parameters that are only named, as before C89. They are ints until typeOldParameters.
func (l *lowerer) oldFunctionType(names *cc.IdentifierList, result *ctype) *ctype {
	t := &ctype{kind: functionKind, elem: result.unqualified()}
	for ; names != nil; names = names.IdentifierList {
		t.params = append(t.params, parameter{declared{name: names.Token2.SrcStr(), t: intType}, names})
	}
	return t
}

func (l *lowerer) typeOldParameters(t *ctype, list *cc.DeclarationList) {
	for ; list != nil; list = list.DeclarationList {
		spec := l.declarationSpecifiers(list.Declaration.DeclarationSpecifiers)
		for each := list.Declaration.InitDeclaratorList; each != nil; each = each.InitDeclaratorList {
			d := l.declarator(each.InitDeclarator.Declarator, spec.t)
			i := slices.IndexFunc(t.params, func(p parameter) bool { return p.name == d.name })
			if i < 0 {
				l.failf(each, "%s is not a parameter", d.name)
			}
			t.params[i].t = d.t.asParameter()
		}
	}
}

// withSizes evaluates the lengths of the variable arrays in a type, where it is declared.
func (l *lowerer) withSizes(at cc.Node, t *ctype) *ctype {
	if t.kind != arrayKind && t.kind != pointerKind || t.variableSize != nil || l.dry > 0 || l.scope == l.fileScope {
		return t
	}
	elem := l.withSizes(at, t.elem)
	if elem == t.elem && t.lengthSource == nil {
		return t
	}
	sized := *t
	sized.elem = elem
	if t.lengthSource != nil {
		sized.variableSize = l.snapshot(at, binary(lang.Mul, l.number(t.lengthSource), l.sizeOf(at, elem).e))
	}
	return &sized
}

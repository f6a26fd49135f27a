package c

import "modernc.org/cc/v4"

// maxTypeSize keeps sums and products of sizes within 64 bits.
const maxTypeSize = 1 << 30

// A declared is a name with its type.
type declared struct {
	name string
	t    *ctype
	// length is that of an array, if it is not a constant.
	length cc.ExpressionNode
}

type parameter struct {
	declared
	at cc.Node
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
				l.failf(direct.IdentifierList, "%s is not a type, and parameters without types are not supported", l.list[l.span(direct.IdentifierList).first].text)
			default:
				d.t, d.length = l.arrayType(direct, direct.AssignmentExpression, d.t), direct.AssignmentExpression
			}
		}
	}
	return d
}

func (l *lowerer) typeName(n *cc.TypeName) *ctype {
	return l.abstractDeclarator(n.AbstractDeclarator, l.specifierQualifiers(n.SpecifierQualifierList))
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
	if !elem.isComplete() {
		l.failf(at, "the elements of this array have no fixed size")
	}
	if length == nil {
		return arrayOf(elem, unknownLength)
	}
	n, ok := l.tryConstant(length)
	switch {
	case !ok:
		return arrayOf(elem, variableLength)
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
	defer l.enterScope()()
	for list := n.ParameterList; list != nil; list = list.ParameterList {
		declaration := list.ParameterDeclaration
		base := l.declarationSpecifiers(declaration.DeclarationSpecifiers).t
		p := parameter{l.declarator(declaration.Declarator, l.abstractDeclarator(declaration.AbstractDeclarator, base)), declaration}
		switch p.t.kind {
		case voidKind:
			continue
		case arrayKind:
			p.t = pointerTo(p.t.elem)
		case functionKind:
			p.t = pointerTo(p.t)
		}
		// A later parameter may name this one, in the length of an array.
		l.scope.declare(&symbol{name: p.name, class: local, t: p.t, base: unknownAddress, at: declaration})
		t.params = append(t.params, p)
	}
	return t
}

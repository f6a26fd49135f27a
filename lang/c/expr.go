package c

import (
	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/lang"
)

// unwrap looks through brackets.
func unwrap(n cc.ExpressionNode) cc.ExpressionNode {
	for {
		switch e := n.(type) {
		case *cc.ConstantExpression:
			n = e.ConditionalExpression
		case *cc.PrimaryExpression:
			if e.Case != cc.PrimaryExpressionExpr {
				return n
			}
			n = e.ExpressionList
		default:
			return n
		}
	}
}

func (l *lowerer) value(n cc.ExpressionNode) value {
	return l.splittable(n, func() value {
		start := l.here()
		p, v := l.operand(n)
		if p != nil {
			v = l.load(unwrap(n), l.wrapLoad(n, *p))
		}
		l.wrapOperand(n, start, v, p != nil && p.bits.width > 0)
		return v
	})
}

func (l *lowerer) place(n cc.ExpressionNode) place {
	p, _ := l.operand(n)
	if p == nil {
		l.failf(n, "%s is not an object", l.spell(n))
	}
	p.fixed = nil
	return *p
}

// operand lowers an expression to a place, which is not read yet, or else to a value.
func (l *lowerer) operand(n cc.ExpressionNode) (*place, value) {
	n = unwrap(n)
	defer l.descend(n)()
	switch n := n.(type) {
	case *cc.PrimaryExpression:
		return l.primary(n)
	case *cc.PostfixExpression:
		return l.postfix(n)
	case *cc.UnaryExpression:
		if n.Case == cc.UnaryExpressionDeref {
			return new(l.pointedTo(n.CastExpression, l.value(n.CastExpression))), nothing
		}
		return nil, l.unary(n)
	case *cc.CastExpression:
		return nil, l.cast(n)
	case *cc.AssignmentExpression:
		return nil, l.assignment(n)
	case *cc.ConditionalExpression:
		return nil, l.conditional(n)
	case *cc.LogicalAndExpression:
		return nil, l.logical(n, lang.LogicalAnd, n.LogicalAndExpression, n.InclusiveOrExpression)
	case *cc.LogicalOrExpression:
		return nil, l.logical(n, lang.LogicalOr, n.LogicalOrExpression, n.LogicalAndExpression)
	case *cc.ExpressionList:
		return nil, l.sequence(n)
	}
	symbol, left, right := binaryParts(n)
	if left == nil {
		l.refusef(n, "this kind of expression is not supported")
	}
	a := l.value(left)
	return nil, l.arithmetic(n, symbol.SrcStr(), a, l.value(right))
}

func binaryParts(n cc.ExpressionNode) (symbol cc.Token, left, right cc.ExpressionNode) {
	switch n := n.(type) {
	case *cc.MultiplicativeExpression:
		return n.Token, n.MultiplicativeExpression, n.CastExpression
	case *cc.AdditiveExpression:
		return n.Token, n.AdditiveExpression, n.MultiplicativeExpression
	case *cc.ShiftExpression:
		return n.Token, n.ShiftExpression, n.AdditiveExpression
	case *cc.RelationalExpression:
		return n.Token, n.RelationalExpression, n.ShiftExpression
	case *cc.EqualityExpression:
		return n.Token, n.EqualityExpression, n.RelationalExpression
	case *cc.AndExpression:
		return n.Token, n.AndExpression, n.EqualityExpression
	case *cc.ExclusiveOrExpression:
		return n.Token, n.ExclusiveOrExpression, n.AndExpression
	case *cc.InclusiveOrExpression:
		return n.Token, n.InclusiveOrExpression, n.ExclusiveOrExpression
	}
	return symbol, nil, nil
}

func (l *lowerer) primary(n *cc.PrimaryExpression) (*place, value) {
	switch n.Case {
	case cc.PrimaryExpressionIdent:
		return l.identifier(n)
	case cc.PrimaryExpressionInt:
		return nil, l.integerLiteral(n)
	case cc.PrimaryExpressionFloat:
		return nil, l.floatLiteral(n)
	case cc.PrimaryExpressionChar:
		return nil, l.characterLiteral(n)
	case cc.PrimaryExpressionString:
		return new(l.stringAt(n, l.unquote(n.Token))), nothing
	case cc.PrimaryExpressionStmt:
		return nil, l.statementExpression(n.CompoundStatement)
	case cc.PrimaryExpressionGeneric:
		return l.operand(l.selected(n.GenericSelection))
	}
	l.refusef(n, "wide characters are not supported")
	return nil, nothing
}

func (l *lowerer) identifier(n *cc.PrimaryExpression) (*place, value) {
	name := n.Token.SrcStr()
	s := l.scope.lookUp(name)
	if s == nil || s.class == function && !l.definition(s).isDefined {
		if p, ok := l.runtimeFunction(n, name); ok {
			return &p, nothing
		}
	}
	switch {
	case s == nil && name == "__func__":
		return new(l.stringAt(n, []byte(l.fn.proc.Name))), nothing
	case s == nil && l.isBuiltin(name):
		return new(memoryAt(unknownFunction, l.functionAddress(n, &symbol{name: name}))), nothing
	case s == nil && name[0] == '_': // the compiler's own, such as a constant of its intrinsics
		l.refusef(n, "unknown name %s", name)
	case s == nil:
		l.failf(n, "unknown name %s%s", name, source.Suggest(name, l.scope.visibleNames()))
	case s.class == typeName:
		l.failf(n, "%s is a type", name)
	case s.class == enumerator:
		return nil, scalar(s.t, s.constant)
	case s.class == function:
		return new(memoryAt(s.t, l.functionAddress(n, s))), nothing
	case s.class == static:
		p := l.staticPlace(n, s)
		p.object = name
		return &p, nothing
	}
	p := l.placeOf(s)
	if s.constant != nil {
		p.fixed = &[]piece{{s.t.cells()[0], s.constant}}
	}
	p.object = l.fn.proc.Name + " " + name
	return &p, nothing
}

func (l *lowerer) selected(n *cc.GenericSelection) (chosen cc.ExpressionNode) {
	var t *ctype
	l.dryly(func() { t = l.value(n.AssignmentExpression).t })
	for list := n.GenericAssociationList; list != nil; list = list.GenericAssociationList {
		if option := list.GenericAssociation; option.TypeName == nil {
			chosen = option.AssignmentExpression
		} else if sameType(t, l.typeName(option.TypeName)) {
			return option.AssignmentExpression
		}
	}
	if chosen == nil {
		l.failf(n, "this _Generic has no case for %s", t)
	}
	return chosen
}

func (l *lowerer) postfix(n *cc.PostfixExpression) (*place, value) {
	switch inner := n.PostfixExpression; n.Case {
	case cc.PostfixExpressionIndex:
		a := l.value(inner)
		i := l.value(n.ExpressionList)
		if a.t.kind != pointerKind && i.t.kind != pointerKind {
			l.failf(n, "expected an array or a pointer, and %s is %s", l.spell(inner), a.t)
		}
		return new(l.pointedTo(n, l.arithmetic(n, "+", a, i))), nothing
	case cc.PostfixExpressionCall:
		return nil, l.call(n)
	case cc.PostfixExpressionPSelect:
		return new(l.member(n, l.pointedTo(inner, l.value(inner)))), nothing
	case cc.PostfixExpressionSelect:
		p, v := l.operand(inner)
		if p == nil || p.t.isAtomic {
			if p != nil {
				l.failf(n, "a member of an atomic struct cannot be used by itself: load the struct first")
			}
			l.memberPath(n, v.t, n.Token2.SrcStr())
			p = new(l.placeOf(l.newLocal(declared{t: v.t}, inner, false)))
			l.fill(inner, *p, v.pieces)
		}
		return new(l.member(n, *p)), nothing
	case cc.PostfixExpressionInc, cc.PostfixExpressionDec:
		old, _ := l.modify(n, l.place(inner), n.Token.SrcStr()[:1], number(intType, 1))
		return nil, old
	}
	return new(l.compoundLiteral(n)), nothing
}

func (l *lowerer) member(n *cc.PostfixExpression, p place) place {
	for _, index := range l.memberPath(n, p.t, n.Token2.SrcStr()) {
		f := p.t.record.fields[index]
		t := f.t.with(qualifiers{isConst: p.t.isConst, isVolatile: p.t.isVolatile}).alignedTo(min(f.t.align(), p.t.align()))
		name := p.t.record.name + "." + f.name
		p = p.part(t, lang.Const(f.offset))
		p.bits, p.object = f.bits, name
	}
	return p
}

func (l *lowerer) memberPath(at cc.Node, t *ctype, name string) []int {
	if t.kind != recordKind {
		l.failf(at, "%s has no members, so it has no %s", t, name)
	}
	path := t.record.path(name)
	if path == nil {
		var names []string
		for _, f := range t.record.fields {
			names = append(names, f.name)
		}
		l.failf(at, "%s has no member %s%s", t, name, source.Suggest(name, names))
	}
	return path
}

func (l *lowerer) unary(n *cc.UnaryExpression) value {
	switch n.Case {
	case cc.UnaryExpressionInc, cc.UnaryExpressionDec:
		_, updated := l.modify(n, l.place(n.UnaryExpression), n.Token.SrcStr()[:1], number(intType, 1))
		return updated
	case cc.UnaryExpressionAddrof:
		p := l.place(n.CastExpression)
		if p.bits.width > 0 {
			l.failf(n, "a bit-field has no address")
		}
		return addressOf(p)
	case cc.UnaryExpressionPlus, cc.UnaryExpressionMinus:
		return l.arithmetic(n, n.Token.SrcStr(), number(intType, 0), l.arithmeticValue(n.CastExpression))
	case cc.UnaryExpressionCpl:
		return l.arithmetic(n, "^", l.arithmeticValue(n.CastExpression), number(intType, -1))
	case cc.UnaryExpressionNot:
		return scalar(intType, lang.Not(l.isTrue(n.CastExpression, l.value(n.CastExpression))))
	case cc.UnaryExpressionSizeofExpr:
		return l.sizeOf(n, l.typeOf(n.UnaryExpression))
	case cc.UnaryExpressionSizeofType:
		return l.sizeOf(n, l.withSizes(n, l.typeName(n.TypeName)))
	case cc.UnaryExpressionAlignofExpr:
		return number(ulongType, l.typeOf(n.UnaryExpression).align())
	case cc.UnaryExpressionAlignofType:
		return number(ulongType, l.typeName(n.TypeName).align())
	case cc.UnaryExpressionLabelAddr:
		l.refusef(n, "the address of a label is not supported")
	}
	return l.opaque(n, doubleType)
}

func (l *lowerer) arithmeticValue(n cc.ExpressionNode) value {
	v := l.value(n)
	if v.t.kind == pointerKind {
		l.failf(n, "expected a number, and %s is %s", l.spell(n), v.t)
	}
	return v
}

func (l *lowerer) sizeOf(at cc.Node, t *ctype) value {
	switch {
	case t.variableSize != nil:
		return scalar(ulongType, t.variableSize)
	case t.isVariable():
		l.approximate(at, "the size of this array of variable length is not known here")
		return scalar(ulongType, l.anyValue(at))
	}
	if !t.isComplete() {
		l.failf(at, "this %s has no fixed size", t)
	}
	return number(ulongType, t.size())
}

func (l *lowerer) cast(n *cc.CastExpression) value {
	t := l.withSizes(n, l.typeName(n.TypeName))
	if t.kind == voidKind {
		l.discard(n.CastExpression)
		return nothing
	}
	return l.convert(n, l.value(n.CastExpression), t)
}

// discard evaluates an expression for its effects. Naming a plain object has none.
func (l *lowerer) discard(n cc.ExpressionNode) {
	defer func(outer cc.Node) { l.fn.discarded = outer }(l.fn.discarded)
	l.fn.discarded = unwrap(n)
	l.splittable(n, func() value {
		if p, _ := l.operand(n); p != nil && (p.t.isVolatile || p.t.isAtomic) {
			l.load(unwrap(n), *p)
		}
		return nothing
	})
}

func (l *lowerer) assignment(n *cc.AssignmentExpression) value {
	v := l.value(n.AssignmentExpression)
	p := l.place(n.UnaryExpression)
	if n.Case == cc.AssignmentExpressionAssign {
		return l.store(n, l.wrapStore(n, p), v)
	}
	symbol := n.Token.SrcStr()
	_, updated := l.modify(n, p, symbol[:len(symbol)-1], v)
	return updated
}

// modify is a compound assignment.
func (l *lowerer) modify(at cc.Node, p place, symbol string, v value) (old, updated value) {
	if p.t.isAtomic {
		return l.atomicModify(at, p, symbol, v)
	}
	old = l.load(at, p)
	switch {
	case p.local != nil && old.t.hasPieces():
		old.pieces = l.snapshots(at, old.pieces)
	case p.local != nil:
		old = scalar(old.t, l.snapshot(at, l.bits(at, old)))
	}
	return old, l.store(at, p, l.arithmetic(at, symbol, old, v))
}

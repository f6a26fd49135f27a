package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// An operand of &&, || or ?: that needs no instructions makes no branch: the result depends on it
// as data. Whether it needs any is known only once it is lowered, so the branch is taken back then.

// test lowers an expression that is about to be branched on.
func (l *lowerer) test(n cc.ExpressionNode) *lang.Expr {
	inner := unwrap(n)
	if not, ok := inner.(*cc.UnaryExpression); ok && not.Case == cc.UnaryExpressionNot {
		defer l.descend(n)()
		return lang.Not(l.test(not.CastExpression))
	}
	l.fn.condition = inner
	return l.isTrue(inner, l.value(n))
}

func (l *lowerer) logical(n cc.Node, op lang.Operator, left, right cc.ExpressionNode) value {
	start := l.here()
	a := l.test(left)
	decided := int64(0)
	if op == lang.LogicalOr {
		decided = 1
	}
	if isConstant(a) {
		if truth(a).Value == decided {
			return number(intType, decided)
		}
		return scalar(intType, truth(l.test(right)))
	}

	mark, result, done := l.here(), l.newReg(), l.newLabel()
	l.set(n, result, lang.Const(decided))
	if op == lang.LogicalOr {
		l.jumpIf(n, a, done)
	} else {
		l.jumpIf(n, lang.Not(a), done)
	}
	var b *lang.Expr
	if !l.after(start, right, func() { b = l.guardedTest(right) }) {
		l.fn.proc.Code = l.fn.proc.Code[:mark]
		return scalar(intType, lang.Binary(op, a, b))
	}
	l.set(n, result, truth(b))
	l.land(done)
	return scalar(intType, result.Expr())
}

// after lowers an operand that runs after the code from start on, with a site in between if both
// touch memory. It reports whether the operand needs instructions.
func (l *lowerer) after(start int, operand cc.ExpressionNode, lower func()) (wroteCode bool) {
	follows := l.touchesMemorySince(start)
	slot := l.emit(operand, lang.Instr{Op: nothingOp})
	if lower(); l.here() == slot+1 {
		l.fn.proc.Code = l.fn.proc.Code[:slot]
		return false
	}
	if follows && l.touchesMemorySince(slot) {
		l.fn.proc.Code[slot] = l.operandSite(operand)
	}
	return true
}

func (l *lowerer) sequence(n *cc.ExpressionList) (v value) {
	start := l.here()
	for ; n.ExpressionList != nil; n = n.ExpressionList {
		l.after(start, n.AssignmentExpression, func() { l.discard(n.AssignmentExpression) })
	}
	l.after(start, n.AssignmentExpression, func() { v = l.value(n.AssignmentExpression) })
	return v
}

func (l *lowerer) conditional(n *cc.ConditionalExpression) value {
	start := l.here()
	var yes, no value
	var cond *lang.Expr
	lowerYes := func() { l.guarded(func() { yes = l.value(n.ExpressionList) }) }
	lowerNo := func() { l.guarded(func() { no = l.value(n.ConditionalExpression) }) }
	if n.ExpressionList != nil {
		cond = l.test(n.LogicalOrExpression)
	} else { // a ?: b
		v := l.value(n.LogicalOrExpression)
		cond = l.shared(n, l.num(n, v))
		lowerYes = func() { yes = scalar(v.t, cond) }
	}
	switch {
	case equals(cond, 0):
		l.dryly(lowerYes)
		lowerNo()
		t := l.eitherType(n, &yes, &no)
		return l.convert(n, no, t)
	case isConstant(cond):
		lowerYes()
		l.dryly(lowerNo)
		t := l.eitherType(n, &yes, &no)
		return l.convert(n, yes, t)
	}

	// The type is known only after both arms, so the first arm's result is set behind the second.
	mark, second, firstResult, done := l.here(), l.newLabel(), l.newLabel(), l.newLabel()
	l.jumpIf(n, lang.Not(cond), second)
	wroteCode := false
	if n.ExpressionList != nil {
		wroteCode = l.after(start, n.ExpressionList, lowerYes)
	} else {
		lowerYes()
	}
	l.jump(n, firstResult)
	l.land(second)
	wroteCode = l.after(start, n.ConditionalExpression, lowerNo) || wroteCode
	t := l.eitherType(n, &yes, &no)
	if !wroteCode && t.isScalar() && yes.t.isScalar() && no.t.isScalar() {
		l.fn.proc.Code = l.fn.proc.Code[:mark]
		return scalar(t, &lang.Expr{Op: lang.Select, A: cond, B: l.num(n, l.convert(n, yes, t)), C: l.num(n, l.convert(n, no, t))})
	}

	var result []piece
	give := func(v value) {
		if t.kind == voidKind {
			return
		}
		for i, p := range l.piecesOf(n, l.convert(n, v, t), t) {
			if i == len(result) {
				result = append(result, piece{p.cell, l.newReg().Expr()})
			}
			l.set(n, lang.Reg(result[i].e.Value), p.e)
		}
	}
	give(no)
	l.jump(n, done)
	l.land(firstResult)
	give(yes)
	l.land(done)
	if t.kind == voidKind || t.hasPieces() {
		return value{t: t, pieces: result}
	}
	return scalar(t, result[0].e)
}

// eitherType gives an arm that was refused, and so has no value, the other's.
func (l *lowerer) eitherType(at cc.Node, a, b *value) *ctype {
	switch {
	case a.t == nil && b.t == nil:
		*a, *b = number(longType, 0), number(longType, 0)
	case a.t == nil:
		*a = *b
	case b.t == nil:
		*b = *a
	}
	switch {
	case a.t.kind == voidKind || b.t.kind == voidKind:
		return voidType
	case a.t.kind == recordKind || b.t.kind == recordKind:
		if a.t.record != b.t.record {
			l.failf(at, "one arm is %s, and the other %s", a.t, b.t)
		}
		return a.t
	case a.t.kind != pointerKind && b.t.kind != pointerKind:
		return commonType(a.t, b.t)
	case b.t.kind != pointerKind:
		return a.t
	case a.t.kind != pointerKind, a.isNull() && a.t.elem.kind == voidKind, !b.isNull() && b.t.elem.kind == voidKind:
		return b.t
	}
	return a.t
}

package c

import (
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

func (l *lowerer) block(n *cc.CompoundStatement, what string) {
	end := l.span(n).last
	endAt, leave := l.enterBlock(end)
	defer leave()
	last := lang.None
	for list := n.BlockItemList; list != nil; list = list.BlockItemList {
		l.blockItem(list.BlockItem)
		last = l.span(list.BlockItem).first
	}
	l.refuseAt(end)
	l.closingSite(n.Token2, last, what)
	endAt(n.Token2)
}

func (l *lowerer) blockItem(n *cc.BlockItem) {
	switch n.Case {
	case cc.BlockItemLabel:
		if l.scope.labels == nil {
			l.scope.labels = map[string]label{}
		}
		for list := n.LabelDeclaration.IdentifierList; list != nil; list = list.IdentifierList {
			l.scope.labels[list.Token2.SrcStr()] = l.newLabel()
		}
	case cc.BlockItemDecl:
		l.statementSite(n, nil)
		l.refuseAt(l.span(n).first)
		l.declaration(n.Declaration)
	case cc.BlockItemStmt:
		l.statementSite(n, nil)
		l.statement(n.Statement, nil)
	default:
		d := l.declarator(n.Declarator, l.declarationSpecifiers(n.DeclarationSpecifiers).t)
		l.scope.declare(&symbol{name: d.name, class: function, t: d.t, at: n, lack: "a function inside a function is not supported"})
	}
}

func (l *lowerer) statementExpression(n *cc.CompoundStatement) value {
	endAt, leave := l.enterBlock(l.span(n).last)
	defer leave()
	result := nothing
	for list := n.BlockItemList; list != nil; list = list.BlockItemList {
		s := list.BlockItem.Statement
		if list.BlockItemList != nil || s == nil {
			l.blockItem(list.BlockItem)
			continue
		}
		l.statementSite(s, nil)
		for s.Case == cc.StatementLabeled {
			l.land(l.labelOf(s.LabeledStatement))
			s = s.LabeledStatement.Statement
		}
		if s.Case == cc.StatementExpr && s.ExpressionStatement.ExpressionList != nil {
			result = l.value(s.ExpressionStatement.ExpressionList)
		} else {
			l.statement(s, nil)
		}
	}
	endAt(n.Token2)
	return result
}

// statement lowers n. If it stands where only one statement can, braces are what a fence there needs.
func (l *lowerer) statement(n *cc.Statement, braces *wrap) {
	defer l.descend(n)()
	l.refuseAt(l.span(n).first)
	switch n.Case {
	case cc.StatementLabeled:
		l.land(l.labelOf(n.LabeledStatement))
		l.statementSite(n.LabeledStatement.Statement, braces)
		l.statement(n.LabeledStatement.Statement, braces)
	case cc.StatementCompound:
		l.block(n.CompoundStatement, "the block")
	case cc.StatementExpr:
		if e := n.ExpressionStatement.ExpressionList; e != nil {
			l.guarded(func() { l.discard(e) })
		}
	case cc.StatementSelection:
		if s := n.SelectionStatement; s.Case == cc.SelectionStatementSwitch {
			l.switchStatement(s)
		} else {
			l.ifStatement(s)
		}
	case cc.StatementIteration:
		l.loop(n.IterationStatement)
	case cc.StatementJump:
		l.guarded(func() { l.jumpStatement(n.JumpStatement) })
	case cc.StatementAsm:
		tolerated := l.fn.toleratesUnset
		l.fn.toleratesUnset = true // a scratch register is often declared as read and written
		l.guarded(func() { l.assembly(n.AsmStatement.Asm) })
		l.fn.toleratesUnset = tolerated
	}
}

// substatement lowers the body of an if, a loop or a switch.
func (l *lowerer) substatement(n *cc.Statement, what string) {
	if n.Case == cc.StatementCompound {
		l.block(n.CompoundStatement, what)
		return
	}
	braces := &wrap{l.span(n)}
	l.statementSite(n, braces)
	l.statement(n, braces)
	l.trailingSite(n, braces, what)
}

// ifStatement follows a chain of "else if"s in a loop, so that it may be of any length.
func (l *lowerer) ifStatement(n *cc.SelectionStatement) {
	const elseBlock = "the else block"
	var endings []func()
	for n != nil {
		cond, otherwise, done := l.guardedTest(n.ExpressionList), l.newLabel(), l.newLabel()
		l.jumpIf(n, lang.Not(cond), otherwise)
		if l.canRun(n.Statement, !equals(cond, 0)) {
			l.substatement(n.Statement, "the if block")
		}
		rest := n.Statement2
		if rest != nil {
			l.jump(n.Token4, done)
			endings = append(endings, func() { l.land(done) })
		}
		l.land(otherwise)
		n = nil
		switch {
		case rest == nil || !l.canRun(rest, !isConstant(cond) || cond.Value == 0):
		case rest.Case == cc.StatementSelection && rest.SelectionStatement.Case != cc.SelectionStatementSwitch:
			braces := &wrap{l.span(rest)}
			l.statementSite(rest, braces)
			l.refuseAt(braces.first)
			n, endings = rest.SelectionStatement, append(endings, func() { l.trailingSite(rest, braces, elseBlock) })
		default:
			l.substatement(rest, elseBlock)
		}
	}
	for _, end := range slices.Backward(endings) {
		end()
	}
}

// canRun leaves out code that a constant turns off, unless a label could turn it on again.
func (l *lowerer) canRun(n *cc.Statement, isOn bool) bool {
	return isOn || len(l.labelsIn(l.span(n))) > 0
}

func (l *lowerer) switchStatement(n *cc.SelectionStatement) {
	v := number(intType, 0)
	l.guarded(func() { v = l.integer(n.ExpressionList) })
	v = scalar(v.t.promoted(), l.shared(n, v.e))
	compare := func(symbol string, bound cc.ExpressionNode) *lang.Expr {
		return l.arithmetic(bound, symbol, v, number(v.t, l.constant(bound))).e
	}
	done := l.newLabel()
	otherwise := done
	for _, s := range n.LabeledStatements() {
		if s.Case == cc.LabeledStatementLabel {
			continue
		}
		target := l.newLabel()
		switch l.fn.cases[s] = target; s.Case {
		case cc.LabeledStatementCaseLabel:
			l.jumpIf(n, compare("==", s.ConstantExpression), target)
		case cc.LabeledStatementRange:
			l.jumpIf(n, lang.Binary(lang.LogicalAnd, compare(">=", s.ConstantExpression), compare("<=", s.ConstantExpression2)), target)
		default:
			otherwise = target
		}
	}
	l.jump(n, otherwise)
	outer := l.fn.onBreak
	l.fn.onBreak = exit{done, len(l.fn.living)}
	l.substatement(n.Statement, "the switch")
	l.fn.onBreak = outer
	l.land(done)
}

// loop keeps the whole of the loop under one backward jump, which is how depths are counted.
func (l *lowerer) loop(n *cc.IterationStatement) {
	endAt, leave := l.enterBlock(l.span(n).last)
	defer leave()
	cond, step, start := n.ExpressionList, n.ExpressionList2, l.here()
	switch n.Case {
	case cc.IterationStatementForDecl:
		l.declaration(n.Declaration)
	case cc.IterationStatementFor:
		if cond, step = n.ExpressionList2, n.ExpressionList3; n.ExpressionList != nil {
			l.guarded(func() { l.discard(n.ExpressionList) })
		}
	}
	head, next, done := l.newLabel(), l.newLabel(), l.newLabel()
	l.land(head)
	// No statement stands between the test of a for and its other two parts.
	slot := l.emit(n, lang.Instr{Op: nothingOp})
	follows := l.touchesMemorySince(start)
	if cond != nil && n.Case != cc.IterationStatementDo {
		l.jumpIf(cond, lang.Not(l.guardedTest(cond)), done)
	}
	testsMemory := l.touchesMemorySince(slot)
	outerBreak, outerNext := l.fn.onBreak, l.fn.onNext
	l.fn.onBreak, l.fn.onNext = exit{done, len(l.fn.living)}, exit{next, len(l.fn.living)}
	l.substatement(n.Statement, "the loop")
	l.fn.onBreak, l.fn.onNext = outerBreak, outerNext
	l.land(next)
	if start = l.here(); step != nil {
		l.guarded(func() { l.discard(step) })
	}
	if testsMemory && (follows || l.touchesMemorySince(start)) {
		l.fn.proc.Code[slot] = l.operandSite(cond)
	}
	if n.Case == cc.IterationStatementDo {
		l.jumpIf(cond, l.guardedTest(cond), head)
	} else {
		l.jump(n, head)
	}
	l.land(done)
	endAt(n)
}

func (l *lowerer) labelOf(n *cc.LabeledStatement) label {
	if n.Case == cc.LabeledStatementLabel {
		return l.labelNamed(n.Token.SrcStr())
	}
	if l.fn.cases[n] == 0 {
		l.failf(n, "%s is outside any switch", n.Token.SrcStr())
	}
	return l.fn.cases[n]
}

func (l *lowerer) labelNamed(name string) label {
	for s := l.scope; s != nil; s = s.outer {
		if target, ok := s.labels[name]; ok {
			return target
		}
	}
	if l.fn.named[name] == 0 {
		l.fn.named[name] = l.newLabel()
	}
	return l.fn.named[name]
}

func (l *lowerer) jumpStatement(n *cc.JumpStatement) {
	var to exit
	switch n.Case {
	case cc.JumpStatementReturn:
		l.returnStatement(n)
		return
	case cc.JumpStatementGotoExpr:
		l.refusef(n, "a computed goto is not supported")
	case cc.JumpStatementGoto:
		to = exit{l.labelNamed(n.Token2.SrcStr()), l.stayingAt(n.Token2.SrcStr())}
	case cc.JumpStatementBreak:
		to = l.fn.onBreak
	case cc.JumpStatementContinue:
		to = l.fn.onNext
	}
	if to.target == 0 {
		l.failf(n, "%s is outside any loop", n.Token.SrcStr())
	}
	l.endLives(n, to.staying)
	l.jump(n, to.target)
}

package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

// C gives the operands of a + b no order, so a fence between them takes a variable:
//
//	int a_value = a;
//	atomic_thread_fence(memory_order_acquire);
//	sum = a_value + b;
//
// Where no statement can go in front, as in the test of a loop, the three go in a ({ ... }).

// A statementStart is where the statement that is being lowered began.
type statementStart struct {
	token, pc   int
	needsBraces bool
}

// A fullExpression is one whose operands are all evaluated, and in no order that C fixes.
type fullExpression struct {
	node      cc.ExpressionNode
	statement int // the first token of its statement, if others can go in front of that; or None
	// moved are the operands that have been evaluated and touch memory, if they make up all that has.
	moved   []operand
	checked int // the code before this has no access outside them
}

type operand struct {
	node cc.ExpressionNode
	pc   int // where its code starts
	t    *ctype
}

// A split moves operands out of an expression, each into a variable, and has a fence after them.
type split struct {
	whole     extent
	statement int // or None
	operands  []movedText
}

type movedText struct {
	extent
	typeName string
}

// splittable lowers an expression. If it touches memory, and is an operand of one that may do so
// again, there is a site after it.
func (l *lowerer) splittable(n cc.ExpressionNode, lower func() value) value {
	if l.dry > 0 || l.fn.readsAsTerms {
		return lower()
	}
	fn, tokens, start := l.fn, l.span(n), l.here()
	isWhole := fn.expression == nil || !l.isAlwaysEvaluated(l.span(fn.expression.node).first, tokens.first)
	if isWhole {
		defer func(outer *fullExpression) { fn.expression = outer }(fn.expression)
		fn.expression = &fullExpression{node: n, statement: l.statementBefore(tokens.first), checked: start}
	}
	full, v := fn.expression, lower()
	isReturned := isWhole && l.list[max(tokens.first-1, 0)].text == "return"
	if full.checked < start && !l.hasAccess(full.checked, start) {
		full.checked = start
	}
	isAll := !isReturned && unwrap(n) == unwrap(full.node)
	if isAll || l.isTested(tokens) || v.t == nil || !v.t.isScalar() || v.e == nil || full.checked < start || !l.hasAccess(full.checked, l.here()) {
		return v
	}
	outside := slices.DeleteFunc(slices.Clone(full.moved), func(o operand) bool { return o.pc >= start })
	moved := append(outside, operand{n, start, v.t})
	if s := l.splitOf(full, moved); s != nil {
		last := s.operands[len(s.operands)-1].extent
		l.emit(n, l.site(gap{kind: afterOperand, tokens: tokens, text: last, split: s}, "after "+l.spell(n)))
		full.moved, full.checked = moved, l.here()
	}
	return v
}

// isTested reports whether an operand decides if another is evaluated. The site is then in front of that one.
func (l *lowerer) isTested(tokens span) bool {
	next := l.list[min(tokens.last+1, len(l.list)-1)].text
	return next == "&&" || next == "||" || next == "?"
}

func (l *lowerer) hasAccess(from, to int) bool {
	for pc := from; pc < min(to, l.here()); pc++ {
		if touchesMemory(&l.fn.proc.Code[pc]) {
			return true
		}
	}
	return false
}

// isAlwaysEvaluated reports whether the tokens from one place up to another leave no doubt that what
// follows them is evaluated, and in no fixed order with them.
func (l *lowerer) isAlwaysEvaluated(from, to int) bool {
	const farthest = 400
	if to-from > farthest || to < from {
		return false
	}
	inCall := []bool{false}
	for i := from; i < to; i++ {
		switch l.list[i].text {
		case "&&", "||", "?", ";", "{":
			return false
		case ",":
			if !inCall[len(inCall)-1] {
				return false
			}
		case "(", "[":
			before := l.list[max(i-1, 0)].text
			inCall = append(inCall, i > from && l.list[i].text == "(" && isWordByte(before[0]))
		case ")", "]":
			inCall = inCall[:max(len(inCall)-1, 1)]
		}
	}
	return true
}

// statementBefore returns the first token of the statement that evaluates an expression first, and
// once, if statements can be written on lines above it. Otherwise it returns None.
func (l *lowerer) statementBefore(expression int) int {
	s := l.fn.statement
	if s.token == 0 || s.needsBraces || s.pc > l.here() || l.hasAccess(s.pc, l.here()) || !l.isAlwaysEvaluated(s.token, expression) {
		return lang.None
	}
	isLoop := slices.ContainsFunc(l.list[s.token:expression], func(t token) bool { return t.text == "while" || t.text == "for" || t.text == "do" })
	if isLoop || l.list[s.token-1].text == ":" || !l.startsText(s.token) || !isBlank(l.list[s.token].pos.Before()) {
		return lang.None
	}
	return s.token
}

// splitOf finds a text of the expression that has each operand in it, once. It returns nil if there is none.
func (l *lowerer) splitOf(full *fullExpression, operands []operand) *split {
	const mostOperands = 16
	if len(operands) > mostOperands {
		return nil
	}
	tokens := l.span(full.node)
	for _, whole := range l.extentsOf(tokens) {
		s := &split{whole: whole, statement: lang.None}
		if l.isWritten(tokens) && whole.macro == nil {
			s.statement = full.statement
		} else if l.isStatic { // the uses of a macro may each want another split, while wrappers nest
			continue
		}
		for _, o := range operands {
			if text, ok := l.movableText(o.node, tokens, whole); ok {
				s.operands = append(s.operands, movedText{text, typeNameOf(o.t, whole)})
			}
		}
		if len(s.operands) == len(operands) {
			return s
		}
	}
	return nil
}

// movableText finds an operand in the text of a whole expression. It may leave out brackets, which a
// macro may have put around its argument.
func (l *lowerer) movableText(n cc.ExpressionNode, among span, whole extent) (text extent, ok bool) {
	innermost := l.span(unwrap(n))
	if _, hasComma := unwrap(n).(*cc.ExpressionList); hasComma {
		innermost.first--
	}
	for s := l.span(n); s.first <= innermost.first; s = (span{s.first + 1, s.last - 1}) {
		if text, ok = l.extentWithin(s, whole); ok && (l.isWritten(s) || l.isUsedOnce(s, text, among)) {
			return text, true
		}
	}
	return text, false
}

// typeNameOf spells the type of a new variable. In a macro the type may differ from use to use.
func typeNameOf(t *ctype, in extent) string {
	name := map[int64]string{1: "char", 2: "short", 4: "int", 8: "long"}[t.size()]
	if strings.HasSuffix(t.name, "long long") { // printf tells the two apart
		name = "long long"
	}
	switch {
	case in.macro != nil || !t.isInteger():
		return "__auto_type"
	case t.kind == boolKind:
		return "_Bool"
	case !t.signed:
		return "unsigned " + name
	case name == "char":
		return "signed char"
	}
	return name
}

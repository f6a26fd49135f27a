package c

import (
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/lang"
)

// An orderText is the text that gives an atomic access its mode, and the way to write another.
type orderText struct {
	at source.Pos // accesses that have it in common, as in a macro, change together
	// write is given the modes of success and, for a compare-and-swap, of failure.
	write func(r *rewrite, old, modes []lang.Mode)
}

// offerOtherModes lets a repair change the mode of an access.
func (l *lowerer) offerOtherModes(access int, text *orderText) {
	if l.dry == 0 && text != nil {
		l.program.Accesses[access].CanChangeMode = true
		l.editor.orders[access] = text
	}
}

// argumentsText is for a call that has its orders as arguments.
func (l *lowerer) argumentsText(orders []cc.ExpressionNode) *orderText {
	var arguments []extent
	for _, order := range orders {
		argument, ok := l.extentOf(l.span(order))
		if !ok {
			return nil
		}
		arguments = append(arguments, argument)
	}
	return &orderText{arguments[0].from, func(r *rewrite, old, modes []lang.Mode) {
		for i, argument := range arguments {
			if modes[i] != old[i] {
				r.replace(argument, spellOrder(modes[i], !isStandardOrder(l.list[l.span(orders[i]).first].text)))
			}
		}
	}}
}

// renamingText is for a call with no order, which gets the name of one that takes it. The extra
// arguments come before the order.
func (l *lowerer) renamingText(c call, name, extra string) *orderText {
	whole := l.span(c.at)
	callee, hasName := l.extentOf(l.span(c.at.PostfixExpression))
	bracket, hasBracket := l.extentOf(span{whole.last, whole.last})
	if !hasName || !hasBracket || callee.text() != c.name || bracket.text() != ")" {
		return nil
	}
	return &orderText{callee.from, func(r *rewrite, _, modes []lang.Mode) {
		r.replace(callee, name)
		r.insert(bracket.from, extra+orderArguments(modes, strings.HasPrefix(name, "__")), closing(whole, 0))
	}}
}

func orderArguments(modes []lang.Mode, asBuiltins bool) (text string) {
	for _, mode := range modes {
		text += ", " + spellOrder(mode, asBuiltins)
	}
	return text
}

func isStandardOrder(token string) bool { return strings.HasPrefix(token, "memory_order_") }

func spellOrder(mode lang.Mode, asBuiltin bool) string {
	if asBuiltin {
		return "__ATOMIC_" + strings.ToUpper(mode.String())
	}
	return "memory_order_" + mode.String()
}

// An operatorCall is an operator on an atomic object, to be written as a call.
type operatorCall struct {
	whole, object, operand cc.Node // there may be no operand
	function               string
	constant, suffix       string // the argument that stands for a missing operand, and what follows the call
}

// loadText is for an atomic object that is read by naming it.
func (l *lowerer) loadText(at cc.Node) *orderText {
	if n, ok := at.(cc.ExpressionNode); !ok || l.dry > 0 || !l.typeOf(n).isAtomic {
		return nil
	}
	return l.operatorText(operatorCall{whole: at, object: at, function: "atomic_load_explicit"})
}

// storeText is for an assignment whose value is not used.
func (l *lowerer) storeText(at cc.Node) *orderText {
	n, ok := at.(*cc.AssignmentExpression)
	if !ok || l.fn.discarded != at {
		return nil
	}
	return l.operatorText(operatorCall{whole: n, object: n.UnaryExpression, operand: n.AssignmentExpression, function: "atomic_store_explicit"})
}

// updateText is for ++, -- and compound assignments. The call gives the old value, so it does not
// serve every use of the new one.
func (l *lowerer) updateText(at cc.Node, t *ctype, symbol string) *orderText {
	names := map[string]string{"+": "add", "-": "sub", "&": "and", "|": "or", "^": "xor"}
	c := operatorCall{whole: at, function: "atomic_fetch_" + names[symbol] + "_explicit"}
	isUsed := l.fn.discarded != at
	switch n := at.(type) {
	case *cc.PostfixExpression:
		c.object, c.constant = n.PostfixExpression, ", 1"
	case *cc.UnaryExpression:
		c.object, c.constant = n.UnaryExpression, ", 1"
		if isUsed && t.size() < intType.size() {
			return nil
		} else if isUsed {
			c.suffix = " " + symbol + " 1"
		}
	case *cc.AssignmentExpression:
		c.object, c.operand = n.UnaryExpression, n.AssignmentExpression
		if isUsed {
			return nil
		}
	default:
		return nil
	}
	return l.operatorText(c)
}

func (l *lowerer) operatorText(c operatorCall) *orderText {
	if l.dry > 0 || l.translationAt(l.span(c.whole).first).ownsNames {
		return nil
	}
	tokens, objectTokens, address := l.span(c.whole), l.span(c.object), "&"
	if n, ok := c.object.(*cc.UnaryExpression); ok && n.Case == cc.UnaryExpressionDeref {
		if _, ok := l.extentOf(l.span(n.CastExpression)); ok {
			objectTokens, address = l.span(n.CastExpression), ""
		}
	}
	whole, hasWhole := l.extentOf(tokens)
	object, hasObject := l.extentOf(objectTokens)
	if !hasWhole || !hasObject || !whole.holds(object) {
		return nil
	}
	rest := extent{object.to, whole.to}
	if c.operand != nil {
		operand, ok := l.extentOf(l.span(c.operand))
		if !ok || !rest.holds(operand) {
			return nil
		}
		rest.to, c.constant = operand.from, ", "
	}
	return &orderText{whole.from, func(r *rewrite, _, modes []lang.Mode) {
		start, end := c.function+"("+address, orderArguments(modes, false)+")"
		if c.suffix != "" {
			start, end = "("+start, end+c.suffix+")"
		}
		r.needStdatomic(tokens.first, whole.from.File)
		r.insert(whole.from, start, opening(tokens, 1))
		r.replace(extent{whole.from, object.from}, "")
		r.replace(rest, c.constant)
		r.insert(whole.to, end, closing(tokens, -1))
	}}
}

// A fenceText is a fence of the source, which a repair may change or take out.
type fenceText struct {
	call        span
	order       cc.Node // or nil
	isStatement bool
}

// offerOtherFence lets a repair change a fence, unless a macro has put several at one place.
func (l *lowerer) offerOtherFence(c call) {
	if l.dry > 0 {
		return
	}
	text := &fenceText{call: l.span(c.at), isStatement: l.fn.discarded == c.at}
	if len(c.args) > 0 {
		text.order = c.args[0]
	}
	if earlier, seen := l.editor.fences[l.pos(c.at)]; seen && (earlier == nil || !l.isWritten(text.call)) {
		text = nil
	}
	l.editor.fences[l.pos(c.at)] = text
}

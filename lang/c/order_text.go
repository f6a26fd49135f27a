package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/lazy"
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
		l.editor.sharers[text.at] = append(l.editor.sharers[text.at], access)
	}
}

// argumentsText is for a call that has its orders as arguments.
func (l *lowerer) argumentsText(orders []cc.ExpressionNode) *orderText {
	if l.dry > 0 {
		return nil
	}
	var arguments []extent
	for _, order := range orders {
		argument, ok := l.extentOf(l.span(order))
		if !ok || slices.Contains(arguments, argument) {
			return nil
		}
		arguments = append(arguments, argument)
	}
	return &orderText{arguments[0].from, func(r *rewrite, old, modes []lang.Mode) {
		for i, argument := range arguments {
			if modes[i] != old[i] {
				r.arguments[argument] = r.arguments[argument].Join(modes[i])
			}
		}
	}}
}

// renamingText is for a call with no order, which gets the name of one that takes it. The extra
// arguments come before the order.
func (l *lowerer) renamingText(c call, name, extra string) *orderText {
	whole, ok := l.extentOf(l.span(c.at))
	if !ok {
		return nil
	}
	if !strings.HasPrefix(whole.text(), c.name) { // a macro that is only the call
		list := l.extentsOf(l.span(c.at))
		whole = list[len(list)-1]
	}
	rest, hasName := strings.CutPrefix(whole.text(), c.name)
	if !hasName || isWordByte(rest[0]) || !strings.HasSuffix(rest, ")") {
		return nil
	}
	file := whole.from.File
	return &orderText{whole.from, func(r *rewrite, _, modes []lang.Mode) {
		r.replace(extent{from: whole.from, to: file.At(whole.from.Offset + len(c.name))}, name)
		r.insert(file.At(whole.to.Offset-1), extra+orderArguments(modes, strings.HasPrefix(name, "__")), closing(whole, -callStep))
	}}
}

func orderArguments(modes []lang.Mode, asBuiltins bool) (text string) {
	for _, mode := range modes {
		text += ", " + spellOrder(mode, asBuiltins)
	}
	return text
}

// spellLike spells a mode as another is: memory_order_relaxed, with any prefix, or else as GCC does.
func spellLike(mode lang.Mode, other string) string {
	if parts := standardOrder().FindStringSubmatch(other); parts != nil {
		return parts[1] + spellOrder(mode, false)
	}
	return spellOrder(mode, true)
}

var standardOrder = lazy.Regexp(`^(\w*)memory_order_(relaxed|consume|acquire|release|acq_rel|seq_cst)$`)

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
	tokens := l.span(c.whole)
	whole, ok := l.extentOf(tokens)
	if !ok || !l.isOwnText(tokens, whole) {
		return nil
	}
	object, hasObject := l.extentWithin(l.span(c.object), whole)
	address := "&"
	if n, ok := c.object.(*cc.UnaryExpression); ok && n.Case == cc.UnaryExpressionDeref {
		if pointer, ok := l.extentWithin(l.span(n.CastExpression), whole); ok && hasObject && object.text()[0] == '*' {
			object, address = pointer, ""
		}
	}
	if !hasObject {
		return nil
	}
	front, rest := extent{from: whole.from, to: object.from}, extent{from: object.to, to: whole.to}
	separator := ""
	if c.operand != nil {
		operand, ok := l.extentWithin(l.span(c.operand), rest)
		if !ok || operand.to != whole.to {
			return nil
		}
		rest.to, separator = operand.from, ", "
	}
	if strings.Trim(front.text()+rest.text(), "*+-&|^= \t\n\\") != "" { // they are a macro's, or hold a comment
		return nil
	}
	return &orderText{whole.from, func(r *rewrite, _, modes []lang.Mode) {
		start, end := c.function+"("+address, c.constant+orderArguments(modes, false)+")"
		if c.suffix != "" {
			start, end = "("+start, end+c.suffix+")"
		}
		r.needStdatomic(tokens.first, whole.from.File)
		r.insert(whole.from, start, opening(whole, callStep))
		r.replace(front, "")
		r.replace(rest, separator)
		r.insert(whole.to, end, closing(whole, -callStep))
	}}
}

// isOwnText reports whether a text means the same wherever it goes: it has no parameter of a macro,
// and is no argument that a macro uses twice.
func (l *lowerer) isOwnText(tokens span, x extent) bool {
	if x.macro != nil {
		return !slices.ContainsFunc(l.list[tokens.first:tokens.last+1], func(t token) bool { return t.trail.Body != x.macro })
	}
	around, ok := l.useAround(tokens)
	return l.isWritten(tokens) || ok && l.isUsedOnce(tokens, x, around)
}

// A fenceText is a fence of the source, which a repair may change or take out. It has the text of
// its call, or of its order, or both.
type fenceText struct {
	tokens      span
	call, order *extent
	isStatement bool
}

// offerOtherFence lets a repair change a fence, and returns the position that names it. Fences that
// have their text in common, as in a macro, have the same. It is not ok if there is no such text.
func (l *lowerer) offerOtherFence(c call) (at source.Pos, ok bool) {
	if l.dry > 0 {
		return at, false
	}
	text := &fenceText{tokens: l.span(c.at), isStatement: l.fn.discarded == c.at}
	if call, ok := l.extentOf(text.tokens); ok {
		text.call, at = &call, call.from
	}
	if len(c.args) > 0 {
		switch order, ok := l.extentOf(l.span(c.args[0])); {
		case !ok:
		case text.call != nil && text.call.holds(order):
			text.order = &order
		case text.call == nil || text.call.macro != nil && order.macro == nil:
			text.call, text.order, at = nil, &order, order.from
		}
	}
	if at.File != nil {
		l.editor.fences[at] = text
	}
	return at, at.File != nil
}

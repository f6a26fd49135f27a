package lang

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// binaryOperators has C's precedences: the higher binds the tighter.
var binaryOperators = map[string]struct {
	op         Operator
	precedence int
}{
	"||": {LogicalOr, 1},
	"&&": {LogicalAnd, 2},
	"|":  {Or, 3},
	"^":  {Xor, 4},
	"&":  {And, 5},
	"==": {Eq, 6}, "!=": {Ne, 6},
	"<": {Lt, 7}, "<=": {Le, 7}, ">": {Gt, 7}, ">=": {Ge, 7},
	"<<": {Shl, 8}, ">>": {Shr, 8},
	"+": {Add, 9}, "-": {Sub, 9},
	"*": {Mul, 10}, "/": {Div, 10}, "%": {Rem, 10},
}

// node makes the expression that runs from start to the last token read. Its height is limited
// apart from the parser's nesting, since "1 + 1 + ..." grows a deep tree in a loop.
func (p *parser) node(kind exprKind, start int, word token, operands ...*exprSyntax) *exprSyntax {
	e := &exprSyntax{kind: kind, word: word, operands: operands, start: start, end: p.previous.end}
	for _, operand := range operands {
		e.height = max(e.height, operand.height+1)
	}
	if p.terms++; p.terms > maxTerms {
		p.fatalf(word.start, "the program's expressions have more than the limit of %d terms", maxTerms)
	}
	if e.height > maxNesting {
		p.fatalf(word.start, "this expression is deeper than the limit of %d operators", maxNesting)
	}
	return e
}

// expr = binary [ "?" expr ":" expr ]
func (p *parser) expr() *exprSyntax {
	p.enter()
	defer p.leave()
	cond := p.binary(1)
	if !p.token.is("?") {
		return cond
	}
	mark := p.next()
	p.skipLineEnds()
	then := p.expr()
	p.expect(":")
	p.skipLineEnds()
	return p.node(selectExpr, cond.start, mark, cond, then, p.expr())
}

// binary = unary { operator unary }
func (p *parser) binary(loosest int) *exprSyntax {
	left := p.unary()
	for p.token.kind == symbolToken && binaryOperators[p.token.text].precedence >= loosest {
		operator := p.next()
		p.skipLineEnds()
		left = p.node(binaryExpr, left.start, operator, left, p.binary(binaryOperators[operator.text].precedence+1))
	}
	return left
}

// unary = ( "-" | "+" | "!" | "~" ) unary | primary { "[" expr "]" | "." name | "@" label }
func (p *parser) unary() *exprSyntax {
	if p.token.is("-") || p.token.is("+") || p.token.is("!") || p.token.is("~") {
		p.enter()
		defer p.leave()
		operator := p.next()
		return p.node(unaryExpr, operator.start, operator, p.unary())
	}
	for e := p.primary(); ; {
		switch mark := p.token; {
		case mark.is("["):
			e = p.node(indexExpr, e.start, mark, e, p.subscript())
		case p.accept("."):
			e = p.node(fieldExpr, e.start, p.name("a name after the dot"), e)
		case p.accept("@"):
			e = p.node(labelExpr, e.start, p.name("a label"), e)
		default:
			return e
		}
	}
}

func (p *parser) subscript() (e *exprSyntax) {
	p.within("[", "]", func() { e = p.expr() })
	return e
}

// primary = number | name | name "(" [ expr { "," expr } ] ")" | "(" expr ")"
func (p *parser) primary() (e *exprSyntax) {
	first := p.token
	switch {
	case first.kind == numberToken:
		value, err := parseNumber(first.text, p.previous.is("-"))
		if err != nil {
			p.failf(first.start, "%s %v", shorten(first.text), err)
		}
		e = p.node(numberExpr, first.start, p.next())
		e.value = value
	case first.kind == nameToken:
		if p.next(); !p.token.is("(") {
			return p.node(nameExpr, first.start, first)
		}
		var args []*exprSyntax
		p.list("(", ")", func() { args = append(args, p.expr()) })
		e = p.node(callExpr, first.start, first, args...)
	case first.is("("):
		p.within("(", ")", func() { e = p.expr() })
		e.start, e.end = first.start, p.previous.end
	default:
		p.expected("an expression")
	}
	return e
}

// parseNumber reads decimal, 0x or 0b digits. The last two give a bit pattern, and may set the sign.
func parseNumber(text string, negated bool) (int64, error) {
	base, most := 10, uint64(math.MaxInt64)
	if negated {
		most++
	}
	if digits, ok := strings.CutPrefix(strings.ToLower(text), "0x"); ok {
		text, base, most = digits, 16, math.MaxUint64
	} else if digits, ok := strings.CutPrefix(strings.ToLower(text), "0b"); ok {
		text, base, most = digits, 2, math.MaxUint64
	}
	value, err := strconv.ParseUint(text, base, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return 0, errors.New("is not an integer")
	case err != nil || value > most:
		return 0, errors.New("does not fit in 64 bits")
	}
	return int64(value), nil
}

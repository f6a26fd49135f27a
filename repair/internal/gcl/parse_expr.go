package gcl

import "fender/internal/base/source"

const maxDepth = 500

func (p *parser) deeper() {
	if p.depth++; p.depth > maxDepth {
		fail(p.token.Start, "the expression is nested more deeply than the limit of %d", maxDepth)
	}
}

func (p *parser) leaf() *node {
	t := p.take()
	return &node{Span: t.Span, op: t.kind}
}

func (p *parser) node(start source.Pos, op string, args ...*node) *node {
	return &node{Span: Span{start, p.end}, op: op, args: args}
}

// expr = or [ "=>" expr | "?" expr ":" expr ]
func (p *parser) expr() *node {
	defer func(depth int) { p.depth = depth }(p.depth)
	p.deeper()
	n := p.junction("||", func() *node { return p.junction("&&", p.comparison) })
	switch {
	case p.accept("=>"):
		return p.node(n.Start, "=>", n, p.expr())
	case p.accept("?"):
		then := p.expr()
		p.expect(":")
		return p.node(n.Start, "?", n, then, p.expr())
	}
	return n
}

// or  = and { "||" and }
// and = comparison { "&&" comparison }
func (p *parser) junction(op string, operand func() *node) *node {
	args := []*node{operand()}
	for p.accept(op) {
		args = append(args, operand())
	}
	if len(args) == 1 {
		return args[0]
	}
	return p.node(args[0].Start, op, args...)
}

var comparisons = []string{"==", "!=", "<", "<=", ">", ">="}

// comparison = sum [ ( "==" | "!=" | "<" | "<=" | ">" | ">=" ) sum ]
func (p *parser) comparison() *node {
	n := p.sum()
	if p.at(comparisons...) {
		n = p.node(n.Start, p.take().kind, n, p.sum())
	}
	switch {
	case p.at("="):
		fail(p.token.Start, `write "==" to compare`)
	case p.at(comparisons...):
		fail(p.token.Start, `comparisons do not chain; join them with "&&"`)
	}
	return n
}

// sum     = product { ( "+" | "-" ) product }
// product = unary { ( "*" | "/" | "%" ) unary }
func (p *parser) sum() *node {
	return p.chain(func() *node { return p.chain(p.unary, "*", "/", "%") }, "+", "-")
}

func (p *parser) chain(operand func() *node, ops ...string) *node {
	defer func(depth int) { p.depth = depth }(p.depth)
	n := operand()
	for p.at(ops...) {
		p.deeper()
		n = p.node(n.Start, p.take().kind, n, operand())
	}
	return n
}

// unary = ( "!" | "-" ) unary | number | "true" | "false" | place [ "'" ] | "(" expr ")"
//
//	| ( "forall" | "exists" | "count" ) "(" binders ":" expr ")"
func (p *parser) unary() *node {
	defer func(depth int) { p.depth = depth }(p.depth)
	p.deeper()
	start := p.token.Start
	switch {
	case p.at("!", "-"):
		return p.node(start, p.take().kind, p.unary())
	case p.at(numberToken, "true", "false"):
		return p.leaf()
	case p.at(nameToken):
		n := p.place()
		if p.accept("'") {
			if p.at("[") {
				fail(p.token.Start, "the prime follows the index, as in %s[j]'", n.Text())
			}
			return p.node(start, "'", n)
		}
		return n
	case p.accept("("):
		inner := p.expr()
		p.expect(")")
		return p.node(start, "(", inner)
	case p.at("forall", "exists", "count"):
		op := p.take().kind
		p.expect("(")
		binders := p.binders()
		p.expect(":")
		body := p.expr()
		p.expect(")")
		n := p.node(start, op, body)
		n.binders = binders
		return n
	}
	p.unexpected("an expression", nil)
	return nil
}

// place = name [ "[" expr "]" ]
func (p *parser) place() *node {
	n := &node{Span: p.name().Span, op: nameToken}
	if !p.accept("[") {
		return n
	}
	index := p.expr()
	p.expect("]")
	return p.node(n.Start, "[", n, index)
}

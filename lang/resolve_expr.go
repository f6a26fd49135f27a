package lang

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fender/internal/base/source"
)

// builtins are keywords, and so take any letter case. A declared name hides them.
var builtins = map[string]int64{"null": 0, "false": 0, "true": 1}

// A constantTable evaluates constants on demand, so that they may be declared in any order.
type constantTable struct {
	byName  map[string]*namedConstant
	pending int // evaluations under way
}

type namedConstant struct {
	constSyntax
	result           int64
	started, settled bool
}

func (r *resolver) declareConstants(consts []constSyntax, defines map[string]string) {
	table := map[string]*namedConstant{}
	r.constants = &constantTable{byName: table}
	for _, c := range consts {
		if other := table[c.name.text]; other != nil {
			r.redeclared(c.name, other.name.start)
		} else if v, taken := r.vars[c.name.text]; taken {
			r.redeclared(c.name, r.program.Vars[v].Pos.Offset)
		}
		table[c.name.text] = &namedConstant{constSyntax: c}
	}
	for _, name := range slices.Sorted(maps.Keys(defines)) {
		c := table[norm.NFC.String(name)]
		value, err := parseDefine(defines[name])
		switch {
		case c == nil:
			r.errors = append(r.errors, source.Pos{}.Errorf("-D %s: %s has no such constant%s", name, r.file.Name, suggest(name, table)))
		case err != nil:
			r.errors = append(r.errors, source.Pos{}.Errorf("-D %s: %q %v", name, shorten(defines[name]), err))
		default:
			c.result, c.settled = value, true
		}
	}
	for _, c := range consts {
		r.valueOf(table[c.name.text], c.name.start)
	}
}

func parseDefine(text string) (int64, error) {
	s := scanner{text: text}
	t := s.scan()
	negated := t.is("-")
	if negated || t.is("+") {
		t = s.scan()
	}
	value, named := builtins[t.keyword()]
	if !named && t.kind != numberToken || strings.TrimFunc(text[t.end:], isBlank) != "" {
		return 0, errors.New("is not an integer")
	}
	var err error
	if !named {
		value, err = parseNumber(t.text, negated)
	}
	if negated {
		value = -value
	}
	return value, err
}

func (r *resolver) valueOf(c *namedConstant, usedAt int) int64 {
	const longestChain = 100
	switch {
	case c.settled:
	case c.started:
		r.errorf(usedAt, "the constant %s depends on itself", c.name.text)
	case r.constants.pending == longestChain:
		r.fatalf(usedAt, "more than the limit of %d constants each depend on a later one", longestChain)
	default:
		c.started = true
		r.constants.pending++
		c.result, c.settled = r.constant(c.value), true
		r.constants.pending--
	}
	return c.result
}

// A scope gives meaning to what is neither an operator nor a constant. After an error it returns
// invalid().
type scope func(*exprSyntax) *Expr

// invalid stands in for a bad expression. As a size or a divisor it causes no second error.
func invalid() *Expr { return Const(1) }

func (r *resolver) expr(e *exprSyntax, leaf scope) *Expr {
	operand := func(i int) *Expr { return r.expr(e.operands[i], leaf) }
	switch e.kind {
	case numberExpr:
		return Const(e.value)
	case unaryExpr:
		switch e.word.text {
		case "-":
			return Binary(Sub, Const(0), operand(0))
		case "~":
			return Binary(Xor, operand(0), Const(-1))
		case "!":
			return Not(operand(0))
		}
		return operand(0)
	case binaryExpr:
		return Binary(binaryOperators[e.word.text].op, operand(0), operand(1))
	case selectExpr:
		return &Expr{Op: Select, A: operand(0), B: operand(1), C: operand(2)}
	case callExpr:
		r.errorf(e.start, "a call cannot be part of an expression: first write r = %s", r.textOf(e))
		return invalid()
	case nameExpr:
		if c := r.constants.byName[e.word.text]; c != nil {
			return Const(r.valueOf(c, e.start))
		}
	}
	return leaf(e)
}

func (r *resolver) textOf(e *exprSyntax) string { return shorten(oneLine(r.file.Text[e.start:e.end])) }

// builtinOrUnknown is the last resort of every scope, given the other names that it knows.
func (r *resolver) builtinOrUnknown(name token, message string, known ...string) *Expr {
	if value, ok := builtins[name.keyword()]; ok {
		return Const(value)
	}
	known = slices.AppendSeq(slices.Clone(known), maps.Keys(r.constants.byName))
	known = slices.AppendSeq(known, maps.Keys(builtins))
	r.errorf(name.start, message+"%s", shorten(name.text), source.Suggest(name.text, known))
	return invalid()
}

// constant evaluates an expression that must not depend on a run.
func (r *resolver) constant(e *exprSyntax) int64 {
	value, ok := r.expr(e, func(e *exprSyntax) *Expr {
		if _, shared := r.vars[e.word.text]; e.kind != nameExpr || shared {
			r.errorf(e.start, "%s is not a constant, and only a constant can stand here", r.textOf(e))
			return invalid()
		}
		return r.builtinOrUnknown(e.word, "unknown constant %s")
	}).Eval(nil)
	if !ok {
		r.errorf(e.start, "this divides by zero")
		return invalid().Value
	}
	return value
}

// sharedPlace resolves "x" or "x[i]", and is not ok unless x is a shared variable.
func (r *resolver) sharedPlace(e *exprSyntax, leaf scope) (place Place, ok bool) {
	base := e
	if e.kind == indexExpr {
		base = e.operands[0]
	}
	name := base.word.text
	index, shared := r.vars[name]
	if base.kind != nameExpr || !shared {
		return Place{}, false
	}
	place.Base = AddrOf(index)
	switch isArray := r.program.Vars[index].Shape.Elem != nil; {
	case isArray && e.kind == indexExpr:
		place.Offset = r.expr(e.operands[1], leaf)
	case isArray:
		r.errorf(e.start, "%s is an array: name one cell, as in %s[0]", name, name)
	case e.kind == indexExpr:
		r.errorf(e.start, "%s is not an array: if it holds a pointer, first write load r = %s", name, name)
	}
	return place, true
}

func (r *resolver) varNames() []string { return slices.Collect(maps.Keys(r.vars)) }

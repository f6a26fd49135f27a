package preprocess

import (
	"math"
	"strconv"
	"strings"
)

// An integer is a value in a condition, where all types have 64 bits.
type integer struct {
	bits     uint64
	unsigned bool
}

func truth(holds bool) integer {
	if holds {
		return integer{bits: 1}
	}
	return integer{}
}

// A condition is the expanded line of an #if, read from left to right.
type condition struct {
	*Preprocessor
	rest    []Token
	at      Token
	skipped int // above 0 in an operand that is not evaluated
}

func (p *Preprocessor) evaluate(line []Token, at Token) bool {
	p.inCondition = true
	expanded := p.expandAll(line)
	defer p.giveBack(expanded)
	c := condition{Preprocessor: p, rest: expanded, at: at}
	p.inCondition = false
	v := c.expression()
	if len(c.rest) > 0 {
		c.unexpected()
	}
	return v.bits != 0
}

func (c *condition) unexpected() {
	if len(c.rest) == 0 {
		fail(c.at.Pos(), "this condition ends too early")
	}
	fail(c.rest[0].Pos(), "unexpected %s in this condition", c.rest[0].Text)
}

func (c *condition) isAt(text string) bool { return len(c.rest) > 0 && c.rest[0].Text == text }

func (c *condition) pass(text string) {
	if !c.isAt(text) {
		c.unexpected()
	}
	c.rest = c.rest[1:]
}

// operand reads an operand, whose errors of arithmetic count only if it is needed.
func (c *condition) operand(isNeeded bool, read func() integer) integer {
	c.descend(&c.at)
	skipped := c.skipped
	if !isNeeded {
		c.skipped++
	}
	v := read()
	c.skipped = skipped
	c.nesting--
	return v
}

func (c *condition) expression() integer {
	v := c.choice()
	for c.isAt(",") {
		c.pass(",")
		v = c.choice()
	}
	return v
}

func (c *condition) choice() integer {
	test := c.binary(1)
	if !c.isAt("?") {
		return test
	}
	c.pass("?")
	yes := c.operand(test.bits != 0, c.expression)
	c.pass(":")
	no := c.operand(test.bits == 0, c.choice)
	if test.bits == 0 {
		yes.bits = no.bits
	}
	return integer{yes.bits, yes.unsigned || no.unsigned}
}

var precedence = map[string]int{
	"||": 1, "&&": 2, "|": 3, "^": 4, "&": 5, "==": 6, "!=": 6, "<": 7, ">": 7, "<=": 7, ">=": 7,
	"<<": 8, ">>": 8, "+": 9, "-": 9, "*": 10, "/": 10, "%": 10,
}

func (c *condition) binary(least int) integer {
	a := c.unary()
	for len(c.rest) > 0 && precedence[c.rest[0].Text] >= least {
		operator := c.rest[0]
		c.rest = c.rest[1:]
		isDecided := operator.Text == "||" && a.bits != 0 || operator.Text == "&&" && a.bits == 0
		b := c.operand(!isDecided, func() integer { return c.binary(precedence[operator.Text] + 1) })
		if b.bits == 0 && (operator.Text == "/" || operator.Text == "%") {
			if c.skipped == 0 {
				fail(operator.Pos(), "this condition divides by zero")
			}
			b.bits = 1
		}
		a = apply(operator.Text, a, b)
	}
	return a
}

func apply(operator string, a, b integer) integer {
	switch {
	case operator == "||":
		return truth(a.bits != 0 || b.bits != 0)
	case operator == "&&":
		return truth(a.bits != 0 && b.bits != 0)
	case operator == "<<":
		return integer{a.bits << b.bits, a.unsigned}
	case operator == ">>" && a.unsigned:
		return integer{a.bits >> b.bits, true}
	case operator == ">>":
		return integer{bits: uint64(int64(a.bits) >> b.bits)}
	case a.unsigned || b.unsigned:
		return arithmetic(operator, a.bits, b.bits, true)
	}
	return arithmetic(operator, int64(a.bits), int64(b.bits), false)
}

func arithmetic[T int64 | uint64](operator string, a, b T, unsigned bool) integer {
	switch operator {
	case "==", "!=":
		return truth((a == b) == (operator == "=="))
	case "<", ">=":
		return truth((a < b) == (operator == "<"))
	case ">", "<=":
		return truth((a > b) == (operator == ">"))
	case "|":
		a |= b
	case "^":
		a ^= b
	case "&":
		a &= b
	case "+":
		a += b
	case "-":
		a -= b
	case "*":
		a *= b
	case "/":
		a /= b
	case "%":
		a %= b
	}
	return integer{uint64(a), unsigned}
}

func (c *condition) unary() integer {
	if len(c.rest) == 0 || c.rest[0].Kind == String || c.rest[0].Kind == Pragma ||
		c.rest[0].Kind == Punctuation && !strings.Contains("+ - ~ ! (", c.rest[0].Text) {
		c.unexpected()
	}
	t := c.rest[0]
	c.rest = c.rest[1:]
	switch {
	case t.Kind == Number:
		return numberValue(t)
	case t.Kind == Character:
		return c.characterValue(t)
	case t.Kind == Name && c.isAt("("):
		fail(t.Pos(), "%s is used as a macro with arguments, and is not defined", t.Text)
	case t.Kind == Name:
		return truth(c.config.AlsoDefined(t.Text, c.input().file))
	case t.Text == "(":
		v := c.operand(true, c.expression)
		c.pass(")")
		return v
	}
	v := c.operand(true, c.unary)
	switch t.Text {
	case "-":
		v.bits = -v.bits
	case "~":
		v.bits = ^v.bits
	case "!":
		v = truth(v.bits == 0)
	}
	return v
}

func numberValue(t Token) integer {
	digits := strings.TrimRight(t.Text, "uUlL")
	bits, err := strconv.ParseUint(digits, 0, 64)
	if err != nil {
		fail(t.Pos(), "%s is not an integer of at most 64 bits", t.Text)
	}
	return integer{bits, bits > math.MaxInt64 || strings.ContainsAny(t.Text[len(digits):], "uU")}
}

func (c *condition) characterValue(t Token) integer {
	prefix, inside, _ := strings.Cut(t.Text[:len(t.Text)-1], "'")
	code, _, rest, err := strconv.UnquoteChar(inside, '\'')
	if escape, ok := strings.CutPrefix(inside, `\`); ok && err != nil { // Go wants a fixed number of digits
		base := 8
		if strings.HasPrefix(escape, "x") {
			base, escape = 16, escape[1:]
		}
		var n int64
		n, err = strconv.ParseInt(escape, base, 32)
		code, rest = rune(n), ""
	}
	if err != nil || rest != "" {
		fail(t.Pos(), "the character %s is not supported in a condition", t.Text)
	}
	if prefix == "" && c.Macros["__CHAR_UNSIGNED__"] == nil {
		code = rune(int8(code))
	}
	return integer{bits: uint64(code)}
}

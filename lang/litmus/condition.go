package litmus

import (
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A proposition is a condition, and herd7's spelling of it.
type proposition struct {
	expr  *lang.Expr
	text  string
	level int // of its outermost connective
}

// connectives lists the binary ones, loosest first.
var connectives = []string{"=>", `\/`, `/\`}

// conditions reads all that follows the code.
func (p *parser) conditions() {
	question := &lang.Question{Quantifier: "forall", Cond: lang.Const(1), Text: "true"}
	asked := false
	for p.Token.Kind != scan.End {
		switch first := p.Token; {
		case p.Accept(";"):
		case p.Accept("<<"): // layout for diagrams
			for p.Token.Kind != scan.End && !p.Accept(">>") {
				p.Next()
			}
		case p.Accept("locations"):
			p.listedLocations()
		case p.program.Filter == nil && p.Accept("filter"):
			shown := len(p.observed)
			p.program.Filter, p.observed = p.proposition(0, 0).expr, p.observed[:shown]
		case !asked && (p.Is("exists") || p.Is("forall") || p.Is("~")):
			asked, question = true, p.question()
			property := lang.Property{Cond: question.Cond, Text: question.Text, Pos: p.File.At(first.Start)}
			if question.Quantifier != "forall" {
				property.Cond, property.Text = lang.Not(question.Cond), "not ("+question.Text+")"
			}
			p.program.Final = []lang.Property{property}
		default:
			p.Fail(first, "%s is not supported here: a test ends with locations, one filter, and one of exists, ~exists and forall", first)
		}
	}
	p.program.Question, p.program.Outcome = question, p.outcome()
}

func (p *parser) question() *lang.Question {
	quantifier := strings.ToLower(p.Take().Text)
	if quantifier == "~" {
		p.Expect("exists")
		quantifier = "~exists"
	}
	cond := p.proposition(0, 0)
	return &lang.Question{Quantifier: quantifier, Cond: cond.expr, Text: cond.text}
}

func (p *parser) listedLocations() {
	p.Expect("[")
	for !p.Accept("]") {
		if array := p.wholeArray(); array != nil {
			p.observeArray(array)
		} else {
			p.observe()
		}
		if !p.Is("]") {
			p.Expect(";")
		}
	}
}

func (p *parser) proposition(level, depth int) proposition {
	if depth > maxNesting {
		p.Fail(p.Token, "the condition nests deeper than the limit of %d", maxNesting)
	}
	if level == len(connectives) {
		return p.simpleProposition(depth)
	}
	result := p.proposition(level+1, depth)
	if !p.Is(connectives[level]) {
		return result
	}
	texts := []string{result.within(level)}
	for p.Accept(connectives[level]) {
		var right proposition
		switch connectives[level] {
		case "=>":
			right = p.proposition(level, depth+1)
			result.expr = lang.Binary(lang.LogicalOr, lang.Not(result.expr), right.expr)
		case `\/`:
			right = p.proposition(level+1, depth)
			result.expr = lang.Binary(lang.LogicalOr, result.expr, right.expr)
		default:
			right = p.proposition(level+1, depth)
			result.expr = lang.Binary(lang.LogicalAnd, result.expr, right.expr)
		}
		texts = append(texts, right.within(level))
	}
	return proposition{result.expr, strings.Join(texts, " "+connectives[level]+" "), level}
}

// within spells the proposition as an operand of a connective.
func (c proposition) within(level int) string {
	if c.level < level || c.level == 0 {
		return "(" + c.text + ")"
	}
	return c.text
}

func (p *parser) simpleProposition(depth int) proposition {
	simple := len(connectives)
	switch {
	case p.Accept("("):
		inner := p.proposition(0, depth+1)
		p.Expect(")")
		return inner
	case p.Accept("not"), p.Accept("~"):
		inner := p.proposition(simple, depth+1)
		return proposition{lang.Not(inner.expr), "not (" + inner.text + ")", simple}
	}
	p.countAtom()
	switch {
	case p.Accept("true"):
		return proposition{lang.Const(1), "true", simple}
	case p.Accept("false"):
		return proposition{lang.Const(0), "false", simple}
	}
	if array := p.wholeArray(); array != nil {
		return p.compareArray(array)
	}
	left := p.observe()
	differs := p.Accept("!=") || p.Accept("<>")
	if !differs && !p.Accept("==") {
		p.Expect("=")
	}
	value, text := p.comparand(left)
	equal := proposition{lang.Binary(lang.Eq, left.Value, value), left.Name + "=" + text, simple}
	if differs {
		return proposition{lang.Not(equal.expr), "not (" + equal.text + ")", simple}
	}
	return equal
}

func (p *parser) countAtom() {
	p.atoms++
	if p.atoms > maxAtoms {
		p.Fail(p.Token, "the condition has more than the limit of %d comparisons", maxAtoms)
	}
}

func (p *parser) comparand(left observed) (value *lang.Expr, text string) {
	if p.atRegister() || p.Is("[") {
		right := p.observe()
		return right.Value, right.Name
	}
	if value = p.constant(); value.Op == lang.VarAddr {
		return value, p.locations[value.Value].name
	}
	value = left.normalise(value)
	if left.Unsigned {
		return value, strconv.FormatUint(uint64(value.Value), 10)
	}
	return value, strconv.FormatInt(value.Value, 10)
}

// compareArray reads what follows the x of x={1,2}.
func (p *parser) compareArray(loc *location) proposition {
	p.Expect("=")
	p.Expect("{")
	equal, texts := lang.Const(1), []string{}
	for i, element := range p.observeArray(loc) {
		if i > 0 {
			p.Expect(",")
		}
		value, text := p.comparand(element)
		equal, texts = lang.Binary(lang.LogicalAnd, equal, lang.Binary(lang.Eq, element.Value, value)), append(texts, text)
	}
	p.Expect("}")
	return proposition{equal, loc.name + "={" + strings.Join(texts, ",") + "}", len(connectives)}
}

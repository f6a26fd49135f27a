package litmus

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// An observed is a register or a cell that a condition or a final state names.
type observed struct {
	lang.Observable
	thread   int // or, for memory, one past the last
	number   int // of the register, or of the element
	location string
	// normalise makes a constant read as it would if this held it.
	normalise func(*lang.Expr) *lang.Expr
}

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
		if p.observe(); !p.Is("]") {
			p.Expect(";")
		}
	}
}

// outcome puts what is observed in herd7's order: registers by thread, and then memory by name.
func (p *parser) outcome() []lang.Observable {
	slices.SortFunc(p.observed, func(a, b observed) int {
		return cmp.Or(a.thread-b.thread, cmp.Compare(a.location, b.location), a.number-b.number, cmp.Compare(a.Name, b.Name))
	})
	outcome := []lang.Observable{}
	for _, o := range slices.CompactFunc(p.observed, func(a, b observed) bool { return a.Name == b.Name }) {
		outcome = append(outcome, o.Observable)
	}
	return outcome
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
	if p.atoms++; p.atoms > maxAtoms {
		p.Fail(p.Token, "the condition has more than the limit of %d comparisons", maxAtoms)
	}
	switch {
	case p.Accept("true"):
		return proposition{lang.Const(1), "true", simple}
	case p.Accept("false"):
		return proposition{lang.Const(0), "false", simple}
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

func (p *parser) comparand(left observed) (value *lang.Expr, text string) {
	if p.atRegister() || p.Is("[") {
		right := p.observe()
		return right.Value, right.Name
	}
	if value = p.constant(); value.Op == lang.VarAddr {
		return value, p.locations[value.Value].name
	}
	if value = left.normalise(value); left.Unsigned {
		return value, strconv.FormatUint(uint64(value.Value), 10)
	}
	return value, strconv.FormatInt(value.Value, 10)
}

// observe reads a register or a cell, and makes it a part of the final state.
func (p *parser) observe() (o observed) {
	if p.atRegister() {
		o = p.observeRegister()
	} else {
		o = p.observeCell()
	}
	o.Value = o.normalise(o.Value)
	p.observed = append(p.observed, o)
	return o
}

func (p *parser) observeRegister() observed {
	at := p.Token
	index, r := p.threadRegister()
	t := p.threadAt(at, index)
	if !t.Uses(r.Name) && !r.Zero {
		p.warn(at, "%s never uses %s, so it is always 0", t.Proc.Name, r.Name)
	}
	reg := t.Reg(r.Name)
	declared := t.declared[reg]
	o := observed{thread: index, number: r.Number, normalise: asInt}
	if declared.Bits != 0 {
		o.normalise = func(value *lang.Expr) *lang.Expr { return isa.Cut(value, declared) }
	}
	o.Observable = lang.Observable{
		Name: strconv.Itoa(index) + ":" + r.Name, Value: &lang.Expr{Op: lang.ThreadReg, Thread: index, Value: int64(reg)},
		Number: reg.Index() >= len(t.ending) || t.ending[reg.Index()].points == 0, Unsigned: declared.Bits != 0 && !declared.Signed,
	}
	return o
}

// asInt reads a value of no declared type. herd7 takes it for an int; a wider one stays whole here.
func asInt(value *lang.Expr) *lang.Expr {
	fits := lang.Binary(lang.ULt, value, lang.Const(1<<32))
	switch {
	case fits.Op != lang.Constant:
		return &lang.Expr{Op: lang.Select, A: fits, B: isa.Cut(value, cInt.width), C: value}
	case fits.Value != 0:
		return isa.Cut(value, cInt.width)
	}
	return value
}

func (p *parser) observeCell() observed {
	bracketed := p.Accept("[")
	at, known := p.Token, len(p.locations)
	loc := p.location()
	if loc.index == known {
		p.warn(at, "nothing else names %s, so it is always 0", loc.name)
	}
	o := observed{thread: len(p.threads), location: loc.name}
	o.Observable = lang.Observable{
		Name: "[" + loc.name + "]", Number: loc.holds.points == 0, Unsigned: loc.declared.Bits != 0 && !loc.declared.Signed,
	}
	if loc.elements > 0 {
		if !p.Accept("[") {
			p.Fail(at, "a whole array is not supported here: name an element, as in %s[0]", loc.name)
		}
		element := p.Integer()
		if element < 0 || element >= loc.elements {
			p.Fail(p.Previous, "%s has no element %d", loc.name, element)
		}
		p.Expect("]")
		o.Name, o.number = fmt.Sprintf("%s[%d]", loc.name, element), int(element)
	}
	if bracketed {
		p.Expect("]")
	}
	o.Value = loc.finalValue(int64(o.number))
	width := cmp.Or(loc.declared, lang.Width{Bits: uint8(8 * min(loc.elementSize(), 8)), Signed: true})
	o.normalise = func(value *lang.Expr) *lang.Expr { return isa.Cut(value, width) }
	return o
}

func (p *parser) warn(at scan.Token, format string, args ...any) {
	p.program.Warnings = append(p.program.Warnings, p.File.At(at.Start).Errorf(format, args...))
}

package lang

import (
	"slices"
	"strings"

	"fender/internal/base/source"
)

var statementWords = []string{
	"load", "store", "cas", "swap", "fadd", "fence", "choose", "alloc", "free", "goto", "if",
	"while", "loop", "break", "continue", "return", "assert", "assume", "nop",
}

// expressionWords may be followed by a bracket, so no procedure can have their names.
var expressionWords = []string{"if", "while", "return", "assert", "assume", "free"}

// block = "{" { [ label ":" ] statement } "}"
func (p *parser) block() *blockSyntax {
	if p.token.kind == endOfLine && p.afterLineEnds().scan().is("{") {
		p.skipLineEnds()
	}
	open := p.expect("{")
	p.enter()
	defer p.leave()
	block := &blockSyntax{}
	var labels []token
	for p.skipSeparators(); !p.token.is("}"); p.skipSeparators() {
		switch {
		case p.token.kind == endOfFile || p.atDeclaration():
			p.reportUnclosed(open)
			return block
		case p.token.kind == nameToken && p.peek().is(":"):
			labels = append(labels, p.newName("a label"))
			p.next()
		default:
			p.line(func() {
				s := p.statement()
				s.labels = labels
				block.statements = append(block.statements, s)
			})
			labels = nil
		}
	}
	block.endLabels, block.last, block.end = labels, p.previous, p.token.start
	// Only a brace that starts its line says anything by its indentation.
	if p.misclosed == None && strings.Contains(p.file.Text[p.previous.end:block.end], "\n") &&
		len(p.file.At(block.end).Indent()) < len(p.file.At(open.start).Indent()) {
		p.misclosed = open.start
	}
	p.next()
	return block
}

// afterLineEnds returns a scanner whose next token is the first, from here, that is no line end.
func (p *parser) afterLineEnds() *scanner {
	ahead := scanner{p.file.Text, p.token.start}
	for {
		before := ahead
		if ahead.scan().kind != endOfLine {
			return &before
		}
	}
}

func (p *parser) atDeclaration() bool {
	if !slices.Contains(declarationWords, p.token.keyword()) {
		return false
	}
	// A register, a label or a procedure may have the same name.
	next := p.peek()
	if word := p.token.keyword(); next.is("(") {
		return (word == "always" || word == "final") && p.file.At(p.token.start).Before() == ""
	}
	return !next.is("=") && !next.is(":")
}

func (p *parser) reportUnclosed(open token) {
	if p.unclosed {
		return
	}
	p.unclosed = true
	at := open.start
	if p.misclosed != None {
		at = p.misclosed
	}
	if p.token.kind == endOfFile {
		p.errorf(at, `this block is never closed: add a "}"`)
	} else {
		p.errorf(at, `this block is not closed before the %s on line %d: add a "}"`, p.token, p.lineOf(p.token))
	}
}

func (p *parser) statement() *statement {
	p.countItem()
	s := &statement{first: p.token, kind: p.token.keyword()}
	switch {
	case p.token.kind != nameToken:
		p.expected("a statement")
	case p.peek().is("=") || p.atCall():
		p.assignmentOrCall(s)
	default:
		p.next()
		p.keywordStatement(s)
	}
	if s.body == nil {
		s.text, s.end = p.textFrom(s.first.start), p.previous.end
	}
	return s
}

func (p *parser) atCall() bool {
	word := p.token.keyword()
	if !p.peek().is("(") || slices.Contains(expressionWords, word) {
		return false
	}
	if word != "store" {
		return true
	}
	// "store (a + b), x" is the papers' spelling of a store.
	ahead, open := p.scanner, 0
	for t := ahead.scan(); !endsStatement(t); t = ahead.scan() {
		switch {
		case t.is("("):
			open++
		case t.is(")"):
			open--
		case t.is(",") && open == 0:
			return false
		}
	}
	return true
}

// reg "=" expr  |  [ reg "=" ] name "(" [ expr { "," expr } ] ")"
func (p *parser) assignmentOrCall(s *statement) {
	if p.peek().is("=") {
		p.destination(s)
	}
	value := p.expr()
	switch word := value.word.keyword(); {
	case value.kind == callExpr:
		s.kind, s.name, s.operands = callStatement, value.word, value.operands
	case s.dst.kind != nameToken:
		p.failf(value.start, "a call must stand alone, or be all that is assigned to a register")
	case value.kind == nameExpr && p.token.kind == nameToken && slices.Contains(statementWords, word):
		p.failf(value.start, "the keyword comes first: write %s %s = ...", word, s.dst.text)
	default:
		s.kind, s.operands = assignStatement, []*exprSyntax{value}
	}
}

func (p *parser) destination(s *statement) {
	s.dst = p.name("a register")
	p.expect("=")
}

func (p *parser) operand(s *statement) { s.operands = append(s.operands, p.expr()) }

func (p *parser) keywordStatement(s *statement) {
	switch s.kind {
	case "load", "store", "cas", "swap", "fadd":
		p.access(s)
	case "fence":
		p.suffixes(s)
		if s.mode == Native {
			s.kinds = p.fenceKinds()
		}
	case "choose":
		p.destination(s)
		p.operand(s)
		p.expect("..")
		p.operand(s)
	case "alloc":
		if p.destination(s); p.token.is("[") {
			s.operands = append(s.operands, p.subscript())
		} else {
			s.name = p.name("a struct's name, or a length in square brackets")
		}
	case "free", "assert", "assume":
		p.operand(s)
	case "return":
		if !endsStatement(p.token) {
			p.operand(s)
		}
	case "goto":
		s.name = p.name("a label")
	case "if":
		p.conditional(s)
	case "while":
		p.operand(s)
		s.body = p.block()
	case "loop":
		s.body = p.block()
	case "break", "continue", "nop":
	case "else":
		p.failf(s.first.start, `this "else" follows no "if" block`)
	default:
		p.unknownStatement(s.first)
	}
}

func (p *parser) unknownStatement(word token) {
	if p.token.is("[") || p.token.is(".") {
		p.failf(word.start, "only a register can be assigned: write memory with store place = value")
	}
	hint := source.Suggest(word.text, statementWords)
	if hint == "" && p.token.kind == symbolToken && !endsStatement(p.token) {
		p.expected(`"=" after ` + shorten(word.text))
	}
	p.failf(word.start, "unknown statement %s%s", shorten(word.text), hint)
}

// "load" reg "=" place   |  "load" place "," reg
// "store" place "=" expr |  "store" expr "," place
// "cas" reg "=" place "," expr "," expr  |  ( "swap" | "fadd" ) reg "=" place "," expr
func (p *parser) access(s *statement) {
	p.suffixes(s)
	switch s.kind {
	case "load":
		if p.peek().is("=") {
			p.destination(s)
			s.place = p.expr()
		} else if s.place = p.expr(); p.accept(",") {
			s.dst = p.name("a register")
		} else {
			p.failf(s.place.start, "a load is written: load register = place")
		}
	case "store":
		if first := p.expr(); p.accept(",") {
			s.operands, s.place = []*exprSyntax{first}, p.expr()
		} else {
			s.place = first
			p.expect("=")
			p.operand(s)
		}
	default:
		p.destination(s)
		s.place = p.expr()
		p.expect(",")
		if p.operand(s); s.kind == "cas" {
			p.expect(",")
			p.operand(s)
		}
	}
}

// "fence" [ kind { "," kind } ]
func (p *parser) fenceKinds() Kinds {
	if endsStatement(p.token) {
		return AllKinds
	}
	var kinds Kinds
	p.commas(func() {
		const what = "a kind of fence, such as store-load"
		first := p.name(what)
		name := first.text
		if p.accept("-") {
			name += "-" + p.name(what).text
		}
		kind, ok := ParseKind(name)
		if !ok {
			p.failf(first.start, "unknown kind of fence %s%s", shorten(name), source.Suggest(name, kindNames))
		}
		kinds |= kind
	})
	return kinds
}

// "if" expr "goto" label  |  "if" expr block [ "else" ( block | if ) ]
func (p *parser) conditional(s *statement) {
	if p.operand(s); p.token.keyword() == "goto" {
		p.next()
		s.kind, s.name = ifGotoStatement, p.name("a label")
		return
	}
	s.body = p.block()
	ahead := p.afterLineEnds()
	if ahead.scan().keyword() != "else" {
		return
	}
	if next := ahead.scan(); next.is("=") || next.is(":") || next.is("(") {
		return
	}
	p.skipLineEnds()
	if p.next(); p.token.keyword() != "if" {
		s.orElse = p.block()
		return
	}
	p.enter()
	defer p.leave()
	s.elseIf = &statement{kind: "if", first: p.next()}
	p.conditional(s.elseIf)
}

package lang

import (
	"slices"
	"strings"

	"fender/internal/base/source"
)

// A parser descends the grammar. After an error it takes up again at the next line.
type parser struct {
	*reporter
	scanner  scanner
	token    token
	previous token // line ends aside

	brackets int // open ( and [, within which a line end is a space
	nesting  int
	items    int
	terms    int

	// An open block is found only at the next declaration. By then, the brace to blame is the
	// first that was closed by one further to the left.
	misclosed int
	unclosed  bool
}

// skipLine is the panic that abandons a statement or a declaration.
type skipLine struct{}

var (
	declarationWords = []string{
		"const", "shared", "struct", "proc", "init", "thread", "always", "final", "op", "client", "spec",
	}
	specWords = []string{"shared", "struct", "init", "proc"}
)

// file = { decl }
func parseFile(report *reporter) *fileSyntax {
	p := &parser{reporter: report, scanner: scanner{text: report.file.Text}}
	p.next()
	tree := &fileSyntax{}
	for p.skipSeparators(); p.token.kind != endOfFile; p.skipSeparators() {
		if p.token.is("}") {
			p.errorf(p.next().start, `this "}" closes no block`)
			continue
		}
		p.line(func() { p.declaration(tree) })
	}
	return tree
}

// next consumes the current token, and returns it.
func (p *parser) next() token {
	t := p.token
	if t.kind != endOfLine {
		p.previous = t
	}
	p.token = p.scanner.scan()
	for p.brackets > 0 && p.token.kind == endOfLine {
		p.token = p.scanner.scan()
	}
	return t
}

func (p *parser) peek() token {
	ahead := p.scanner
	return ahead.scan()
}

func (p *parser) accept(symbol string) bool {
	found := p.token.is(symbol)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(symbol string) token {
	if !p.token.is(symbol) {
		p.expected(`"` + symbol + `"`)
	}
	return p.next()
}

func (p *parser) name(what string) token {
	if p.token.kind != nameToken {
		p.expected(what)
	}
	return p.next()
}

// newName reads a name that is being declared.
func (p *parser) newName(what string) token {
	p.countItem()
	return p.name(what)
}

func (p *parser) countItem() {
	if p.items++; p.items > maxItems {
		p.fatalf(p.token.start, "the program has more than the limit of %d statements and names", maxItems)
	}
}

func (p *parser) expected(what string) {
	if p.brackets > 0 && strings.Contains(p.file.Text[p.previous.end:p.token.start], "\n") {
		p.failf(p.previous.end, "expected %s, found the end of the line", what)
	}
	p.failf(p.token.start, "expected %s, found %s", what, p.token)
}

func (p *parser) failf(at int, format string, args ...any) {
	p.errorf(at, format, args...)
	panic(skipLine{})
}

func (p *parser) skipLineEnds() {
	for p.token.kind == endOfLine {
		p.next()
	}
}

func (p *parser) skipSeparators() {
	for p.token.kind == endOfLine || p.token.is(";") {
		p.next()
	}
}

func endsStatement(t token) bool {
	return t.kind == endOfLine || t.kind == endOfFile || t.is(";") || t.is("}")
}

// line parses one statement or declaration. If that fails it skips the rest, blocks included.
func (p *parser) line(parse func()) {
	nesting := p.nesting
	failed := catch[skipLine](func() {
		parse()
		if !endsStatement(p.token) && !p.previous.is("}") && !p.unclosed {
			p.expected("the end of the line")
		}
	})
	if !failed {
		return
	}
	p.nesting, p.brackets = nesting, 0
	for open := 0; p.token.kind != endOfFile && (open > 0 || !endsStatement(p.token)); p.next() {
		if p.token.is("{") {
			open++
		} else if p.token.is("}") {
			open--
		}
	}
}

func (p *parser) enter() {
	if p.nesting++; p.nesting > maxNesting {
		p.fatalf(p.token.start, "this is nested deeper than the limit of %d", maxNesting)
	}
}

func (p *parser) leave() { p.nesting-- }

// commas = item { "," item }
func (p *parser) commas(item func()) {
	for item(); p.accept(","); item() {
		p.skipLineEnds()
	}
}

// within parses what stands between two brackets.
func (p *parser) within(open, shut string, inside func()) {
	if !p.token.is(open) {
		p.expected(`"` + open + `"`)
	}
	p.brackets++
	p.next()
	inside()
	if !p.token.is(shut) {
		p.expected(`"` + shut + `"`)
	}
	p.brackets--
	p.next()
}

// list = open [ item { "," item } [ "," ] ] shut
func (p *parser) list(open, shut string, item func()) {
	p.within(open, shut, func() {
		for !p.token.is(shut) {
			if item(); !p.accept(",") {
				break
			}
		}
	})
}

func (p *parser) textFrom(start int) string { return oneLine(p.file.Text[start:p.previous.end]) }

func (p *parser) declaration(tree *fileSyntax) {
	p.misclosed, p.unclosed = None, false
	p.countItem()
	word := p.name("a declaration")
	switch word.keyword() {
	case "const":
		p.commas(func() {
			name := p.newName("the constant's name")
			p.expect("=")
			tree.consts = append(tree.consts, constSyntax{name, p.expr()})
		})
	case "shared":
		p.commas(func() { tree.vars = append(tree.vars, p.variable()) })
	case "struct":
		s := structSyntax{name: p.name("the struct's name")}
		p.skipLineEnds()
		p.list("{", "}", func() { s.fields = append(s.fields, p.newName("a field's name")) })
		tree.structs = append(tree.structs, s)
	case "proc":
		proc := &bodySyntax{name: p.name("the procedure's name")}
		p.list("(", ")", func() { proc.params = append(proc.params, p.newName("a parameter's name")) })
		proc.block = p.block()
		tree.procs = append(tree.procs, proc)
	case "init":
		if tree.init != nil {
			p.failf(word.start, "there is an init block already, on line %d", p.lineOf(tree.init.name))
		}
		word.text = "init"
		tree.init = &bodySyntax{name: word, block: p.block()}
	case "thread":
		thread := &bodySyntax{name: p.name("the thread's name")}
		if p.token.is("[") {
			thread.count = p.subscript()
		}
		thread.block = p.block()
		tree.threads = append(tree.threads, thread)
	case "always":
		tree.always = append(tree.always, p.property(word))
	case "final":
		tree.final = append(tree.final, p.property(word))
	case "op":
		tree.ops = append(tree.ops, p.operation())
	case "client":
		tree.clients = append(tree.clients, p.quoted())
	case "spec":
		if tree.spec != nil {
			p.failf(word.start, "there is a spec block already, on line %d", p.file.At(tree.spec.at).Line())
		}
		tree.spec = p.spec(word)
	default:
		if slices.Contains(statementWords, word.keyword()) {
			p.failf(word.start, "%s must be inside a thread, a procedure or init", word)
		}
		p.failf(word.start, "unknown declaration %s%s", shorten(word.text), source.Suggest(word.text, declarationWords))
	}
}

func (r *reporter) lineOf(t token) int { return r.file.At(t.start).Line() }

// var = name [ "[" expr "]" ] [ "=" ( expr | "{" expr { "," expr } "}" ) ]
func (p *parser) variable() varSyntax {
	v := varSyntax{name: p.newName("the variable's name")}
	if p.token.is("[") {
		v.length = p.subscript()
	}
	switch {
	case !p.accept("="):
	case p.token.is("{"):
		p.list("{", "}", func() { v.values = append(v.values, p.expr()) })
	default:
		v.fill = p.expr()
	}
	return v
}

func (p *parser) property(word token) propertySyntax {
	cond := p.expr()
	return propertySyntax{word.start, cond, p.textFrom(cond.start)}
}

// op  = "op" letter "=" name "(" [ arg { "," arg } ] ")" [ "by" role ]
// arg = expr | "fresh" | expr ".." expr
func (p *parser) operation() opSyntax {
	op := opSyntax{letter: p.name("the operation's letter")}
	p.expect("=")
	op.proc = p.name("a procedure's name")
	p.list("(", ")", func() {
		var arg argSyntax
		if p.token.keyword() == "fresh" {
			p.next()
		} else if arg.low = p.expr(); p.accept("..") {
			arg.high = p.expr()
		}
		op.args = append(op.args, arg)
	})
	if p.token.keyword() == "by" {
		p.next()
		op.role = p.name("a role").text
	}
	return op
}

func (p *parser) quoted() token {
	if p.token.kind == openString {
		p.failf(p.token.start, "this string has no closing quote")
	}
	if p.token.kind != stringToken {
		p.expected(`a client in quotes, such as "e|d"`)
	}
	return p.next()
}

// spec = "spec" "{" { shared | struct | init | proc } "}"
func (p *parser) spec(word token) *fileSyntax {
	spec := &fileSyntax{at: word.start}
	p.skipLineEnds()
	open := p.expect("{")
	for p.skipSeparators(); !p.accept("}"); p.skipSeparators() {
		if p.token.kind == endOfFile {
			p.reportUnclosed(open)
			break
		}
		p.line(func() {
			if w := p.token.keyword(); slices.Contains(declarationWords, w) && !slices.Contains(specWords, w) {
				p.failf(p.token.start, "a spec block holds only shared, struct, init and proc: move this out of it")
			}
			p.declaration(spec)
		})
	}
	return spec
}

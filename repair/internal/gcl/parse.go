package gcl

import (
	"fmt"
	"slices"

	"fender/internal/base/source"
)

type parser struct {
	file  *source.File
	token token // the next one
	end   int   // of the last one taken
	depth int
}

func newParser(f *source.File) *parser { return &parser{file: f, token: scan(f, 0)} }

func (p *parser) take() token {
	t := p.token
	p.end, p.token = t.End, scan(p.file, t.End)
	return t
}

func (p *parser) at(kinds ...string) bool { return slices.Contains(kinds, p.token.kind) }

func (p *parser) accept(kind string) bool {
	if !p.at(kind) {
		return false
	}
	p.take()
	return true
}

func (p *parser) expect(kind string) token {
	if !p.at(kind) {
		if kind != nameToken && kind != endToken {
			kind = fmt.Sprintf("%q", kind)
		}
		p.unexpected(kind, nil)
	}
	return p.take()
}

func (p *parser) unexpected(wanted string, words []string) {
	found := endToken
	if !p.at(endToken) {
		found = fmt.Sprintf("%.40q%s", p.token.Text(), source.Suggest(p.token.Text(), words))
	}
	fail(p.token.Start, "expected %s, found %s", wanted, found)
}

// list = item { "," item }
func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

func (p *parser) name() token { return p.expect(nameToken) }

// file = { decl [ ";" ] }
func (p *parser) declarations() *fileDecl {
	f := &fileDecl{}
	for !p.at(endToken) {
		switch {
		case p.accept(";"):
		case p.accept("const"):
			f.consts = append(f.consts, list(p, p.constant)...)
		case p.accept("var"):
			f.vars = append(f.vars, p.variables()...)
		case p.accept("process"):
			f.processes = append(f.processes, p.process())
		case p.at("fault"):
			f.faults = append(f.faults, p.action())
		case p.accept("legitimate"):
			f.legitimate = append(f.legitimate, p.expr())
		case p.accept("initially"):
			f.initial = append(f.initial, p.expr())
		case p.at("always", "never"):
			f.properties = append(f.properties, p.property())
		case p.accept("tolerance"):
			f.tolerances = append(f.tolerances, p.name())
		default:
			p.unexpected("a declaration (const, var, process, fault, legitimate, initially, always, never or tolerance)", keywords)
		}
	}
	return f
}

// constant = name "=" expr
func (p *parser) constant() constDecl {
	name := p.name()
	p.expect("=")
	return constDecl{name, p.expr()}
}

// variables = name [ "[" expr "]" ] { "," name [ "[" expr "]" ] } ":" type
// type      = "bool" | sum ".." sum | "{" expr { "," expr } "}"
func (p *parser) variables() []varDecl {
	vars := list(p, func() varDecl {
		v := varDecl{name: p.name()}
		if p.accept("[") {
			v.size = p.expr()
			p.expect("]")
		}
		return v
	})
	p.expect(":")
	var typ typeDecl
	switch {
	case p.accept("bool"):
	case p.accept("{"):
		typ.members = list(p, p.expr)
		p.expect("}")
	default:
		typ.low = p.sum()
		if !p.accept("..") {
			fail(typ.low.Start, "expected a type: bool, a range such as 0..3, or a set such as {0, 1, none}")
		}
		typ.high = p.sum()
	}
	for i := range vars {
		vars[i].typ = typ
	}
	return vars
}

// process = name [ "[" binder "]" ] "{" { "reads" places | "writes" places | action } "}"
func (p *parser) process() *processDecl {
	d := &processDecl{name: p.name()}
	if p.accept("[") {
		if !p.at(nameToken) || scan(p.file, p.token.End).kind != "in" {
			fail(p.token.Start, "a family names its index and its range, as in %s[j in 0..N-1]", d.name.Text())
		}
		name := p.name()
		b := p.domain()
		b.name = name
		d.index = &b
		p.expect("]")
	}
	p.expect("{")
	for !p.at("}") {
		switch {
		case p.accept(";"):
		case p.accept("reads"):
			d.reads = append(d.reads, list(p, p.place)...)
		case p.accept("writes"):
			d.writes = append(d.writes, list(p, p.place)...)
		case p.at("action"):
			d.actions = append(d.actions, p.action())
		default:
			p.unexpected(`reads, writes, action or "}"`, keywords)
		}
	}
	d.close = p.take()
	return d
}

// action = ( "action" | "fault" ) name [ "[" binders "]" ] ":" expr "->" places ":=" choices { "," choices }
func (p *parser) action() *actionDecl {
	start := p.take().Start
	d := &actionDecl{name: p.name()}
	if p.accept("[") {
		d.binders = p.binders()
		p.expect("]")
	}
	p.expect(":")
	d.guard = p.expr()
	p.expect("->")
	d.targets = list(p, p.place)
	assign := p.expect(":=")
	d.values = list(p, p.choices)
	if p.at(":=") || len(d.values) != len(d.targets) {
		fail(assign.Start, "each variable on the left needs one value on the right, as in x, y := 0, 1")
	}
	d.Span = Span{start, p.end}
	return d
}

// choices = "any" | expr { "|" expr }
func (p *parser) choices() []*node {
	if p.at("any") {
		return []*node{p.leaf()}
	}
	choices := []*node{p.expr()}
	for p.accept("|") {
		choices = append(choices, p.expr())
	}
	return choices
}

// property = ( "always" | "never" ) [ name ":" ] expr
func (p *parser) property() propertyDecl {
	d := propertyDecl{keyword: p.take()}
	if p.at(nameToken) && scan(p.file, p.token.End).kind == ":" {
		d.name = p.take().Text()
		p.take()
	}
	d.body = p.expr()
	return d
}

// binders = name { "," name } domain { "," binders }
func (p *parser) binders() []binder {
	return slices.Concat(list(p, func() []binder {
		names := list(p, p.name)
		binders := slices.Repeat([]binder{p.domain()}, len(names))
		for i, name := range names {
			binders[i].name = name
		}
		return binders
	})...)
}

// domain = "in" ( name | sum ".." sum )
func (p *parser) domain() binder {
	p.expect("in")
	b := binder{low: p.sum()}
	if p.accept("..") {
		b.high = p.sum()
	}
	return b
}

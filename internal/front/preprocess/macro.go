package preprocess

import (
	"slices"
	"strings"

	"fender/internal/base/source"
)

// A Macro is one definition.
type Macro struct {
	Name string
	At   source.Pos // of the name

	after      source.Pos // the name
	isComputed bool       // it has no body, as __LINE__ has none
	isActive   bool       // its expansion is being read

	// These are filled in at the first use.
	isParsed, takesArguments, isVariadic bool
	params                               []string
	body                                 []Token
}

func (m *Macro) parse() {
	m.isParsed = true
	s := scannerAt(m.after)
	m.body = s.line()
	trail := &Trail{Body: m}
	for i := range m.body {
		m.body[i].trail = trail
	}
	m.takesArguments = len(m.body) > 0 && m.body[0].Text == "(" && !m.body[0].spaced
	if m.takesArguments {
		m.parseParameters()
	}
	if last := len(m.body) - 1; last >= 0 && (m.body[0].Text == "##" || m.body[last].Text == "##") {
		fail(m.At, "## cannot be at either end of %s", m.Name)
	}
}

func (m *Macro) parseParameters() {
	for i, wantsName := 1, true; i < len(m.body); i++ {
		switch t := m.body[i]; {
		case t.Text == ")" && (!wantsName || i == 1):
			m.body = m.body[i+1:]
			return
		case m.isVariadic:
			fail(t.Spelled, "expected ) after ...")
		case t.Text == "...":
			if wantsName {
				m.params = append(m.params, "__VA_ARGS__")
			}
			m.isVariadic, wantsName = true, false
		case t.Kind == Name && wantsName:
			m.params, wantsName = append(m.params, t.Text), false
		case t.Text == "," && !wantsName:
			wantsName = true
		default:
			fail(t.Spelled, "unexpected %s among the parameters of %s", t.Text, m.Name)
		}
	}
	fail(m.At, "the parameters of %s are not closed", m.Name)
}

// next returns the next token, not yet expanded.
func (p *Preprocessor) next() Token {
	for {
		var t Token
		if last := len(p.pending) - 1; last >= 0 {
			t, p.pending = p.pending[last], p.pending[:last]
		} else {
			return p.fromFile()
		}
		if t.Kind != endOfMacro {
			return t
		}
		t.Expansion.Macro.isActive = false
	}
}

func (p *Preprocessor) unread(tokens ...Token) {
	for i := len(tokens) - 1; i >= 0; i-- {
		p.pending = append(p.pending, tokens[i])
	}
}

// expanded returns the next token that is no macro.
func (p *Preprocessor) expanded() Token {
	for spaced := false; ; {
		t := p.next()
		t.spaced = t.spaced || spaced
		if t.Kind != Name || t.painted {
			return t
		}
		m := p.Macros[t.Text]
		switch {
		case m == nil && p.inCondition && p.nesting == 1 && t.Text == "defined":
			return p.defined(t)
		case m == nil:
			return t
		case m.isActive:
			t.painted = true
			return t
		case m.isComputed:
			return p.compute(t)
		}
		if !p.expand(m, t) {
			return t
		}
		spaced = t.spaced
	}
}

// expandAll expands tokens as if nothing followed them.
func (p *Preprocessor) expandAll(tokens []Token) []Token {
	result := p.borrow()
	if len(tokens) == 0 || !p.inCondition && !slices.ContainsFunc(tokens, func(t Token) bool { return t.Kind == Name && p.Macros[t.Text] != nil }) {
		return append(result, tokens...)
	}
	p.descend(&tokens[0])
	p.unread(Token{Kind: endOfInput, Spelled: tokens[0].Pos()})
	p.unread(tokens...)
	for t := p.expanded(); t.Kind != endOfInput; t = p.expanded() {
		result = append(result, t)
		checkExpansion(&t, result)
	}
	p.nesting--
	return result
}

// expand puts the macro's replacement in front of the input, unless it lacks its arguments.
func (p *Preprocessor) expand(m *Macro, name Token) (expands bool) {
	if !m.isParsed {
		m.parse()
	}
	u := use{Preprocessor: p, macro: m, name: name, last: name}
	if m.takesArguments {
		if open := p.next(); open.Text != "(" {
			p.unread(open)
			return false
		}
		u.readArguments()
	}
	replacement := u.substitute(m.body)
	p.spend(&name, len(replacement)+1)
	replacement = slices.DeleteFunc(replacement, func(t Token) bool { return t.Kind == placeholder })
	p.markUse(replacement, &name, &u.last)
	expansion := &Expansion{Macro: m, use: name.Pos()}
	m.isActive = true
	p.unread(Token{Kind: endOfMacro, Expansion: expansion})
	for i := len(replacement) - 1; i >= 0; i-- {
		t := replacement[i]
		t.Expansion, t.spaced = expansion, t.spaced && i > 0
		p.pending = append(p.pending, t)
	}
	p.giveBack(replacement)
	p.giveBack(u.written)
	for _, argument := range u.expanded {
		p.giveBack(argument)
	}
	return true
}

// spell writes tokens with one space wherever they had any.
func spell(tokens []Token) string {
	var text strings.Builder
	for _, t := range tokens {
		if t.spaced && text.Len() > 0 {
			text.WriteByte(' ')
		}
		text.WriteString(t.Text)
	}
	return text.String()
}

var escaper, unescaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`), strings.NewReplacer(`\\`, `\`, `\"`, `"`)

func quote(text string) string { return `"` + escaper.Replace(text) + `"` }

func unquote(literal string) string {
	return unescaper.Replace(literal[strings.IndexByte(literal, '"')+1 : len(literal)-1])
}

func stringOf(tokens []Token, at source.Pos) Token {
	tokens = slices.Clone(tokens)
	for i, t := range tokens {
		if t.Kind == String || t.Kind == Character {
			tokens[i].Text = escaper.Replace(t.Text)
		}
	}
	text := spell(tokens)
	if len(text) > source.MaxSize {
		fail(at, "# makes a string of more than the limit of %d bytes", source.MaxSize)
	}
	return Token{Kind: String, Text: `"` + text + `"`, Spelled: at}
}

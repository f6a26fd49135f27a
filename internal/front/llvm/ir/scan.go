package ir

import (
	"fmt"
	"strconv"
	"strings"

	"fender/internal/base/source"
)

type tokenKind uint8

const (
	endToken      tokenKind = iota
	wordToken               // a keyword, a number or a mark
	stringToken             // its text has no quotes or escapes, here and in the next two
	localToken              // %name
	globalToken             // @name
	metadataToken           // !name or !12
	groupToken              // #12 or #dbg_declare
)

type token struct {
	kind       tokenKind
	text       string
	start      int
	startsLine bool
}

func (t token) is(word string) bool { return t.kind == wordToken && t.text == word }

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the file"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// A parser reads one definition. It gives up by a panic with a *source.Error.
type parser struct {
	module *Module
	text   string
	offset int   // just past the token
	token  token // the next one
	depth  int
}

func (m *Module) parserAt(offset int) *parser {
	p := &parser{module: m, text: m.File.Text, offset: offset}
	p.take()
	return p
}

func (p *parser) failAt(t token, format string, args ...any) {
	panic(p.module.File.At(t.start).Errorf("%s", source.Printable(fmt.Sprintf(format, args...))))
}

// take returns the next token, and moves on.
func (p *parser) take() token {
	taken := p.token
	startsLine := p.skipSpace()
	p.token = token{start: p.offset, startsLine: startsLine}
	if p.offset == len(p.text) {
		p.token.startsLine = true
		return taken
	}
	switch c := p.text[p.offset]; {
	case c == '"':
		p.token.kind, p.token.text = stringToken, p.name()
	case sigils[c] != endToken:
		p.offset++
		p.token.kind, p.token.text = sigils[c], p.name()
	case isNameByte(c):
		p.token.kind, p.token.text = wordToken, p.name()
	default:
		p.token.kind, p.token.text = wordToken, p.text[p.offset:p.offset+1]
		p.offset++
	}
	return taken
}

var sigils = [256]tokenKind{'%': localToken, '@': globalToken, '!': metadataToken, '#': groupToken}

func (p *parser) skipSpace() (newLine bool) {
	for p.offset < len(p.text) {
		switch p.text[p.offset] {
		case '\n':
			newLine = true
			p.offset++
		case ' ', '\t', '\r':
			p.offset++
		case ';':
			comment, _, _ := strings.Cut(p.text[p.offset:], "\n")
			p.offset += len(comment)
		default:
			return newLine
		}
	}
	return newLine
}

func isNameByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '.' || c == '$' || c == '-' || c == '+'
}

// name reads a bare name, or one in quotes.
func (p *parser) name() string {
	start := p.offset
	if !strings.HasPrefix(p.text[start:], `"`) {
		for p.offset < len(p.text) && isNameByte(p.text[p.offset]) {
			p.offset++
		}
		return p.text[start:p.offset]
	}
	quoted, _, closed := strings.Cut(p.text[start+1:], `"`)
	if !closed {
		p.failAt(p.token, "this string is never closed")
	}
	p.offset += len(quoted) + 2
	return unescape(quoted)
}

func unescape(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	var out []byte
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' && i+2 < len(text) && text[i+1] != '\\' {
			if code, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				c = byte(code)
				i += 2
			}
		} else if strings.HasPrefix(text[i:], `\\`) {
			i++
		}
		out = append(out, c)
	}
	return string(out)
}

func (p *parser) accept(word string) bool {
	found := p.token.is(word)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.failAt(p.token, "expected %q, not %s", word, p.token)
	}
}

// count reads a number that is not negative.
func (p *parser) count() int64 {
	t := p.take()
	n, err := strconv.ParseInt(t.text, 10, 64)
	if t.kind != wordToken || err != nil || n < 0 {
		p.failAt(t, "expected a count, not %s", t)
	}
	return n
}

// list reads items with commas between them, and then the closing mark.
func (p *parser) list(closing string, item func()) {
	for more := !p.token.is(closing); more; more = p.accept(",") {
		item()
	}
	p.expect(closing)
}

// skip passes over a token, or over all that a bracket encloses.
func (p *parser) skip() {
	first := p.token
	for depth := 0; ; {
		switch t := p.take(); {
		case t.kind == endToken:
			p.failAt(first, "the file ends too soon after %s", first)
		case t.is("("), t.is("["), t.is("{"):
			depth++
		case t.is(")"), t.is("]"), t.is("}"):
			depth--
		}
		if depth <= 0 {
			return
		}
	}
}

// descend guards a recursive step.
func (p *parser) descend() (ascend func()) {
	p.depth++
	if p.depth > MaxDepth {
		p.failAt(p.token, "types and constants nest deeper than the limit of %d", MaxDepth)
	}
	return func() { p.depth-- }
}

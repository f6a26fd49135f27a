package lang

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	endOfLine
	nameToken
	numberToken
	stringToken // its text is what stands between the quotes
	symbolToken
	openString // a string that its line does not close
)

// A token's text is its clean spelling: names are in NFC, and typographic signs are in ASCII.
type token struct {
	kind       tokenKind
	text       string
	start, end int
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

// keyword is the token as a keyword. No word is reserved: the parser decides by what follows.
func (t token) keyword() string {
	if t.kind != nameToken {
		return ""
	}
	return strings.ToLower(t.text)
}

func (t token) String() string {
	switch t.kind {
	case endOfFile:
		return "the end of the file"
	case endOfLine:
		return "the end of the line"
	case stringToken, openString:
		return "a string"
	}
	return `"` + shorten(t.text) + `"`
}

// shorten keeps a message readable, however long the text that it quotes.
func shorten(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return string([]rune(text)[:most]) + "..."
}

// A scanner splits text into tokens. A copy of it looks ahead.
type scanner struct {
	text   string
	offset int
}

var twoCharacterSymbols = []string{"==", "!=", "<=", ">=", "<<", ">>", "&&", "||", ".."}

func (s *scanner) scan() token {
	s.skipWhile(isBlank)
	if rest := s.text[s.offset:]; strings.HasPrefix(rest, "#") || strings.HasPrefix(rest, "//") {
		s.skipWhile(func(r rune) bool { return r != '\n' })
	}
	start := s.offset
	kind, text := s.read()
	return token{kind, text, start, s.offset}
}

func (s *scanner) read() (tokenKind, string) {
	rest := s.text[s.offset:]
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return endOfFile, ""
	case r == '\n':
		s.offset++
		return endOfLine, ""
	case isDigit(r):
		return numberToken, s.skipWhile(continuesName)
	case r == '_' || unicode.IsLetter(r):
		return nameToken, norm.NFC.String(s.skipWhile(continuesName))
	case isQuote(r):
		s.offset += size
		text := s.skipWhile(func(r rune) bool { return r != '\n' && !isQuote(r) })
		if r, size = utf8.DecodeRuneInString(s.text[s.offset:]); !isQuote(r) {
			return openString, text
		}
		s.offset += size
		return stringToken, text
	}
	for _, symbol := range twoCharacterSymbols {
		if strings.HasPrefix(rest, symbol) {
			s.offset += len(symbol)
			return symbolToken, symbol
		}
	}
	s.offset += size
	if isMinus(r) {
		return symbolToken, "-"
	}
	return symbolToken, rest[:size]
}

func (s *scanner) skipWhile(wanted func(rune) bool) string {
	rest := s.text[s.offset:]
	skipped := rest[:len(rest)-len(strings.TrimLeftFunc(rest, wanted))]
	s.offset += len(skipped)
	return skipped
}

// isBlank includes the invisible characters that come with text pasted from a page.
func isBlank(r rune) bool {
	return r != '\n' && unicode.IsSpace(r) || r >= '\u200b' && r <= '\u200f' ||
		r == '\u00ad' || r == '\u2060' || r == '\ufeff'
}

func isMinus(r rune) bool {
	return r == '-' || r == '\u2212' || r >= '\u2010' && r <= '\u2015' || r == '\ufe63' || r == '\uff0d'
}

func isQuote(r rune) bool { return r == '"' || r == '“' || r == '”' || r == '„' }

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func continuesName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// oneLine respells a piece of code without its comments, with one space for each gap.
func oneLine(code string) string {
	var line strings.Builder
	s, end := scanner{text: code}, 0
	for t := s.scan(); t.kind != endOfFile; t = s.scan() {
		if t.kind == endOfLine {
			continue
		}
		if t.start > end && line.Len() > 0 {
			line.WriteByte(' ')
		}
		line.WriteString(t.text)
		end = t.end
	}
	return line.String()
}

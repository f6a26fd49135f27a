package preprocess

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/source"
)

// splice joins two lines, even within a token.
const splice = "\\\n"

// A scanner cuts a file into tokens.
type scanner struct {
	file   *source.File
	text   string
	offset int
}

func scannerAt(at source.Pos) scanner { return scanner{at.File, at.File.Text, at.Offset} }

func (s *scanner) pos() source.Pos { return source.Pos{File: s.file, Offset: s.offset} }

// next returns endOfLine at the end of each line, and endOfInput after that.
func (s *scanner) next() Token {
	t := Token{spaced: s.skipSpace()}
	t.Spelled = s.pos()
	rest := s.text[s.offset:]
	switch {
	case rest == "":
		t.Kind = endOfInput
		return t
	case rest[0] == '\n':
		t.Kind = endOfLine
		s.offset++
		return t
	}
	kind, length := measure(rest)
	t.Kind, t.Text = kind, rest[:length]
	if strings.HasPrefix(rest[length:], splice) || (kind == String || kind == Character) && strings.Contains(t.Text, splice) {
		t.Kind, t.Text, length = measureSpliced(rest)
	}
	s.offset += length
	if t.Kind == Punctuation && len(t.Text) > 1 && digraphs[t.Text] != "" {
		t.Text = digraphs[t.Text]
	}
	return t
}

var digraphs = map[string]string{"<:": "[", ":>": "]", "<%": "{", "%>": "}", "%:": "#", "%:%:": "##"}

// line returns the rest of the line's tokens, and moves to the next line.
func (s *scanner) line() []Token { return s.appendLine(nil) }

func (s *scanner) appendLine(tokens []Token) []Token {
	for t := s.next(); t.Kind != endOfLine && t.Kind != endOfInput; t = s.next() {
		tokens = append(tokens, t)
	}
	return tokens
}

// skipSpace passes white space and comments, up to the end of a line, and reports whether there were any.
func (s *scanner) skipSpace() (skipped bool) {
	for s.offset < len(s.text) {
		switch c := s.text[s.offset]; {
		case c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '\r' || c == '\x1a':
			s.offset++
		case c == '/' && s.atComment():
			s.skipComment()
		case c == '\\':
			length := spliceLength(s.text[s.offset:])
			if length == 0 {
				return skipped
			}
			s.offset += length
			continue
		case c >= utf8.RuneSelf && oddSpace(s.text[s.offset:]) > 0:
			s.offset += oddSpace(s.text[s.offset:])
		default:
			return skipped
		}
		skipped = true
	}
	return skipped
}

// spliceLength measures a backslash that ends a line. As in compilers, spaces may follow it.
func spliceLength(text string) int {
	if rest := strings.TrimLeft(text[1:], " \t"); strings.HasPrefix(rest, "\n") {
		return len(text) - len(rest) + 1
	}
	return 0
}

// oddSpace measures a space beyond ASCII, such as a word processor leaves.
func oddSpace(text string) int {
	if r, length := utf8.DecodeRuneInString(text); unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' {
		return length
	}
	return 0
}

func (s *scanner) atComment() bool {
	rest := s.text[s.offset:]
	return strings.HasPrefix(rest, "/*") || strings.HasPrefix(rest, "//")
}

func (s *scanner) skipComment() {
	if s.text[s.offset+1] == '*' {
		length := strings.Index(s.text[s.offset+2:], "*/")
		if length < 0 {
			fail(s.pos(), "this comment is not closed")
		}
		s.offset += length + 4
		return
	}
	for {
		line, _, more := strings.Cut(s.text[s.offset:], "\n")
		s.offset += len(line)
		if !more || !strings.HasSuffix(strings.TrimRight(line, " \t"), `\`) {
			return
		}
		s.offset++
	}
}

// skipLine is line, without the tokens.
func (s *scanner) skipLine() {
	for s.offset < len(s.text) {
		switch c := s.text[s.offset]; {
		case !endsPlainRun[c]:
			s.offset++
		case c == '\n':
			s.offset++
			return
		case c == '/' && s.atComment():
			s.skipComment()
		case c == '\\':
			s.offset += max(spliceLength(s.text[s.offset:]), 1)
		case c == '/':
			s.offset++
		default:
			s.offset += max(quotedLength(s.text[s.offset:]), 1)
		}
	}
}

var endsPlainRun = [256]bool{'\n': true, '/': true, '\\': true, '"': true, '\'': true}

var isWordByte = func() (table [256]bool) {
	for c := range table {
		table[c] = c == '_' || c == '$' || isDigit(byte(c)) || c < utf8.RuneSelf && unicode.IsLetter(rune(c))
	}
	return table
}()

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// measure finds the token that text starts with.
func measure(text string) (kind Kind, length int) {
	switch c := text[0]; {
	case isDigit(c), c == '.' && len(text) > 1 && isDigit(text[1]):
		return Number, numberLength(text)
	case isWordByte[c], c >= utf8.RuneSelf:
		length = max(wordLength(text), 1)
		if word := text[:length]; length > 2 || word != "L" && word != "u" && word != "U" && word != "u8" {
			return Name, length
		}
	case c != '"' && c != '\'':
		return Punctuation, punctuationLength(text)
	}
	switch quoted := quotedLength(text[length:]); {
	case quoted > 0 && text[length] == '"':
		return String, length + quoted
	case quoted > 0:
		return Character, length + quoted
	case length > 0:
		return Name, length
	}
	return Punctuation, 1
}

// measureSpliced is measure for a token that may go on in the next line.
func measureSpliced(text string) (kind Kind, token string, length int) {
	for window := 64; ; window *= 4 {
		joined := strings.ReplaceAll(text[:min(window, len(text))], splice, "")
		kind, length = measure(joined)
		isOpenQuote := length <= 2 && strings.ContainsAny(joined[:min(3, len(joined))], `"'`) && !strings.Contains(joined, "\n")
		if window >= len(text) || length+4 < len(joined) && !isOpenQuote {
			token = joined[:length]
			break
		}
	}
	length = 0
	for range len(token) {
		for strings.HasPrefix(text[length:], splice) {
			length += len(splice)
		}
		length++
	}
	return kind, token, length
}

func wordLength(text string) (length int) {
	for length < len(text) && (isWordByte[text[length]] || text[length] >= utf8.RuneSelf && oddSpace(text[length:]) == 0) {
		length++
	}
	return length
}

func numberLength(text string) (length int) {
	for length = 1; length < len(text); length++ {
		c, before := text[length], text[length-1]|0x20
		if !isWordByte[c] && c != '.' && (c != '+' && c != '-' || before != 'e' && before != 'p') {
			break
		}
	}
	return length
}

// quotedLength is 0 unless text starts with a quote that is closed on its line.
func quotedLength(text string) int {
	if text == "" || text[0] != '"' && text[0] != '\'' {
		return 0
	}
	for i := 1; i < len(text) && text[i] != '\n'; i++ {
		switch text[i] {
		case text[0]:
			return i + 1
		case '\\':
			i++
		}
	}
	return 0
}

func punctuationLength(text string) int {
	if len(text) < 2 {
		return 1
	}
	switch text[:2] {
	case "<<", ">>":
		if strings.HasPrefix(text[2:], "=") {
			return 3
		}
		return 2
	case "..":
		if strings.HasPrefix(text, "...") {
			return 3
		}
	case "%:":
		if strings.HasPrefix(text, "%:%:") {
			return 4
		}
		return 2
	case "->", "++", "--", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "^=", "|=", "##", "<:", ":>", "<%", "%>":
		return 2
	}
	return 1
}

package litmus

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/source"
)

type tokenKind uint8

const (
	end tokenKind = iota
	word
	number
	quoted
	symbol
)

type token struct {
	kind  tokenKind
	text  string
	start int
}

func (t token) end() int { return t.start + len(t.text) }

func (t token) String() string {
	const longest = 40
	switch text := []rune(t.text); {
	case t.kind == end:
		return "the end of the file"
	case len(text) > longest:
		return "`" + string(text[:longest]) + "...`"
	}
	return "`" + t.text + "`"
}

// A scanner holds the current token. It is a value, so a copy can look ahead or come back.
type scanner struct {
	file     *source.File
	offset   int
	token    token
	previous token
	inHeader bool
	inC      bool // where (* starts no comment
}

var pairs = []string{`/\`, `\/`, "=>", "==", "!=", "<>", "<<", ">>"}

var cPairs = []string{"==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "++", "--"}

func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func inWord(r rune) bool { return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// span returns the length of the longest prefix whose characters are all in the class.
func span(text string, class func(rune) bool) int {
	for i, r := range text {
		if !class(r) {
			return i
		}
	}
	return len(text)
}

func (s *scanner) rest() string { return s.file.Text[s.offset:] }

func (s *scanner) next() {
	s.skipBlanks()
	rest := s.rest()
	r, length := utf8.DecodeRuneInString(rest)
	kind := symbol
	switch {
	case rest == "":
		kind = end
	case r >= '0' && r <= '9':
		kind, length = number, span(rest, inWord)
	case inWord(r):
		kind, length = word, span(rest, inWord)
	case r == '"':
		if kind, length = quoted, strings.IndexByte(rest[1:], '"')+2; length == 1 {
			s.fail(token{start: s.offset}, "this quotation is not closed")
		}
	default:
		known := pairs
		if s.inC {
			known = cPairs
		}
		for _, pair := range known {
			if strings.HasPrefix(rest, pair) {
				length = len(pair)
			}
		}
	}
	s.previous, s.token = s.token, token{kind, rest[:length], s.offset}
	s.offset += length
}

func (s *scanner) skipBlanks() {
	for {
		s.offset += span(s.rest(), isSpace)
		switch rest := s.rest(); {
		case strings.HasPrefix(rest, "(*") && !s.inC:
			s.skipComment()
		case strings.HasPrefix(rest, "/*"):
			length := strings.Index(rest[2:], "*/")
			if length < 0 {
				s.fail(token{start: s.offset}, "this comment is not closed")
			}
			s.offset += length + len("/**/")
		case strings.HasPrefix(rest, "//"):
			s.skipLine()
		default:
			return
		}
	}
}

func (s *scanner) skipLine() { s.offset += span(s.rest(), func(r rune) bool { return r != '\n' }) }

// skipComment passes a comment, and those nested in it.
func (s *scanner) skipComment() {
	opening := token{start: s.offset}
	for depth := 0; ; {
		switch rest := s.rest(); {
		case rest == "":
			// herd7 skips the header unread, so published tests have such comments there.
			if state := strings.Index(s.file.Text[opening.start:], "\n{"); s.inHeader && state >= 0 {
				s.offset = opening.start + state
				return
			}
			s.fail(opening, "this comment is not closed")
		case strings.HasPrefix(rest, "(*"):
			depth, s.offset = depth+1, s.offset+2
		case strings.HasPrefix(rest, "*)"):
			if depth, s.offset = depth-1, s.offset+2; depth == 0 {
				return
			}
		default:
			s.offset++
		}
	}
}

func (s *scanner) skipSpacesOnLine() {
	s.offset += span(s.rest(), func(r rune) bool { return r != '\n' && isSpace(r) })
}

// restOfWord takes what follows the current token on its line, up to a space.
func (s *scanner) restOfWord() string {
	s.skipSpacesOnLine()
	rest := s.rest()
	length := span(rest, func(r rune) bool { return r != '{' && !isSpace(r) })
	s.offset += length
	return rest[:length]
}

// skipSetting passes the rest of a line such as Key=value, if the current token is its key.
func (s *scanner) skipSetting() bool {
	if s.skipSpacesOnLine(); !strings.HasPrefix(s.rest(), "=") {
		return false
	}
	s.skipLine()
	s.offset = min(s.offset+1, len(s.file.Text))
	return true
}

func (s *scanner) fail(at token, format string, args ...any) {
	panic(s.file.At(at.start).Errorf(format, args...))
}

// is reports whether the current token is the given symbol or keyword, in any letter case.
func (s *scanner) is(text string) bool {
	return len(s.token.text) == len(text) && strings.EqualFold(s.token.text, text)
}

func (s *scanner) followedBy(text string) bool {
	ahead := *s
	ahead.next()
	return ahead.is(text)
}

func (s *scanner) take() token {
	s.next()
	return s.previous
}

func (s *scanner) accept(text string) bool {
	found := s.is(text)
	if found {
		s.next()
	}
	return found
}

func (s *scanner) expect(text string) {
	if !s.accept(text) {
		s.fail(s.token, "expected `%s`, but found %s", text, s.token)
	}
}

// textFrom returns what has been read since a token, on one line.
func (s *scanner) textFrom(first token) string {
	return strings.Join(strings.FieldsFunc(s.file.Text[first.start:s.previous.end()], isSpace), " ")
}

// name takes a word; what says what it should be.
func (s *scanner) name(what string) token {
	if s.token.kind != word {
		s.fail(s.token, "expected %s, but found %s", what, s.token)
	}
	return s.take()
}

func (s *scanner) atInteger() bool { return s.token.kind == number || s.is("-") }

// integer takes a number of up to 64 bits, signed or not.
func (s *scanner) integer() int64 {
	negative := s.accept("-")
	digits, base := strings.ToLower(s.token.text), 10
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0b") {
		base = 0
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil {
		s.fail(s.token, "expected a number of at most 64 bits, but found %s", s.token)
	}
	if s.next(); negative {
		return -int64(n)
	}
	return int64(n)
}

// numbered reads a name such as x12: the prefix, in any letter case, and a number up to most.
func numbered(name, prefix string, most int) (int, bool) {
	if len(name) <= len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return 0, false
	}
	n, err := strconv.Atoi(name[len(prefix):])
	return n, err == nil && n <= most
}

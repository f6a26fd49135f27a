package toy

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/source"
)

// A token is a name, a number or a sign. Its text is empty at the end of the file.
type token struct {
	text string
	pos  source.Pos
}

func (t token) isName() bool {
	r, _ := utf8.DecodeRuneInString(t.text)
	return r == '_' || unicode.IsLetter(r)
}

func (t token) isNumber() bool { return t.text != "" && t.text[0] >= '0' && t.text[0] <= '9' }

func (t token) String() string {
	if t.text == "" {
		return "the end of the file"
	}
	return strconv.Quote(t.text)
}

// A scanner holds the next token. It stops the parse at the first error, by a panic that Parse
// turns back into an error.
type scanner struct {
	file    *source.File
	next    token
	usedEnd int // of the token before next
}

// take returns the next token, and moves past it.
func (s *scanner) take() token {
	taken := s.next
	s.usedEnd = taken.pos.Offset + len(taken.text)
	start := s.skipBlanks(s.usedEnd)
	rest := s.file.Text[start:]
	length := len(rest) - len(strings.TrimLeftFunc(rest, inWord))
	switch {
	case length > 0:
	case strings.HasPrefix(rest, "=="), strings.HasPrefix(rest, "<="), strings.HasPrefix(rest, "&&"):
		length = 2
	default:
		_, length = utf8.DecodeRuneInString(rest)
	}
	s.next = token{rest[:length], s.file.At(start)}
	return taken
}

func inWord(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// skipBlanks returns the first offset, from at on, that is neither white space nor in a comment.
func (s *scanner) skipBlanks(at int) int {
	text := s.file.Text
	for rest := text[at:]; ; {
		rest = strings.TrimLeftFunc(rest, isBlank)
		at = len(text) - len(rest)
		switch {
		case strings.HasPrefix(rest, "//"):
			_, rest, _ = strings.Cut(rest, "\n")
		case strings.HasPrefix(rest, "/*"):
			var closed bool
			if _, rest, closed = strings.Cut(rest[2:], "*/"); !closed {
				panic(s.file.At(at).Errorf("this comment is never closed"))
			}
		default:
			return at
		}
	}
}

// at reports whether the next token is a sign, or a keyword in any letter case.
func (s *scanner) at(text string) bool { return strings.EqualFold(s.next.text, text) }

func (s *scanner) accept(text string) bool {
	found := s.at(text)
	if found {
		s.take()
	}
	return found
}

func (s *scanner) expect(texts ...string) {
	for _, text := range texts {
		if !s.accept(text) {
			s.unexpected(strconv.Quote(text))
		}
	}
}

func (s *scanner) unexpected(wanted string) {
	panic(s.next.pos.Errorf("expected %s, found %s", wanted, s.next))
}

func (s *scanner) name() token {
	if !s.next.isName() {
		s.unexpected("a name")
	}
	return s.take()
}

func (s *scanner) number() int64 {
	t := s.take()
	value, err := strconv.ParseUint(t.text, 10, 32)
	if err != nil {
		panic(t.pos.Errorf("%s is not a u32: a whole number from 0 to 4294967295", t))
	}
	return int64(value)
}

// since returns the text from a position to the last token taken, on one line.
func (s *scanner) since(from source.Pos) string {
	return strings.Join(strings.Fields(s.file.Text[from.Offset:s.usedEnd]), " ")
}

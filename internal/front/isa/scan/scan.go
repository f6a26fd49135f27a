// Package scan cuts litmus tests and assembly into tokens.
//
// A Scanner stops at the first error, by a panic with a *source.Error that [Recover] turns back into an error.
package scan

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/source"
)

// A Kind is a class of tokens.
type Kind uint8

// The kinds. A Number is any word that starts with a digit.
const (
	End Kind = iota
	Word
	Number
	Quoted
	Symbol
)

// A Token is a piece of the text.
type Token struct {
	Kind  Kind
	Text  string
	Start int
}

// End is the offset just after the token.
func (t Token) End() int { return t.Start + len(t.Text) }

func (t Token) String() string {
	const longest = 40
	switch text := []rune(t.Text); {
	case t.Kind == End:
		return "the end of the file"
	case t.Text == "\n":
		return "the end of the line"
	case len(text) > longest:
		return "`" + string(text[:longest]) + "...`"
	}
	return "`" + t.Text + "`"
}

// A Syntax says what differs between the languages. All have the two kinds of comment of C.
type Syntax struct {
	Pairs       []string // the symbols of two characters
	LineComment string   // a further way to start one, if not empty
	Nested      bool     // there are comments in (* *), which nest
	// OpenUntil, if set, is where such a comment or a quotation ends if it is not closed.
	OpenUntil string
	Lines     bool // the end of a line is a token
	Octal     bool // a number that starts with 0 is octal
}

// A Scanner holds the current token. It is a value, so a copy can look ahead or come back.
type Scanner struct {
	File            *source.File
	Syntax          *Syntax
	Offset          int
	Token, Previous Token
}

// Recover, when deferred, catches the failure of a Scanner.
func Recover(err *error) {
	switch failure := recover().(type) {
	case nil:
	case *source.Error:
		*err = failure
	default:
		panic(failure)
	}
}

// IsSpace includes the invisible characters that editors leave behind.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func isSpaceOnLine(r rune) bool { return r != '\n' && IsSpace(r) }

// InWord reports whether a character can be a part of a word.
func InWord(r rune) bool { return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// Span returns the length of the longest prefix whose characters are all in the class.
func Span(text string, class func(rune) bool) int {
	for i, r := range text {
		if !class(r) {
			return i
		}
	}
	return len(text)
}

func (s *Scanner) rest() string { return s.File.Text[s.Offset:] }

// Next moves on by one token.
func (s *Scanner) Next() {
	s.skipBlanks()
	rest := s.rest()
	r, length := utf8.DecodeRuneInString(rest)
	kind := Symbol
	switch {
	case rest == "":
		kind = End
	case r >= '0' && r <= '9':
		kind, length = Number, Span(rest, InWord)
	case InWord(r):
		kind, length = Word, Span(rest, InWord)
	case r == '"':
		kind, length = Quoted, strings.IndexByte(rest[1:], '"')+2
		if length == 1 {
			length = s.unclosed(s.Offset, "quotation")
		}
	case len(rest) > 1 && slices.Contains(s.Syntax.Pairs, rest[:2]):
		length = 2
	}
	s.Previous, s.Token = s.Token, Token{kind, rest[:length], s.Offset}
	s.Offset += length
}

func (s *Scanner) skipBlanks() {
	blank := IsSpace
	if s.Syntax.Lines {
		blank = isSpaceOnLine
	}
	for {
		s.Offset += Span(s.rest(), blank)
		switch rest := s.rest(); {
		case s.Syntax.Nested && strings.HasPrefix(rest, "(*"):
			s.skipNestedComment()
		case strings.HasPrefix(rest, "/*"):
			length := strings.Index(rest[2:], "*/")
			if length < 0 {
				s.Fail(Token{Start: s.Offset}, "this comment is not closed")
			}
			s.Offset += length + len("/**/")
		case strings.HasPrefix(rest, "//"), s.Syntax.LineComment != "" && strings.HasPrefix(rest, s.Syntax.LineComment):
			s.SkipLine()
		default:
			return
		}
	}
}

// SkipLine passes what follows the current token on its line, and returns it.
func (s *Scanner) SkipLine() string {
	line, _, _ := strings.Cut(s.rest(), "\n")
	s.Offset += len(line)
	return line
}

// unclosed returns the length of a comment or a quotation that has no end, if the syntax allows one.
func (s *Scanner) unclosed(start int, what string) int {
	length := strings.Index(s.File.Text[start:], s.Syntax.OpenUntil)
	if length <= 0 {
		s.Fail(Token{Start: start}, "this %s is not closed", what)
	}
	return length
}

func (s *Scanner) skipNestedComment() {
	start := s.Offset
	for depth := 0; ; {
		switch rest := s.rest(); {
		case rest == "":
			s.Offset = start + s.unclosed(start, "comment")
			return
		case strings.HasPrefix(rest, "(*"):
			depth++
			s.Offset += 2
		case strings.HasPrefix(rest, "*)"):
			depth--
			s.Offset += 2
			if depth == 0 {
				return
			}
		default:
			s.Offset++
		}
	}
}

// RestOfWord takes what follows the current token on its line, up to a space or a brace.
func (s *Scanner) RestOfWord() string {
	s.Offset += Span(s.rest(), isSpaceOnLine)
	rest := s.rest()
	length := Span(rest, func(r rune) bool { return r != '{' && !IsSpace(r) })
	s.Offset += length
	return rest[:length]
}

// Setting takes the rest of a line such as Key=value, if the current token is its key.
func (s *Scanner) Setting() (value string, ok bool) {
	s.Offset += Span(s.rest(), isSpaceOnLine)
	if !strings.HasPrefix(s.rest(), "=") {
		return "", false
	}
	value = strings.TrimFunc(s.SkipLine()[1:], IsSpace)
	s.Offset = min(s.Offset+1, len(s.File.Text))
	return value, true
}

package scan

import (
	"strconv"
	"strings"
)

// Fail stops the reading with an error at a token.
func (s *Scanner) Fail(at Token, format string, args ...any) {
	panic(s.File.At(at.Start).Errorf(format, args...))
}

// Is reports whether the current token is the given symbol or keyword, in any letter case.
func (s *Scanner) Is(text string) bool {
	return len(s.Token.Text) == len(text) && strings.EqualFold(s.Token.Text, text)
}

// FollowedBy is Is for the next token.
func (s *Scanner) FollowedBy(text string) bool {
	ahead := *s
	ahead.Next()
	return ahead.Is(text)
}

// Take returns the current token, and moves on.
func (s *Scanner) Take() Token {
	s.Next()
	return s.Previous
}

// Accept takes the current token if it Is the text.
func (s *Scanner) Accept(text string) bool {
	found := s.Is(text)
	if found {
		s.Next()
	}
	return found
}

// Expect fails unless it can Accept the text.
func (s *Scanner) Expect(text string) {
	if !s.Accept(text) {
		s.Fail(s.Token, "expected `%s`, but found %s", text, s.Token)
	}
}

// TextFrom returns what has been read since a token, on one line.
func (s *Scanner) TextFrom(first Token) string {
	return strings.Join(strings.FieldsFunc(s.File.Text[first.Start:s.Previous.End()], IsSpace), " ")
}

// Name takes a word; what says what it should be.
func (s *Scanner) Name(what string) Token {
	if s.Token.Kind != Word {
		s.Fail(s.Token, "expected %s, but found %s", what, s.Token)
	}
	return s.Take()
}

// AtInteger reports whether an integer starts here.
func (s *Scanner) AtInteger() bool { return s.Token.Kind == Number || s.Is("-") }

// Integer takes a number of up to 64 bits, signed or not.
func (s *Scanner) Integer() int64 {
	negative := s.Accept("-")
	digits, base := strings.ToLower(s.Token.Text), 10
	if s.Syntax.Octal || strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0b") {
		base = 0
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil {
		s.Fail(s.Token, "expected a number of at most 64 bits, but found %s", s.Token)
	}
	s.Next()
	if negative {
		return -int64(n)
	}
	return int64(n)
}

// Numbered reads a name such as x12: the prefix, in any letter case, and a number up to most.
func Numbered(name, prefix string, most int) (int, bool) {
	if len(name) <= len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return 0, false
	}
	n, err := strconv.Atoi(name[len(prefix):])
	return n, err == nil && n >= 0 && n <= most
}

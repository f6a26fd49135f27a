package answer

import (
	"fmt"
	"strconv"
	"strings"
)

// Count spells a number of things: "1 fence", "22,102 states".
func Count[N ~int | ~int64 | ~uint64](n N, noun string) string {
	digits := strconv.FormatUint(uint64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}

// List joins words as a sentence does: "a, b and c".
func List(words []string, conjunction string) string {
	if n := len(words); n > 1 {
		return strings.Join(words[:n-1], ", ") + " " + conjunction + " " + words[n-1]
	}
	return strings.Join(words, "")
}

// Where names the statement's line, and its column if it has one.
func (s Statement) Where() string {
	where := fmt.Sprintf("line %d", s.Line)
	if s.Column > 0 {
		where += fmt.Sprintf(":%d", s.Column)
	}
	if s.File != "" {
		where += " of " + s.File
	}
	return where
}

// Where names the place of the change.
func (c Change) Where() string {
	return Statement{File: c.File, Line: c.Line, Column: c.Column}.Where()
}

// Numbered quotes the statement after its line: "5: load r = x".
func (s Statement) Numbered() string {
	if s.File != "" {
		return fmt.Sprintf("%s:%d: %s", s.File, s.Line, s.Text)
	}
	return fmt.Sprintf("%d: %s", s.Line, s.Text)
}

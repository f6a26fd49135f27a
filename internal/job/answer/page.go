package answer

import (
	"fmt"
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// A page is text being built for a terminal or a pipe.
type page struct {
	strings.Builder
	colour bool
}

// An ink is the terminal's code for a look.
type ink string

const (
	plain  ink = ""
	bold   ink = "1"
	faint  ink = "2"
	red    ink = "1;31"
	green  ink = "1;32"
	yellow ink = "1;33"
)

// line writes one line. All of it is made printable, since most lines quote the user.
func (p *page) line(look ink, format string, args ...any) {
	text := strings.TrimRight(source.Printable(fmt.Sprintf(format, args...)), " ")
	if p.colour && look != plain {
		text = "\x1b[" + string(look) + "m" + text + "\x1b[0m"
	}
	p.WriteString(text + "\n")
}

func (p *page) gap() { p.WriteByte('\n') }

// Headline is one line in the colour of a verdict, for answers that are laid out elsewhere.
func Headline(verdict Verdict, text string, colour bool) string {
	p, look := &page{colour: colour}, yellow
	switch verdict {
	case Safe:
		look = green
	case Violated, Unfixable:
		look = red
	}
	p.line(look, "%s", text)
	return p.String()
}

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

package answer

import (
	"fmt"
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

package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"fender/internal/base/lazy"
)

// An Error is a message about a place in a file. It serves for warnings too.
type Error struct {
	Pos     Pos
	Message string
}

// Errorf makes an Error at p.
func (p Pos) Errorf(format string, args ...any) *Error {
	return &Error{p, fmt.Sprintf(format, args...)}
}

// Summary is the one-line form, "file:line:col: message".
func (e *Error) Summary() string {
	if e.Pos.File == nil {
		return Printable(e.Message)
	}
	return Printable(e.Pos.String() + ": " + e.Message)
}

// Error gives the summary, then the line with a caret under the place.
func (e *Error) Error() string {
	line := []rune(Printable(e.Pos.LineText()))
	if strings.TrimSpace(string(line)) == "" {
		return e.Summary()
	}
	const reach = 70 // characters shown on each side of the caret
	column := min(e.Pos.Column()-1, len(line))
	before, after := line[:column], line[column:]
	if len(before) > reach {
		before = append([]rune("..."), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach], []rune("...")...)
	}
	return fmt.Sprintf("%s\n    %s%s\n    %s^%s", e.Summary(), string(before), string(after), Blank(string(before)), e.Pos.mishap())
}

var colourCode = lazy.Regexp("\x1b\\[[0-9;]*m")

// mishap names what has likely happened to the line on its way into the file, in any language.
func (p Pos) mishap() string {
	switch line := p.LineText(); {
	case colourCode().MatchString(line):
		return " the line holds a terminal's colour codes: remove them"
	case strings.HasPrefix(strings.TrimSpace(line), "```"):
		return " this is a Markdown code fence: remove the line"
	case p.File.form.isGuessed() && strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII }):
		return " the file is not in UTF-8, so this line may be misread: save it as UTF-8"
	}
	return ""
}

// Errors is several errors from one run.
type Errors []*Error

const maxErrorsShown = 10

// Err returns the errors in source order, one to a line, or nil if there are none.
func (list Errors) Err() error {
	if len(list) == 0 {
		return nil
	}
	list = slices.Clone(list)
	name := func(e *Error) string { return cmp.Or(e.Pos.File, &File{}).Name }
	slices.SortStableFunc(list, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(name(a), name(b)), cmp.Compare(a.Pos.Offset, b.Pos.Offset))
	})
	return slices.CompactFunc(list, func(a, b *Error) bool {
		return a.Pos.File == b.Pos.File && a.Pos.Line() == b.Pos.Line()
	})
}

func (list Errors) Error() string {
	var lines []string
	for _, e := range list[:min(len(list), maxErrorsShown)] {
		lines = append(lines, e.Error())
	}
	if more := len(list) - maxErrorsShown; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more errors", more))
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets errors.As find the first position.
func (list Errors) Unwrap() []error {
	errs := make([]error, len(list))
	for i, e := range list {
		errs[i] = e
	}
	return errs
}

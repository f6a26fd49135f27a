package exercise

import (
	"regexp"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// withoutInstructions respells the processor's instructions that the task shows, such as mfence and
// ldar, as the statements that they stand for. No line moves.
func (e *Exercise) withoutInstructions(sheet *source.File) *source.File {
	if e.Model == nil {
		return sheet
	}
	const (
		statementEnd = `[ \t]*(?:$|[;}#])`
		operand      = `[ \t]+\pL`
	)
	text := sheet.Text
	for _, fence := range e.Model.Fences {
		if kinds := fence.Kinds & lang.AllKinds; kinds != 0 {
			text = respell(text, fence.Name, statementEnd, spellFence(kinds))
		}
	}
	for _, a := range e.Model.Annotations {
		if a.Reads != a.Writes {
			text = respell(text, a.Name, operand, a.Access()+"."+a.Order.String())
		}
	}
	return source.New(sheet.Name, text)
}

// respell replaces a name that starts a statement, where a pattern follows it.
func respell(text, name, follows, spelling string) string {
	if strings.EqualFold(name, "fence") {
		return text
	}
	loosely := strings.NewReplacer(" ", `[ \t]+`, ",", `[ \t]*,[ \t]*`).Replace(regexp.QuoteMeta(name))
	pattern := regexp.MustCompile(`(?im)((?:^|[;{:])[\t\pZ]*)` + loosely + `(` + follows + `)`)
	for range 2 { // two in a row share the semicolon between them
		text = pattern.ReplaceAllString(text, "${1}"+spelling+"${2}")
	}
	return text
}

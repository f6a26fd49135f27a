package llvm

import (
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/pragma"
)

// A numbered pragma has functions of its own, which are compiled after the file.
type numbered struct {
	pragma.Pragma
	index int
}

var (
	commentSyntax = lazy.Regexp(`^(?://[/!]?|/\*+)\s*(?i:fender):?\s+(.*?)\s*(?:\*/)?$`)
	pragmaSyntax  = lazy.Regexp(`(?s)^#\s*pragma\s+fender\b(.*?)(?:(?://|/\*).*)?$`)
)

// pragmasIn reads a file's "#pragma fender" lines, and its comments such as "// fender op p = push(fresh)".
func (l *lowerer) pragmasIn(file *source.File) (found []numbered, err error) {
	if l.isText || !strings.Contains(strings.ToLower(file.Text), "fender") {
		return nil, nil
	}
	texts, places := l.editor.Asides(file)
	for i, text := range texts {
		line, isPragma := pragmaLine(strings.ReplaceAll(text, "\\\n", ""))
		if !isPragma {
			continue
		}
		p, err := pragma.Parse(places[i], line)
		if err != nil {
			return nil, err
		}
		found = append(found, numbered{p, len(found)})
	}
	return found, nil
}

// pragmaLine gives what follows "fender". A comment may be prose about fender, but one with a
// misspelt word and then code must not pass for that: its property would go unchecked.
func pragmaLine(aside string) (line string, isPragma bool) {
	if parts := pragmaSyntax().FindStringSubmatch(aside); parts != nil {
		return parts[1], true
	}
	parts := commentSyntax().FindStringSubmatch(aside)
	if parts == nil {
		return "", false
	}
	word, text := pragma.Split(parts[1])
	isMisspelt := source.Suggest(word, pragma.Words) != "" && codeSyntax().MatchString(text)
	return parts[1], slices.Contains(pragma.Words, word) || isMisspelt
}

// codeSyntax matches a text that does not start with two plain words, as prose does.
var codeSyntax = lazy.Regexp(`^(?:[!*"(]|\w+(?:[(\[]|\.\w|::|->|\s*[=<>!&|+%]))`)

// refuseStrayPragmas finds those in a header or a module, which would otherwise have no effect.
func (l *lowerer) refuseStrayPragmas() error {
	for _, path := range l.files.others() {
		file, err := l.files.read(path)
		if err != nil {
			continue // it counts as a library's
		}
		stray, err := l.pragmasIn(file)
		if err != nil {
			return err
		}
		if len(stray) > 0 {
			return stray[0].At.Errorf("fender %s belongs in %s, the file that is checked", stray[0].Word, l.main.Name)
		}
	}
	return nil
}

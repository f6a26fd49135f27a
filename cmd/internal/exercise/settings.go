package exercise

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
)

const (
	version     = 1 // of both formats
	maxSettings = 500
)

// A setting is a line "#: key: value". A line "#:: more" carries its value on.
type setting struct {
	key, value string
	at         source.Pos // of the value
}

func (s setting) errorf(format string, args ...any) error { return s.at.Errorf(format, args...) }

func (s setting) unknown(known ...string) error {
	line := s.at.File.AtLine(s.at.Line(), 1)
	return line.Errorf("unknown setting %q%s: choose from %s", s.key, source.Suggest(s.key, known), strings.Join(known, ", "))
}

type settings struct{ list []setting }

var settingLine = lazy.Regexp(`(?m)^[\t\pZ\p{Cf}]*#:(.*)\n?`)

func withoutSettings(text string) string { return settingLine().ReplaceAllString(text, "") }

// readSettings also checks the version. What names the kind of file, for errors.
func readSettings(file *source.File, what string) (settings, error) {
	var found settings
	for i, match := range settingLine().FindAllStringSubmatchIndex(file.Text, maxSettings+1) {
		start := file.At(match[2])
		key, value, isPair := strings.Cut(file.Text[match[2]:match[3]], ":")
		s := setting{key: fold(key), value: strings.TrimFunc(value, isBlank), at: file.At(match[3] - len(strings.TrimLeftFunc(value, isBlank)))}
		switch {
		case i == maxSettings:
			return found, start.Errorf("a file may have at most %d lines of settings", maxSettings)
		case !isPair || s.key == "" && found.list == nil:
			return found, start.Errorf(`expected a setting, such as "#: version: %d"`, version)
		case s.key == "":
			found.list[len(found.list)-1].value += " " + s.value
		case s.key != "hint" && s.key != "ask" && s.key != "task" && found.all(s.key) != nil:
			return found, start.Errorf("%q is given twice", s.key)
		default:
			found.list = append(found.list, s)
		}
	}
	switch given := found.all("version"); {
	case given == nil:
		return found, file.At(0).Errorf(`this is not %s: it has no line "#: version: %d"`, what, version)
	case fold(given[0].value) != strconv.Itoa(version):
		return found, given[0].errorf("this fender reads version %d of the format, not %q", version, given[0].value)
	}
	return found, nil
}

func (s settings) all(key string) (matching []setting) {
	for _, one := range s.list {
		if one.key == key {
			matching = append(matching, one)
		}
	}
	return matching
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// fold is the form in which keys, names and answers are compared.
func fold(text string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Pd, r) {
			return '-'
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(text))
	return strings.Join(strings.FieldsFunc(plain, isBlank), " ")
}

package gcl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/source"
)

// A token's kind is its own text for a keyword or a mark, or else one of these.
const (
	nameToken   = "a name"
	numberToken = "a number"
	endToken    = "the end of the file"
)

type token struct {
	kind string
	Span
}

var keywords = []string{
	"const", "var", "process", "fault", "legitimate", "initially", "always", "never", "tolerance",
	"reads", "writes", "action", "bool", "true", "false", "any", "in", "forall", "exists", "count",
}

// Longer marks come first.
var marks = strings.Fields(":= -> => == != <= >= && || .. ( ) [ ] { } , : ; ? ' | ! < > = + - * / %")

// The marks of the literature, and what word processors make of ours.
var typeset = map[rune]string{
	'∧': "&&", '∨': "||", '¬': "!", '→': "->", '⟶': "->", '⇒': "=>", '≠': "!=", '≤': "<=", '≥': ">=",
	'≔': ":=", '∀': "forall", '∃': "exists", '∈': "in", '′': "'", '’': "'", '−': "-", '–': "-",
}

func isSpace(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\x1a'
}

func startsName(r rune) bool { return unicode.IsLetter(r) || r == '_' || r == '⊥' }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func inName(r rune) bool { return startsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

// scan returns the first token at or after an offset.
func scan(f *source.File, offset int) token {
	rest := strings.TrimLeftFunc(f.Text[offset:], isSpace)
	for strings.HasPrefix(rest, "#") || strings.HasPrefix(rest, "//") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeftFunc(rest, isSpace)
	}
	if rest == "" {
		return token{endToken, Span{f.At(offset), offset}}
	}
	start := f.At(len(f.Text) - len(rest))
	take := func(kind string, length int) token { return token{kind, Span{start, start.Offset + length}} }
	run := func(in func(rune) bool) int { return len(rest) - len(strings.TrimLeftFunc(rest, in)) }

	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case isDigit(r):
		return take(numberToken, run(isDigit))
	case startsName(r):
		word := rest[:run(inName)]
		for _, keyword := range keywords {
			if strings.EqualFold(word, keyword) {
				return take(keyword, len(word))
			}
		}
		return take(nameToken, len(word))
	case typeset[r] != "":
		return take(typeset[r], size)
	}
	for _, mark := range marks {
		if strings.HasPrefix(rest, mark) {
			return take(mark, len(mark))
		}
	}
	fail(start, "unexpected character %q", r)
	return token{}
}

// fail abandons the piece of input that attempt is working on.
func fail(at source.Pos, format string, args ...any) { panic(at.Errorf(format, args...)) }

// attempt runs work, and returns the error that it failed with, if any.
func attempt(work func()) (err *source.Error) {
	defer func() {
		if r := recover(); r != nil {
			var ours bool
			if err, ours = r.(*source.Error); !ours {
				panic(r)
			}
		}
	}()
	work()
	return nil
}

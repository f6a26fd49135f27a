package edit

import (
	"sort"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
)

// A text is a source file as tokens. Comments and the preprocessor's lines are not among them.
type text struct {
	*source.File
	isRust     bool
	tokens     []token
	asides     []span      // the comments, and the preprocessor's lines
	statements []Statement // nil until they are asked for
}

type token struct {
	span
	text string
	twin int // the bracket that matches it, or else its own index
}

// A span is a range of bytes.
type span struct{ from, to int }

const (
	comment    = `//.*|/\*`
	quoted     = `"(?:[^"\\]|\\(?s:.))*"`
	identifier = `[\pL_$][\pL\pN_$]*`
	marks      = `::|->|=>|\+\+|--|&&|\|\||\.\.=?|[-+*/%&|^<>=!]=|(?s:.)`
)

var (
	cppToken = lazy.Regexp(`^(?:` + comment + `|#(?:\\\n|.)*|(?:u8|[uUL])?R"[^(\s]*\(|` + quoted + `|'(?:[^'\\\n]|\\.)*'|\d[\w.']*|` + identifier + `|` + marks + `)`)
	// A quote that starts no character starts a lifetime or a label.
	rustToken = lazy.Regexp(`^(?:` + comment + `|[bc]?r#*"|` + quoted + `|'(?:[^'\\\n]|\\.[^'\n]*)'|'?` + identifier + `|\d\w*|` + marks + `)`)
)

func scan(file *source.File, isRust bool) *text {
	t := &text{File: file, isRust: isRust}
	pattern := cppToken
	if isRust {
		pattern = rustToken
	}
	var open []int
	for at := 0; at < len(file.Text); {
		if strings.IndexByte(" \t\n\f\v", file.Text[at]) >= 0 {
			at++
			continue
		}
		word := pattern().FindString(file.Text[at:])
		s := span{at, t.endOf(word, at)}
		at = s.to
		if strings.HasPrefix(word, "//") || word == "/*" || word[0] == '#' && !isRust {
			t.asides = append(t.asides, s)
			continue
		}
		index := len(t.tokens)
		t.tokens = append(t.tokens, token{s, file.Text[s.from:s.to], index})
		switch last := len(open) - 1; {
		case opens(word):
			open = append(open, index)
		case closes(word) && last >= 0:
			t.tokens[index].twin, t.tokens[open[last]].twin = open[last], index
			open = open[:last]
		}
	}
	return t
}

func opens(word string) bool  { return word == "(" || word == "[" || word == "{" }
func closes(word string) bool { return word == ")" || word == "]" || word == "}" }

// endOf returns where a token ends. Of a block comment or a raw string, the word is only the start.
func (t *text) endOf(word string, at int) int {
	at += len(word)
	var closing string
	switch quote := strings.IndexByte(word, '"'); {
	case word == "/*":
		return t.endOfComment(at)
	case quote < 1 || !isIdentifier(word):
		return at
	case t.isRust:
		closing = `"` + strings.Repeat("#", strings.Count(word, "#"))
	default:
		closing = ")" + word[quote+1:len(word)-1] + `"`
	}
	inside, _, _ := strings.Cut(t.Text[at:], closing)
	return min(at+len(inside)+len(closing), len(t.Text))
}

// endOfComment knows that Rust's comments nest.
func (t *text) endOfComment(at int) int {
	for depth := 1; depth > 0 && at < len(t.Text); at++ {
		switch {
		case strings.HasPrefix(t.Text[at:], "*/"):
			depth--
			at++
		case t.isRust && strings.HasPrefix(t.Text[at:], "/*"):
			depth++
			at++
		}
	}
	return at
}

func isIdentifier(word string) bool {
	return word != "" && (word[0] == '_' || word[0] >= 0x80 || 'a' <= word[0]|0x20 && word[0]|0x20 <= 'z')
}

// word returns the text of a token, or "" outside the file.
func (t *text) word(index int) string {
	if index < 0 || index >= len(t.tokens) {
		return ""
	}
	return t.tokens[index].text
}

// tokenAt returns the token that holds an offset, or else the next one.
func (t *text) tokenAt(offset int) int {
	return sort.Search(len(t.tokens), func(i int) bool { return t.tokens[i].to > offset })
}

// after returns the index past a token, or past all that it opens.
func (t *text) after(index int) int {
	if index >= len(t.tokens) {
		return index + 1
	}
	return max(t.tokens[index].twin, index) + 1
}

// between returns the bytes from the start of one token to the end of another.
func (t *text) between(first, last int) span { return span{t.tokens[first].from, t.tokens[last].to} }

func (t *text) textOf(s span) string { return t.Text[s.from:s.to] }

func (t *text) startsLine(index int) bool {
	return strings.TrimSpace(t.At(t.tokens[index].from).Before()) == ""
}

// arguments returns what stands between the commas inside a bracket.
func (t *text) arguments(open int) (args []span) {
	first, end, angles := open+1, t.tokens[open].twin, 0
	for i := first; i <= end; i = t.after(i) {
		switch word := t.word(i); {
		case word == "<" && t.closingAngle(i) > 0:
			angles++
		case word == ">" && angles > 0:
			angles--
		case (i == end || word == "," && angles == 0) && first < i:
			args = append(args, t.between(first, i-1))
			first = i + 1
		}
	}
	return args
}

const longestTypeList = 40 // tokens

// openingAngle returns the < that a > ends, or 0.
func (t *text) openingAngle(closing int) int {
	for i := closing - 1; i > max(closing-longestTypeList, 0); i-- {
		if t.word(i) == "<" && t.closingAngle(i) == closing {
			return i
		}
	}
	return 0
}

// closingAngle returns the > that ends a list of types, or 0 if the < is a comparison.
func (t *text) closingAngle(open int) int {
	depth := 0
	for i := open; i < min(open+longestTypeList, len(t.tokens)) && !closes(t.word(i)) && t.word(i) != ";"; i = t.after(i) {
		switch t.word(i) {
		case "<":
			depth++
		case ">":
			depth--
		}
		if depth == 0 {
			if next := t.word(i + 1); next == "(" || next == "::" || next == "{" {
				return i
			}
			break
		}
	}
	return 0
}

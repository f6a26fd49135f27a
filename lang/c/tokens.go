package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/preprocess"
)

// tokens ties the syntax tree to the text. All the tokens of a macro's expansion have the position
// of its use, so text can be inserted there only where the position changes.
type tokens struct {
	list   []token
	spans  map[cc.Node]span
	feeds  []*feed    // by translation
	labels []labelled // in order

	// These go by a place in the list.
	attributes   map[int][]*attribute  // at the last token of their brackets
	packing      map[int]int64         // at the word struct or union, under #pragma pack
	refusals     map[int]*source.Error // of a pragma, or of a body that cannot be parsed; at the token that follows
	withArgument []*attribute
}

type token struct {
	text     string
	pos      source.Pos
	spelled  source.Pos // where the text really is: in a macro's body, an argument, or plain code
	trail    *preprocess.Trail
	isHidden bool // from the parser, as an attribute is
}

func (t *token) isString() bool { return strings.HasSuffix(t.text, `"`) }

// A span is a run of tokens, by their places in tokens.list, both ends included.
type span struct{ first, last int }

// A labelled is a statement with a label, or a case.
type labelled struct {
	token     int
	statement *cc.LabeledStatement
}

func newTokens() *tokens {
	return &tokens{
		spans: map[cc.Node]span{}, attributes: map[int][]*attribute{}, packing: map[int]int64{}, refusals: map[int]*source.Error{},
	}
}

func (t *tokens) span(n cc.Node) span {
	if tok, ok := n.(cc.Token); ok {
		return t.spanOf(tok)
	}
	return t.spans[n]
}

func (t *tokens) pos(n cc.Node) source.Pos { return t.list[t.span(n).first].pos }

func (t *tokens) mentions(n cc.Node, name string) bool {
	s := t.span(n)
	return slices.ContainsFunc(t.list[s.first:s.last+1], func(tok token) bool { return tok.text == name })
}

func (t *tokens) labelsIn(s span) []labelled {
	place := func(token int) int {
		i, _ := slices.BinarySearchFunc(t.labels, token, func(l labelled, token int) int { return l.token - token })
		return i
	}
	return t.labels[place(s.first):place(max(s.last+1, s.first))]
}

// startsText reports whether token i is the first to come from its place in the text.
func (t *tokens) startsText(i int) bool { return i == 0 || t.list[i-1].pos != t.list[i].pos }

func (t *tokens) endsText(i int) bool { return i+1 == len(t.list) || t.startsText(i+1) }

// isWritten reports whether the span is a stretch of one of the user's files, no more and no less.
func (u *unit) isWritten(s span) bool {
	from, to := u.list[s.first].pos, u.list[s.last].pos
	return u.startsText(s.first) && u.endsText(s.last) && from.File == to.File && from.Offset <= to.Offset && u.isUsers(from.File)
}

// end returns the position after token i, or after the use of the macro that it comes from.
func (u *unit) end(i int) source.Pos {
	at := u.list[i].pos
	code, end := u.textOf(at.File).code, at.Offset
	if end == len(code) || !isWordByte(code[end]) || code[end] <= '9' && code[end] != '$' {
		return at.File.At(end + len(u.list[i].text))
	}
	for end < len(code) && isWordByte(code[end]) {
		end++
	}
	for !u.endsText(i) {
		i++
	}
	limit := len(code)
	if i+1 < len(u.list) && u.list[i+1].pos.File == at.File && u.list[i+1].pos.Offset >= end {
		limit = u.list[i+1].pos.Offset
	}
	// Brackets that come before the next token are the macro's arguments.
	for j, depth := end, 0; j < limit; j++ {
		switch c := code[j]; {
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			if depth--; depth == 0 {
				end = j + 1
			}
		case depth == 0 && c != ' ' && c != '\t' && c != '\n':
			return at.File.At(end)
		}
	}
	return at.File.At(end)
}

// spell gives a node as the user wrote it, on one line. Inside a macro it gives the tokens.
func (u *unit) spell(n cc.Node) string {
	const longest = 100
	s := u.span(n)
	var text string
	if from := u.list[s.first].pos; u.isWritten(s) {
		written := from.File.Text[from.Offset:max(u.end(s.last).Offset, from.Offset)]
		text = strings.Join(strings.Fields(written[:min(len(written), 8*longest)]), " ")
	} else if written, ok := u.writtenText(s); ok {
		text = strings.Join(strings.Fields(written[:min(len(written), 8*longest)]), " ")
	} else {
		text = joinTokens(u.list[s.first:min(s.last+1, s.first+longest)])
	}
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest-3]) + "..."
	}
	return text
}

func joinTokens(list []token) string {
	var out strings.Builder
	for i, tok := range list {
		if i > 0 && needsSpace(list[i-1].text, tok.text) {
			out.WriteByte(' ')
		}
		out.WriteString(tok.text)
	}
	return out.String()
}

func needsSpace(left, right string) bool {
	spaced := func(s string) bool {
		return strings.HasSuffix(s, "=") || s == "&&" || s == "||" || s == "<" || s == ">"
	}
	return left == "," || spaced(left) || spaced(right) || isWordByte(left[len(left)-1]) && isWordByte(right[0])
}

// mayHaveEffects is true of any expression that assigns or calls.
func (t *tokens) mayHaveEffects(n cc.Node) bool {
	s := t.span(n)
	for i := s.first; i <= s.last; i++ {
		switch text := t.list[i].text; text {
		case "==", "!=", "<=", ">=":
		case "++", "--", "{":
			return true
		case "(":
			if before := t.list[max(i-1, 0)].text; i > s.first && before != "sizeof" &&
				(isWordByte(before[0]) || before == "]" || before == ")" && !t.endsCast(i-1)) {
				return true
			}
		default:
			if strings.HasSuffix(text, "=") {
				return true
			}
		}
	}
	return false
}

// endsCast recognises the casts that are common in the arguments of printf.
func (t *tokens) endsCast(i int) bool {
	return i > 0 && slices.Contains([]string{"double", "float", "int", "long", "*"}, t.list[i-1].text)
}

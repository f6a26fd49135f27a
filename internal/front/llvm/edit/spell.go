package edit

import (
	"strings"

	"fender/internal/base/source"
)

var keywords = wordSet(`if else while for do loop match switch return case in let mut unsafe move new delete throw
	break continue goto try catch as const auto`)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func isName(word string) bool { return isIdentifier(word) && !keywords[word] }

func isMemberMark(word string) bool { return word == "." || word == "->" || word == "::" }

// chainStart returns the first token of something like a.b[i]->c, given one of its names.
func (t *text) chainStart(index int) int {
	for isMemberMark(t.word(index-1)) && index >= 2 {
		before := index - 2
		for (t.word(before) == ")" || t.word(before) == "]") && t.tokens[before].twin < before {
			index = t.tokens[before].twin
			before = index - 1
		}
		if t.word(before) == ">" && !t.isRust {
			before = t.openingAngle(before) - 1
		}
		if !isName(t.word(before)) && (!t.isRust || t.word(before-1) != ".") {
			break
		}
		index = before
	}
	return index
}

// chainEnd returns the last token of the names, indices and calls that start at a name. It goes no
// further than one call.
func (t *text) chainEnd(index int) int {
	for {
		switch next := t.word(index + 1); {
		case isMemberMark(next) && t.word(index+2) == "<":
			index++
		case isMemberMark(next) && index+2 < len(t.tokens):
			index += 2
		case next == "<" && t.closingAngle(index+1) > 0:
			index = t.closingAngle(index + 1)
		case next == "[":
			index = t.after(index+1) - 1
		case next == "!" && t.isRust && opens(t.word(index+2)):
			return t.after(index+2) - 1
		case next == "(":
			return t.after(index+1) - 1
		default:
			return index
		}
	}
}

// Spell returns the user's words for what happens at a position: the call or the variable that is
// there, or else the rest of its statement.
func (e *Editor) Spell(at source.Pos) string {
	if e.IsLLVM {
		return spellLLVM(at)
	}
	t := e.textOf(at.File)
	index := t.tokenAt(at.Offset)
	if index == len(t.tokens) {
		return strings.TrimSpace(at.LineText())
	}
	if t.word(index) == "}" {
		return "the end of the block"
	}
	first, last := t.clause(index)
	if end := t.chainEnd(index); isName(t.word(index)) && !isAssignment(t.word(end+1)) {
		first, last = t.chainStart(index), end
	}
	return shorten(t.outline(first, last))
}

// outline returns the text of some tokens, without what is in the braces of a closure.
func (t *text) outline(first, last int) string {
	var words strings.Builder
	from := t.tokens[first].from
	for i := first; i < last; i++ {
		if end := t.tokens[i].twin; t.word(i) == "{" && i < end && end <= last && t.opensCode(i) && t.word(i-1) != "unsafe" {
			words.WriteString(t.Text[from:t.tokens[i].to] + "...")
			from, i = t.tokens[end].from, end
		}
	}
	return words.String() + t.Text[from:t.tokens[last].to]
}

func isAssignment(word string) bool {
	return word == "=" || len(word) == 2 && word[1] == '=' && strings.Contains("+-*/%&|^", word[:1])
}

// clause returns the tokens around one, as far as a comma, a semicolon or an enclosing bracket.
func (t *text) clause(index int) (first, last int) {
	ends := func(word string) bool {
		return word == "" || word == ";" || word == "," || word == "{" || word == "}" || word == "=>"
	}
	first = min(index, t.tokens[index].twin)
	for !ends(t.word(first-1)) && !opens(t.word(first-1)) && !t.endsHead(first-1) {
		first = min(first-1, t.tokens[first-1].twin)
	}
	last = t.after(index) - 1
	for !ends(t.word(last+1)) && !closes(t.word(last+1)) {
		last = t.after(last+1) - 1
	}
	return first, last
}

// endsHead reports whether a token ends something like "if (x)", or the bars of a closure.
func (t *text) endsHead(index int) bool {
	word := t.word(index)
	if word == ")" && !t.isRust {
		return keywords[t.word(t.tokens[index].twin-1)]
	}
	return word == "else" || t.isRust && (word == "|" || word == "||")
}

func shorten(words string) string {
	const longest = 80
	oneLine := strings.ReplaceAll(strings.Join(strings.Fields(words), " "), " .", ".")
	return source.Shorten(source.Printable(oneLine), longest)
}

package edit

import (
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// An operator on a std::atomic is seq_cst. To take another order it becomes a call of a method.

var methods = map[string]string{
	"=": "store", "+=": "fetch_add", "-=": "fetch_sub", "&=": "fetch_and", "|=": "fetch_or", "^=": "fetch_xor",
	"++": "fetch_add", "--": "fetch_sub",
}

func (t *text) operatorOrders(at int, use Use) *Orders {
	o := &Orders{text: t}
	mark := strings.TrimPrefix(use.Callee, "operator")
	if last := t.objectEnd(at); last >= 0 && (mark == "++" || mark == "--") { // clang places x++ at x
		at = last + 1
	}
	switch word := t.word(at); {
	case strings.HasPrefix(mark, " ") && use.Instr.Op == lang.Load:
		o.explicit = t.explicitLoad(at)
	case word != mark || methods[word] == "":
	case word == "++", word == "--":
		o.explicit = t.explicitStep(at)
	default:
		o.explicit = t.explicitAssignment(at)
	}
	if o.explicit == nil {
		return nil
	}
	return o
}

// objectEnd returns the last token of a plain name for an object, such as a.b[i], or -1.
func (t *text) objectEnd(first int) int {
	if !isName(t.word(first)) {
		return -1
	}
	last := t.chainEnd(first)
	if t.word(last) == ")" {
		return -1
	}
	return last
}

// statementStart returns where the statement starts, if it starts with the name of an object that
// ends at a token. Otherwise it is -1.
func (t *text) statementStart(last int) int {
	if last < 0 {
		return -1
	}
	first, _ := t.clause(last)
	if t.objectEnd(first) != last || !t.followsStatement(first) {
		return -1
	}
	return first
}

func (t *text) followsStatement(index int) bool {
	before := t.word(index - 1)
	return before == ";" || before == "{" || before == "}" || t.endsHead(index-1)
}

// explicitLoad makes x into x.load(order).
func (t *text) explicitLoad(at int) func(string) []source.Edit {
	last := t.objectEnd(at)
	if last < 0 {
		return nil
	}
	return func(order string) []source.Edit {
		return []source.Edit{{At: t.At(t.tokens[last].to), Text: ".load(" + order + ")"}}
	}
}

// explicitAssignment makes the statement x = v into x.store(v, order).
func (t *text) explicitAssignment(at int) func(string) []source.Edit {
	end := at
	for t.word(end+1) != ";" && t.word(end+1) != "," && t.word(end+1) != "" && !closes(t.word(end+1)) {
		end = t.after(end+1) - 1
	}
	if t.statementStart(at-1) < 0 || end == at || t.word(end+1) != ";" {
		return nil
	}
	return func(order string) []source.Edit {
		from := t.tokens[at-1].to
		return []source.Edit{
			{At: t.At(from), Length: t.tokens[at+1].from - from, Text: "." + methods[t.word(at)] + "("},
			{At: t.At(t.tokens[end].to), Text: ", " + order + ")"},
		}
	}
}

// explicitStep makes x++ into x.fetch_add(1, order), and ++x into that plus 1.
func (t *text) explicitStep(at int) func(string) []source.Edit {
	mark := t.tokens[at]
	call := func(order string) string { return "." + methods[mark.text] + "(1, " + order + ")" }
	if isName(t.word(at-1)) || t.word(at-1) == "]" {
		return func(order string) []source.Edit {
			return []source.Edit{{At: t.At(mark.from), Length: len(mark.text), Text: call(order)}}
		}
	}
	last := t.objectEnd(at + 1)
	if last < 0 {
		return nil
	}
	opening, closing := "(", " "+mark.text[:1]+" 1)"
	if t.followsStatement(at) && t.word(last+1) == ";" {
		opening, closing = "", ""
	}
	return func(order string) []source.Edit {
		return []source.Edit{
			{At: t.At(mark.from), Length: len(mark.text), Text: opening},
			{At: t.At(t.tokens[last].to), Text: call(order) + closing},
		}
	}
}

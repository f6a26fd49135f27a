package edit

import (
	"slices"

	"fender/internal/base/source"
)

// Statements are found from brackets, semicolons and keywords alone. That also finds things that are
// none, such as the members of a class, but no function has an instruction in those.

// A Statement is something in front of which a fence can be written. The brace that closes a block
// counts as one.
type Statement struct {
	File     *source.File
	From, To int // its bytes
	// IsBrace says that it is the brace that closes a block.
	IsBrace bool

	first, last int  // its tokens
	needsBraces bool // it is the body of an if or a loop, with none of its own
	sibling     int  // of a brace: the first token of the statement before it
}

// Statements lists those of a file, by their start.
func (e *Editor) Statements(file *source.File) []Statement {
	t := e.textOf(file)
	if t.statements == nil {
		t.statements = []Statement{}
		for i, token := range t.tokens {
			if token.text == "{" && token.twin > i && t.opensCode(i) {
				t.block(i)
			}
		}
		slices.SortStableFunc(t.statements, func(a, b Statement) int { return a.From - b.From })
	}
	return t.statements
}

func (t *text) add(s Statement) {
	s.File, s.From, s.To = t.File, t.tokens[s.first].from, t.tokens[s.last].to
	t.statements = append(t.statements, s)
}

var (
	beforeCppBlock = wordSet(") ] ; { } : else do try const noexcept override mutable")
	rustBlockHeads = wordSet("fn if else while for loop unsafe | || =>")
	rustItemHeads  = wordSet("match impl trait mod struct enum union macro_rules")
	jumps          = wordSet("return break continue goto throw ? co_return")
)

// opensCode tells a block of statements from a class, a list of values or the arms of a match.
func (t *text) opensCode(brace int) bool {
	if !t.isRust && beforeCppBlock[t.word(brace-1)] {
		return true
	}
	if t.endsPattern(t.tokens[brace].twin) {
		return false
	}
	isCode := t.isRust && !isName(t.word(brace-1))
	inHead := func(i int) bool {
		return i >= 0 && !opens(t.word(i)) && t.word(i) != ";" && (t.word(i) != "}" || t.endsPattern(i))
	}
	for i := brace - 1; inHead(i); i = min(i, t.tokens[i].twin) - 1 {
		switch word := t.word(i); {
		case !t.isRust:
			isCode = isCode || word == "->"
		case word == "fn":
			return true
		case word == "=>":
			return i == brace-1 || isCode
		case rustItemHeads[word] && t.word(i-1) != "->":
			return false
		default:
			isCode = isCode || rustBlockHeads[word]
		}
	}
	return isCode
}

// endsPattern reports whether a brace closes a pattern of Rust's, as in "if let S { a } = b".
func (t *text) endsPattern(brace int) bool {
	next := t.word(brace + 1)
	return t.isRust && (next == "=" || next == "=>" || next == "in")
}

func (t *text) block(open int) {
	end, last := t.tokens[open].twin, -1
	for i := open + 1; i < end; {
		i = t.afterLabels(i)
		next := t.statement(i, end, 0)
		if next > end || next <= i {
			return
		}
		t.add(Statement{first: i, last: next - 1})
		last, i = i, next
	}
	// A jump out of the block would miss a fence at its end, yet may run code that is placed there.
	hasJump := slices.ContainsFunc(t.tokens[open:end], func(k token) bool { return jumps[k.text] })
	hasValue := t.isRust && t.word(end-1) != ";" && t.word(last) != "while" && t.word(last) != "for"
	if last >= 0 && !hasJump && !hasValue {
		t.add(Statement{first: end, last: end, IsBrace: true, sibling: last})
	}
}

// afterLabels passes over C++'s labels.
func (t *text) afterLabels(i int) int {
	for !t.isRust {
		switch {
		case t.word(i) == "case":
			for i < len(t.tokens) && t.word(i) != ":" {
				i = t.after(i)
			}
			i++
		case isIdentifier(t.word(i)) && t.word(i+1) == ":":
			i += 2
		default:
			return i
		}
	}
	return i
}

// deepest is how far statements without braces are followed within one another.
const deepest = 200

// statement returns the index past the statement that starts at a token. That is past the end of the
// block if there is none.
func (t *text) statement(i, end, depth int) int {
	if i >= end || depth > deepest {
		return end + 1
	}
	if t.isRust {
		return t.rustStatement(i, end)
	}
	switch t.word(i) {
	case "{":
		return t.after(i)
	case "if", "while", "for", "switch", "catch":
		head := i + 1
		if t.word(head) == "constexpr" {
			head++
		}
		next := t.body(t.after(head), end, depth)
		if t.word(i) == "if" && t.word(next) == "else" {
			return t.body(next+1, end, depth)
		}
		return next
	case "do":
		i = t.body(i+1, end, depth)
	case "try":
		next := t.after(i + 1)
		for t.word(next) == "catch" {
			next = t.after(t.after(next + 1))
		}
		return next
	}
	return t.pastSemicolon(i, end)
}

func (t *text) pastSemicolon(i, end int) int {
	for i < end && t.word(i) != ";" {
		i = t.after(i)
	}
	return i + 1
}

// body reads the statement that an if or a loop governs.
func (t *text) body(i, end, depth int) int {
	next := t.statement(i, end, depth+1)
	if word := t.word(i); next <= end && word != "{" && word != ";" && word != "[" && t.word(i-1)+word != "elseif" {
		t.add(Statement{first: i, last: next - 1, needsBraces: true})
	}
	return next
}

var rustBlockStatements = wordSet("if while for loop match unsafe fn impl struct {")

func (t *text) rustStatement(i, end int) int {
	for t.word(i) == "#" { // an attribute
		i = t.after(i + 1)
	}
	if t.word(i+1) == ":" { // a label
		i += 2
	}
	if !rustBlockStatements[t.word(i)] {
		return min(t.pastSemicolon(i, end), end)
	}
	for i < end && t.word(i) != ";" {
		isBlock := t.word(i) == "{"
		i = t.after(i)
		if next := t.word(i); isBlock && !slices.Contains([]string{"else", "=", "in", "|", ".", "?", "{", ";", "==", "!=", "&&"}, next) {
			return i
		}
	}
	return min(i+1, end)
}

package preprocess

import (
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// An input is a file that is being read.
type input struct {
	scanner
	atLineStart bool
	open        []conditional

	// guard is the macro of an #ifndef that the file starts with. If its #endif ends the file, and
	// it has no other branch, the file is empty once the macro is defined.
	guard string
	items int // tokens and directives outside any conditional

	lineShift int    // as #line sets it, for __LINE__ alone
	name      string // and for __FILE__
}

// A conditional is an #if whose #endif is still to come.
type conditional struct {
	at              source.Pos
	taken, seenElse bool
}

func newInput(file *source.File) *input {
	return &input{scanner: scannerAt(file.At(0)), atLineStart: true, name: file.Name}
}

func (p *Preprocessor) input() *input { return p.files[len(p.files)-1] }

// fromFile returns the next token of the files, once their directives are obeyed.
func (p *Preprocessor) fromFile() Token {
	for spaced := false; ; spaced = true {
		in := p.input()
		t := in.next()
		switch {
		case t.Kind == endOfLine:
			in.atLineStart = true
		case t.Kind == endOfInput:
			if len(in.open) > 0 {
				fail(in.open[len(in.open)-1].at, "this conditional has no #endif")
			}
			if len(p.files) == 1 {
				return t
			}
			if in.items == 1 && in.guard != "" {
				p.guards[in.file] = in.guard
			}
			p.files = p.files[:len(p.files)-1]
		case t.Text == "#" && in.atLineStart:
			in.count()
			if pragma, ok := p.directive(in); ok {
				return pragma
			}
		default:
			in.count()
			in.atLineStart = false
			t.spaced = t.spaced || spaced
			return t
		}
	}
}

func (in *input) count() {
	if len(in.open) == 0 {
		in.items++
	}
}

// directive obeys the rest of a line that starts with #. A pragma it returns instead.
func (p *Preprocessor) directive(in *input) (pragma Token, ok bool) {
	word := in.next()
	p.spend(&word, 1)
	switch word.Text {
	case "":
	case "define":
		name := macroName(in)
		p.Macros[name.Text] = &Macro{Name: name.Text, At: name.Spelled, after: in.pos()}
		in.skipLine()
	case "undef":
		delete(p.Macros, macroName(in).Text)
		in.skipLine()
	case "include", "include_next":
		p.include(in, word)
	case "if", "ifdef", "ifndef":
		in.open = append(in.open, conditional{at: word.Spelled})
		p.enterBranch(in, word)
	case "elif", "elifdef", "elifndef", "else", "endif":
		p.enterBranch(in, word)
	case "pragma":
		return pragmaOf(in.line(), word), true
	case "error":
		fail(word.Spelled, "#error %s", spell(in.line()))
	case "warning":
		p.Warnings = append(p.Warnings, word.Spelled.Errorf("#warning %s", spell(in.line())))
	case "ident", "sccs":
		in.skipLine()
	case "line":
		in.renumber(p.expandAll(in.line()), word)
	default:
		if word.Kind != Number {
			fail(word.Spelled, "the directive #%s is not supported%s", word.Text, source.Suggest(word.Text, directives))
		}
		in.renumber(append([]Token{word}, in.line()...), word)
	}
	return Token{}, false
}

var directives = strings.Fields("define undef include if ifdef ifndef elif elifdef elifndef else endif pragma error warning line")

func macroName(in *input) Token {
	name := in.next()
	if name.Kind != Name || name.Text == "defined" {
		fail(name.Spelled, "expected the name of a macro")
	}
	return name
}

// renumber changes no position: those stay the file's own.
func (in *input) renumber(words []Token, at Token) {
	if len(words) == 0 || words[0].Kind != Number {
		fail(at.Spelled, "expected the number of a line")
	}
	line, _ := strconv.Atoi(words[0].Text) // 0 if it is too large
	in.lineShift = line - in.pos().Line()
	if len(words) > 1 && words[1].Kind == String {
		in.name = unquote(words[1].Text)
	}
}

// enterBranch starts at a directive of the innermost conditional. It passes over branches until one
// is taken, or the conditional ends.
func (p *Preprocessor) enterBranch(in *input, word Token) {
	if len(in.open) == 0 {
		fail(word.Spelled, "this #%s has no #if", word.Text)
	}
	for c := &in.open[len(in.open)-1]; word.Text != "endif"; word = in.skipBranch(c.at) {
		if c.seenElse {
			fail(word.Spelled, "this #%s comes after #else", word.Text)
		}
		if len(in.open) == 1 && strings.HasPrefix(word.Text, "el") {
			in.guard = ""
		}
		c.seenElse = word.Text == "else"
		if c.taken {
			in.skipLine()
			continue
		}
		c.taken = p.holds(in, word)
		if c.taken {
			return
		}
	}
	in.open = in.open[:len(in.open)-1]
	in.skipLine()
}

// holds reads the condition of a branch.
func (p *Preprocessor) holds(in *input, word Token) bool {
	if word.Text == "if" || word.Text == "elif" {
		p.condition = in.appendLine(p.condition[:0])
		return p.evaluate(p.condition, word)
	}
	defer in.skipLine()
	if word.Text == "else" {
		return true
	}
	name := macroName(in).Text
	if word.Text == "ifndef" && in.items == 1 && len(in.open) == 1 {
		in.guard = name
	}
	return p.isDefined(name) != strings.HasSuffix(word.Text, "ndef")
}

func (p *Preprocessor) isDefined(name string) bool {
	return p.Macros[name] != nil || p.config.AlsoDefined(name, p.input().file)
}

// skipBranch returns the word of the directive that ends the branch.
func (in *input) skipBranch(start source.Pos) Token {
	for depth := 0; in.offset < len(in.text); {
		in.skipSpace()
		if rest := in.text[in.offset:]; !strings.HasPrefix(rest, "#") && !strings.HasPrefix(rest, "%:") {
			in.skipLine()
			continue
		}
		in.next()
		switch word := in.next(); word.Text {
		case "":
			continue
		case "if", "ifdef", "ifndef":
			depth++
		case "elif", "elifdef", "elifndef", "else", "endif":
			if depth == 0 {
				return word
			}
			if word.Text == "endif" {
				depth--
			}
		}
		in.skipLine()
	}
	fail(start, "this conditional has no #endif")
	return Token{}
}

func (p *Preprocessor) include(in *input, word Token) {
	in.skipSpace()
	at := in.pos()
	wanted := Inclusion{Next: word.Text == "include_next", From: in.file}
	line, _, _ := strings.Cut(in.text[in.offset:], "\n")
	if end := strings.IndexByte(line, '>'); strings.HasPrefix(line, "<") && end > 0 {
		wanted.Name, wanted.Angled = line[1:end], true
		in.offset += end
		in.skipLine()
	} else {
		wanted.Name, wanted.Angled = headerName(p.expandAll(in.line()), at)
	}
	header := p.find(wanted)
	switch {
	case header == nil:
		fail(at, "%s", p.config.Missing(wanted))
	case p.once[header], p.Macros[p.guards[header]] != nil:
	case len(p.files) > maxIncludeDepth:
		fail(at, "includes nest deeper than the limit of %d", maxIncludeDepth)
	default:
		p.spend(&word, len(header.Text)/32)
		p.files = append(p.files, newInput(header))
	}
}

func (p *Preprocessor) find(wanted Inclusion) *source.File {
	header, err := p.config.Find(wanted)
	if err != nil {
		panic(failure{err})
	}
	return header
}

func headerName(words []Token, at source.Pos) (name string, angled bool) {
	switch last := len(words) - 1; {
	case last >= 0 && words[0].Kind == String && words[0].Text[0] == '"':
		return words[0].Text[1 : len(words[0].Text)-1], false
	case last < 2 || words[0].Text != "<" || words[last].Text != ">":
		fail(at, `expected a header's name, as "name.h" or <name.h>`)
	}
	return spell(words[1 : len(words)-1]), true
}

func pragmaOf(words []Token, at Token) Token {
	if len(words) > 0 {
		at = words[0]
	}
	return Token{Kind: Pragma, Text: spell(words), Spelled: at.Spelled}
}

// obeyPragma reports whether the pragma is the preprocessor's own.
func (p *Preprocessor) obeyPragma(t Token) bool {
	word, rest, _ := strings.Cut(t.Text, "(")
	name := strings.Trim(rest, `") `)
	switch strings.TrimSpace(word) {
	case "":
	case "once":
		p.once[t.Pos().File] = true
	case "push_macro":
		p.pushed[name] = append(p.pushed[name], p.Macros[name])
	case "pop_macro":
		if last := len(p.pushed[name]) - 1; last >= 0 {
			delete(p.Macros, name)
			if old := p.pushed[name][last]; old != nil {
				p.Macros[name] = old
			}
			p.pushed[name] = p.pushed[name][:last]
		}
	default:
		return false
	}
	return true
}

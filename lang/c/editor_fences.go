package c

import (
	"cmp"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// fenceCall falls back on GCC's builtin where stdatomic.h would break the file. In a whole build
// it may do so by coming before the feature macros, which are often in a header.
func (r *rewrite) fenceCall(token int, file *source.File, mode lang.Mode) string {
	if t := r.translationAt(token); t.ownsNames || len(r.translations) > 1 && t.stdatomicFrom == lang.None {
		return "__atomic_thread_fence(" + spellOrder(mode, true) + ")"
	}
	r.needStdatomic(token, file)
	return "atomic_thread_fence(" + spellOrder(mode, false) + ")"
}

// needStdatomic sees that stdatomic.h is in force at a token, whose text is in the given file.
func (r *rewrite) needStdatomic(token int, file *source.File) {
	from := r.translationAt(token).stdatomicFrom
	// A header must serve others who include it, whatever this program has included before it.
	code := r.textOf(file).code
	standsAlone := file == r.main || strings.Contains(code, "stdatomic.h") || strings.Contains(code, "memory_order") || strings.Contains(code, "atomic_")
	if from == lang.None || token < from || !standsAlone {
		r.includes[file] = true
	}
}

var inComment = strings.NewReplacer("*", "", "\n", " ")

func (r *rewrite) writeFence(g gap, isIntrusive bool, repair lang.Repair) {
	if g.kind == insideCall {
		r.writeFencedCall(g, repair.Mode)
		return
	}
	if g.isWrapper() {
		r.writeWrapper(g, repair.Mode)
		return
	}
	call := r.fenceCall(g.tokens.first, g.text.from.File, repair.Mode)
	line := call + ";"
	if repair.Kinds != 0 {
		need := inComment.Replace(source.Printable(cmp.Or(repair.Name, repair.Kinds.String())))
		line += " /* needs " + need + " */"
	}
	switch {
	case g.kind == afterOperand:
		r.splits = append(r.splits, splitFence{g.split, call + ";", line})
	case g.kind == beforeOperand:
		r.insert(g.text.from, "("+call+", ", opening(g.text, operandStep))
		r.insert(g.text.to, ")", closing(g.text, -operandStep))
	case isIntrusive:
		r.writeFenceInMacro(g, call+";")
	default:
		r.writeFenceStatement(g, call, line)
	}
}

// writeFenceInMacro writes a statement in a macro's body or argument, where it adds no line that does
// not end in a backslash.
func (r *rewrite) writeFenceInMacro(g gap, statement string) {
	at := g.text.from
	if g.braces != nil && !r.wrapped[at] {
		r.wrapped[at] = true
		r.insert(at, "{ ", opening(g.text, braceStep))
		r.insert(g.text.to, " }", closing(g.text, -braceStep))
	}
	switch {
	case g.kind == afterStatement:
		r.insert(g.text.to, " "+statement, closing(g.text, 1))
	case g.kind == beforeStatement && g.braces == nil && g.text.macro != nil && isBlank(at.Before()):
		r.insert(at, statement+" \\\n"+at.Before(), statementRank)
	default:
		r.insert(at, statement+" ", rankOfStatement(g))
	}
}

// rankOfStatement puts a new statement inside the braces that it needs, and in front of all else.
func rankOfStatement(g gap) [3]int {
	if g.braces != nil {
		return opening(g.text, braceStep+1)
	}
	return statementRank
}

// writeFenceStatement writes one in plain code, on a line of its own if it can.
func (r *rewrite) writeFenceStatement(g gap, call, line string) {
	at := r.list[g.tokens.first].pos
	if g.braces != nil {
		r.addBraces(g.braces.span, g.text)
	}
	switch {
	case g.kind == afterStatement:
		end, onNewLine := r.closingPlace(g.tokens)
		if onNewLine {
			r.insert(end, "\n"+r.bodyIndent(g.tokens)+line, closing(g.text, 1))
		} else {
			r.insert(end, " "+call+";", closing(g.text, 1))
		}
	case g.kind == beforeStatement && r.list[g.tokens.first].text == ";" && r.endsText(g.tokens.first) && at.File.Text[at.Offset] == ';':
		r.insert(at, call, rankOfStatement(g)) // an empty statement has a semicolon to spare
	case isBlank(at.Before()):
		r.insert(at.File.At(at.Offset-len(at.Before())), r.indentFor(g)+line+"\n", rankOfStatement(g))
	default:
		r.insert(at, call+"; ", rankOfStatement(g))
	}
}

func (r *rewrite) indentFor(g gap) string {
	own := r.list[g.tokens.first].pos.Before()
	if g.kind != beforeClosingBrace {
		return own
	}
	if g.sibling != lang.None && isBlank(r.list[g.sibling].pos.Before()) && len(r.list[g.sibling].pos.Before()) > len(own) {
		return r.list[g.sibling].pos.Before()
	}
	return deeper(own)
}

func deeper(indent string) string {
	if strings.Contains(indent, "\t") {
		return indent + "\t"
	}
	return indent + "    "
}

func (r *rewrite) bodyIndent(body span) string {
	if start := r.list[body.first].pos; !isBlank(start.Before()) {
		return deeper(start.Indent())
	}
	return r.list[body.first].pos.Indent()
}

func (r *rewrite) addBraces(body span, text extent) {
	start, head := r.list[body.first].pos, r.end(body.first-1)
	if r.wrapped[start] {
		return
	}
	r.wrapped[start] = true
	// The brace goes up on the line of the if, unless a directive could part it from its twin.
	switch {
	case !isBlank(start.Before()) && head == start:
		r.insert(start, " { ", opening(text, braceStep))
	case !isBlank(start.Before()):
		r.insert(start, "{ ", opening(text, braceStep))
	case head.File == start.File && head.Offset <= start.Offset && isBlank(r.textOf(start.File).code[head.Offset:start.Offset]):
		r.insert(head, " {", opening(text, braceStep))
	default:
		r.insert(start.File.At(start.Offset-len(start.Before())), start.Before()+"{\n", opening(text, braceStep))
	}
	if end, onNewLine := r.closingPlace(body); onNewLine {
		r.insert(end, "\n"+head.Indent()+"}", closing(text, -braceStep))
	} else {
		r.insert(end, " }", closing(text, -braceStep))
	}
}

// closingPlace returns where text that follows a body goes. The position depends on the last token
// alone, so that bodies which end together close in the right order.
func (r *rewrite) closingPlace(body span) (at source.Pos, onNewLine bool) {
	end := r.end(body.last)
	rest := restOfLine(end.File.Text, end.Offset)
	endsLine := isBlank(restOfLine(r.textOf(end.File).code, end.Offset))
	isOpenComment := strings.LastIndex(rest, "/*") > strings.LastIndex(rest, "*/") || strings.HasSuffix(rest, `\`)
	if endsLine && !isBlank(rest) && !isOpenComment {
		return end.File.At(end.Offset + len(rest)), true
	}
	start := r.list[body.first].pos
	return end, endsLine && (isBlank(start.Before()) || start.Line() < end.Line())
}

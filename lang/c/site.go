package c

import (
	"fmt"
	"slices"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/runtime"
	"fender/lang"
)

// A gap is the text of a site.
type gap struct {
	kind    gapKind
	tokens  span   // that it is in front of, or after
	text    extent // of those tokens; of a statement or a brace, only the start
	braces  *wrap  // that must be added first
	sibling int    // of a closing brace: the first token of the block's last statement, or None
	split   *split

	function   string // of a gap inside a call; its text is the name
	sign       extent // of a gap inside a store: the =
	isBitField bool   // of a gap around an operand
}

type gapKind uint8

const (
	beforeStatement gapKind = iota
	beforeClosingBrace
	afterStatement
	beforeOperand // or any other expression that comes after one, within a statement
	afterOperand  // where C gives the operands no order, so that the statement must be split
	insideCall    // of the library, after each of its accesses
	// These are written with a macro around the text, and are the last resort.
	aroundOperand
	insideLoad  // of a struct, after each member
	insideStore // likewise
)

// A wrap is a statement that has no braces of its own.
type wrap struct{ span }

func (l *lowerer) statementSite(n cc.Node, braces *wrap) {
	first := l.span(n).first
	// After a macro that brings its own semicolon, a fence would seem to be a part of its statement.
	isSpare := braces == nil && l.list[first].text == ";" && l.list[first-1].text == ";" && l.list[first-1].trail.Body != nil
	if !isSpare {
		l.emit(n, l.site(gap{kind: beforeStatement, tokens: span{first, first}, braces: braces}, ""))
	}
	l.fn.statement = statementStart{token: first, pc: l.here(), needsBraces: braces != nil}
}

func (l *lowerer) closingSite(brace cc.Token, sibling int, what string) {
	l.emit(brace, l.site(gap{kind: beforeClosingBrace, tokens: l.span(brace), sibling: sibling}, "at the end of "+what))
}

// trailingSite is at the end of a body without braces.
func (l *lowerer) trailingSite(n cc.Node, braces *wrap, what string) {
	if braces.first < braces.last || l.list[braces.first].text != ";" {
		l.emit(n, l.site(gap{kind: afterStatement, tokens: braces.span, braces: braces}, "at the end of "+what))
	}
}

func (l *lowerer) operandSite(n cc.Node) lang.Instr {
	if l.dry > 0 {
		return lang.Instr{Op: nothingOp}
	}
	return l.site(gap{kind: beforeOperand, tokens: l.span(n)}, "before "+l.spell(n))
}

// locate finds the text of a gap, and reports whether that is plain code outside any use of a macro.
func (l *lowerer) locate(g *gap) (isPlain, ok bool) {
	switch first := g.tokens.first; {
	case g.kind == afterOperand, g.isWrapper():
		return false, true
	case g.braces != nil:
		g.text, ok = l.extentOf(g.braces.span)
		if g.tokens.first != g.braces.first { // after a label
			return l.isWritten(g.braces.span) && l.startsText(first), l.isWritten(g.braces.span) && l.startsText(first)
		}
		return l.isWritten(g.braces.span), ok
	case g.kind == beforeOperand:
		g.text, ok = l.extentOf(g.tokens)
		// In a whole program, a macro such as MAX may also give the size of an array. A wrapper serves instead.
		mayBeConstant := l.isStatic && g.text.macro != nil && l.list[first-1].text != ","
		return l.isWritten(g.tokens), ok && !mayBeConstant
	case l.startsText(first):
		g.text = extent{from: l.list[first].pos, to: l.list[first].pos}
		return true, l.isUsers(g.text.from.File)
	default:
		g.text, ok = l.startOf(first)
		return false, ok
	}
}

// site returns the instruction that passes a gap, or one that does nothing if it cannot be written.
// A gap in a macro or within an expression is only a candidate until settleSites.
func (l *lowerer) site(g gap, where string) lang.Instr {
	if l.dry > 0 {
		return lang.Instr{Op: nothingOp}
	}
	isPlain, ok := l.locate(&g)
	if !ok {
		return lang.Instr{Op: nothingOp}
	}
	site := lang.Site{Pos: g.text.from, At: where, Intrusive: !isPlain}
	switch {
	case isPlain && g.kind == afterStatement: // its line is that of whatever follows
		site.Pos = l.list[min(g.tokens.last+1, len(l.list)-1)].pos
	case isPlain:
		site.Pos = l.list[g.tokens.first].pos
	}
	if g.kind == beforeStatement {
		site.At = fmt.Sprintf("before line %d", site.Pos.Line())
	}
	if g.text.macro != nil {
		site.At += ", in the macro " + g.text.macro.Name
	}
	key := gapKey{g.kind, site.Pos, g.text.from, g.text.to}
	index, seen := l.editor.sites[key] // in a macro, or a header that is included twice
	if !seen {
		index = len(l.program.Sites)
		l.editor.sites[key] = index
		l.program.Sites = append(l.program.Sites, site)
		l.editor.gaps = append(l.editor.gaps, g)
	}
	return lang.Instr{Op: lang.Pass, Index: index, Pos: site.Pos}
}

type gapKey struct {
	kind         gapKind
	at, from, to source.Pos
}

// settleSites takes out the intrusive sites that plain ones can do without: it keeps one only if it
// lies between two accesses that no plain site parts. A repair of a library belongs in the library, so
// a site in another file's macro stays if it is next to any access. A wrapper stays only if no other
// site parts two accesses.
func (l *lowerer) settleSites() {
	sites, gaps := l.program.Sites, l.editor.gaps
	if !slices.ContainsFunc(sites, func(s lang.Site) bool { return s.Intrusive }) {
		return
	}
	isNeeded := make([]bool, len(sites))
	for _, proc := range l.program.Procs {
		follows, precedes := nearAccesses(proc, func(site int) bool { return !sites[site].Intrusive })
		for pc, in := range proc.Code {
			if in.Op != lang.Pass || gaps[in.Index].isWrapper() {
				continue
			}
			if follows[pc] && precedes[pc] || (follows[pc] || precedes[pc]) && l.isInLibraryMacro(gaps[in.Index]) {
				isNeeded[in.Index] = true
			}
		}
		if !l.isStatic {
			continue
		}
		follows, precedes = nearAccesses(proc, func(site int) bool { return !gaps[site].isWrapper() })
		for pc, in := range proc.Code {
			if in.Op == lang.Pass && gaps[in.Index].isWrapper() && follows[pc] && precedes[pc] {
				isNeeded[in.Index] = true
			}
		}
	}
	numbers := make([]int, len(sites))
	l.program.Sites, l.editor.gaps = nil, nil
	for i, site := range sites {
		numbers[i] = lang.None
		if isNeeded[i] || !site.Intrusive {
			numbers[i] = len(l.program.Sites)
			l.program.Sites = append(l.program.Sites, site)
			l.editor.gaps = append(l.editor.gaps, gaps[i])
		}
	}
	kept := make([]lang.Instr, 1)
	for _, proc := range l.program.Procs {
		proc.Expand(func(in lang.Instr) []lang.Instr {
			if in.Op == lang.Pass {
				in.Index = numbers[in.Index]
			}
			if in.Op == lang.Pass && in.Index == lang.None {
				return nil
			}
			kept[0] = in
			return kept
		})
	}
}

func (l *lowerer) isInLibraryMacro(g gap) bool {
	return g.text.macro != nil && g.kind != afterOperand && g.text.from.File != l.list[g.tokens.first].pos.File
}

// nearAccesses finds the instructions that can follow an access, and those that can precede one,
// with no site in between that parts them. A call counts as an access, and so does a return to one's caller.
func nearAccesses(proc *lang.Proc, parts func(site int) bool) (follows, precedes []bool) {
	after, before := make([][]int, len(proc.Code)), make([][]int, len(proc.Code))
	var accesses []int
	for pc := range proc.Code {
		in := &proc.Code[pc]
		if touchesMemory(in) || in.Op == lang.Return && proc.Name != "main" {
			accesses = append(accesses, pc)
		}
		if in.Op != lang.Pass || !parts(in.Index) {
			after[pc] = proc.Successors(nil, pc)
			for _, next := range after[pc] {
				before[next] = append(before[next], pc)
			}
		}
	}
	return reachable(after, accesses), reachable(before, accesses)
}

func touchesMemory(in *lang.Instr) bool {
	if f, ok := runtime.Lookup(in.Library); ok {
		return f.Params > 0 || f.Void
	}
	return in.Op == lang.Invoke || in.Op.IsAccess() && in.Op < nothingOp
}

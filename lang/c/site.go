package c

import (
	"fmt"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/lang"
)

// A gap is the text of a site. There is none inside a macro: the edit would change its other uses.
type gap struct {
	kind    gapKind
	tokens  span  // that it is in front of, or after
	braces  *wrap // that must be added first
	sibling int   // of a closing brace: the first token of the block's last statement, or None
}

type gapKind uint8

const (
	beforeStatement gapKind = iota
	beforeClosingBrace
	afterStatement
	beforeOperand // or any other expression that comes after one, within a statement
)

// A wrap is a statement that has no braces of its own.
type wrap struct{ span }

func (l *lowerer) statementSite(n cc.Node, braces *wrap) {
	first := l.span(n).first
	where := fmt.Sprintf("before line %d", l.list[first].pos.Line())
	l.emit(n, l.site(gap{kind: beforeStatement, tokens: span{first, first}, braces: braces}, l.list[first].pos, where))
}

func (l *lowerer) closingSite(brace cc.Token, sibling int, what string) {
	l.emit(brace, l.site(gap{kind: beforeClosingBrace, tokens: l.span(brace), sibling: sibling}, l.pos(brace), "at the end of "+what))
}

// trailingSite is at the end of a body without braces. Its line is that of whatever follows.
func (l *lowerer) trailingSite(n cc.Node, braces *wrap, what string) {
	if braces.first < braces.last || l.list[braces.first].text != ";" {
		next := l.list[min(braces.last+1, len(l.list)-1)].pos
		l.emit(n, l.site(gap{kind: afterStatement, tokens: braces.span, braces: braces}, next, "at the end of "+what))
	}
}

func (l *lowerer) operandSite(n cc.Node) lang.Instr {
	return l.site(gap{kind: beforeOperand, tokens: l.span(n)}, l.pos(n), "before "+l.spell(n))
}

// site returns the instruction that passes a gap, or one that does nothing if it cannot be written.
func (l *lowerer) site(g gap, at source.Pos, where string) lang.Instr {
	first := g.tokens.first
	isOpen := l.startsText(first) && l.isUsers(l.list[first].pos.File)
	if l.dry > 0 || !isOpen || g.kind == beforeOperand && !l.isWritten(g.tokens) || g.braces != nil && !l.isWritten(g.braces.span) {
		return lang.Instr{Op: nothingOp}
	}
	key := gapKey{g.kind, l.list[first].pos, l.list[g.tokens.last].pos}
	index, seen := l.editor.sites[key] // in a header that is included twice
	if !seen {
		index, l.editor.sites[key] = len(l.program.Sites), len(l.program.Sites)
		l.program.Sites, l.editor.gaps = append(l.program.Sites, lang.Site{Pos: at, At: where}), append(l.editor.gaps, g)
	}
	return lang.Instr{Op: lang.Pass, Index: index, Pos: at}
}

type gapKey struct {
	kind     gapKind
	from, to source.Pos
}

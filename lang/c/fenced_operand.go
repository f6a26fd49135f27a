package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/preprocess"
	"fender/lang"
)

// The static engine fences whole programs, so it needs a site between any two accesses. Where neither
// a statement nor a split gives one, the repair puts a macro around the text, and defines that macro:
//
//	FENCED_ACQUIRE(it->nkey) + (it->flags ? 8 : 0)   a fence on each side, as either operand may run first
//	use(FENCED_LOAD_ACQUIRE(*pair))                  a struct is read with a fence after each member
//	FENCED_STORE_RELEASE(*pair, other)               and written likewise

// wrapOperand adds the site after an operand whose code, from start on, ends with an access.
func (l *lowerer) wrapOperand(n cc.ExpressionNode, start int, v value, isBitField bool) {
	if !l.offersWrappers() || v.t == nil || v.t.kind == voidKind || !l.endsWithAccess(start) {
		return
	}
	if text, ok := l.readText(n); ok {
		g := gap{kind: aroundOperand, tokens: l.span(n), text: text, isBitField: isBitField}
		l.emit(n, l.site(g, "around "+l.spell(n)))
	}
}

// wrapLoad gives a place the site between the loads of its members.
func (l *lowerer) wrapLoad(n cc.ExpressionNode, p place) place {
	if !l.offersWrappers() || !p.takesSeveralAccesses() {
		return p
	}
	if spelled := l.list[l.span(unwrap(n)).first].spelled; spelled.File == nil || isBuiltIn(spelled.File) {
		return p // to a compiler, what va_arg gives has no address
	}
	if text, ok := l.readText(n); ok {
		p.afterAccess = new(l.site(gap{kind: insideLoad, tokens: l.span(n), text: text}, "after each load of "+l.spell(n)))
	}
	return p
}

// wrapStore gives the target of an assignment the site between the stores of its members.
func (l *lowerer) wrapStore(n *cc.AssignmentExpression, p place) place {
	if !l.offersWrappers() || !p.takesSeveralAccesses() {
		return p
	}
	spelled := l.list[l.span(n.Token).first].own()
	sign := extent{from: spelled.From, to: spelled.To}
	if text, ok := l.extentAround(l.span(n), sign); ok {
		g := gap{kind: insideStore, tokens: l.span(n), text: text, sign: sign}
		p.afterAccess = new(l.site(g, "after each store to "+l.spell(n.UnaryExpression)))
	}
	return p
}

func (l *lowerer) offersWrappers() bool { return l.isStatic && l.dry == 0 && !l.fn.readsAsTerms }

func (p place) takesSeveralAccesses() bool {
	return p.local == nil && p.t.kind != arrayKind && !p.t.isAtomic && p.t.isComplete() && p.t.cellCount() > 1
}

func (l *lowerer) endsWithAccess(start int) bool {
	for pc := l.here() - 1; pc >= start; pc-- {
		switch in := &l.fn.proc.Code[pc]; {
		case in.Op == lang.Pass && l.editor.gaps[in.Index].isWrapper():
			return false
		case touchesMemory(in):
			return true
		}
	}
	return false
}

func (g gap) isWrapper() bool { return g.kind >= aroundOperand }

// extentAround returns the project's text for a run of tokens that has a given text in it.
func (u *unit) extentAround(s span, inner extent) (x extent, ok bool) {
	for _, x := range u.extentsOf(s) {
		if x.holds(inner) && u.isOwn(x.from.File) {
			return x, true
		}
	}
	return x, false
}

// readText chooses a text of the project for an operand, which can be replaced by its value. Plain
// code is best. Next is the outermost text in a macro, since another use of an inner one may be assigned
// to. A parameter is worst, since another use may give it a constant.
func (u *unit) readText(n cc.ExpressionNode) (best extent, ok bool) {
	rank := func(x extent) int {
		switch {
		case x.macro == nil:
			return 0
		case x.isParameter && !strings.ContainsFunc(x.text(), func(r rune) bool { return !isWordByte(byte(r)) }):
			return 2
		}
		return 1
	}
	_, isPostfix := unwrap(n).(*cc.PostfixExpression)
	inner := u.span(unwrap(n))
	for s := u.span(n); s.first <= inner.first; s = (span{s.first + 1, s.last - 1}) {
		for _, x := range u.extentsOf(s) {
			isBetter := !ok || rank(x) < rank(best) || rank(x) == 0 && best.holds(x)
			if isBetter && u.isOwn(x.from.File) && u.isOnlyRead(x, s, isPostfix || s != inner || s.first == s.last) {
				best, ok = x, true
			}
		}
	}
	return best, ok
}

// isOnlyRead reports whether each other run that a text gives is read too, as the argument of a macro
// may also be assigned to. A text that binds tightly needs no brackets to stay one operand.
func (u *unit) isOnlyRead(x extent, s span, bindsTightly bool) bool {
	if x.macro == nil && u.isWritten(s) && x.from == u.list[s.first].pos {
		return true
	}
	use, ok := u.useAround(s)
	for first := use.first; ok && first <= use.last; first++ {
		if first == s.first || !slices.ContainsFunc(u.list[first].starts(), func(o *preprocess.Origin) bool { return o.From == x.from }) {
			continue
		}
		last := first
		for last <= use.last && !u.list[last].endsAt(x.to) {
			last++
		}
		ok = last <= use.last && u.isValue(span{first, last}, bindsTightly)
	}
	return ok
}

func (t *token) endsAt(end source.Pos) bool {
	return t.own().To == end || slices.ContainsFunc(t.trail.Closes.List(), func(o *preprocess.Origin) bool { return o.To == end })
}

// isValue tells from the tokens around a run that only its value is wanted.
func (u *unit) isValue(s span, bindsTightly bool) bool {
	text := func(i int) string { return u.list[min(max(i, 0), len(u.list)-1)].text }
	for text(s.first-1) == "(" && text(s.last+1) == ")" {
		s, bindsTightly = span{s.first - 1, s.last + 1}, true
	}
	before, after := text(s.first-1), text(s.last+1)
	switch {
	case !bindsTightly:
		return (before == "(" || before == ",") && (after == ")" || after == ",") || before == "[" && after == "]"
	case before == "." || before == "->":
		return false
	case after == "->" || after == "[":
		return true
	}
	return !needsObjectAfter[before] && !needsObjectBefore[after] && !strings.HasSuffix(before, `"`) // as in "=r"(x)
}

var (
	needsObjectAfter  = setOf("& ++ -- sizeof typeof __typeof __typeof__")
	needsObjectBefore = setOf(". ++ -- = += -= *= /= %= &= |= ^= <<= >>=")
)

// writeWrapper puts the macro around the text of a gap, and defines it.
func (r *rewrite) writeWrapper(g gap, mode lang.Mode) {
	opener := wrapperName(g.kind, mode) + "("
	if g.isBitField { // a variable cannot have its type
		opener += "+"
	}
	step := aroundStep
	if g.kind != aroundOperand {
		step = copyStep
		r.define(g.text.from.File, fencedDefinition("memcpy", mode))
	}
	r.define(g.text.from.File, wrapperDefinition(g.kind, mode))
	r.insert(g.text.from, opener, opening(g.text, step))
	r.insert(g.text.to, ")", closing(g.text, -step))
	if g.kind == insideStore {
		r.replace(g.sign, ",")
		r.dropSpaceBefore(g.sign.from)
	}
}

func (r *rewrite) dropSpaceBefore(at source.Pos) {
	if !isBlank(at.Before()) && strings.HasSuffix(at.Before(), " ") {
		r.replace(extent{from: at.File.At(at.Offset - 1), to: at}, "")
	}
}

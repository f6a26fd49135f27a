package c

import (
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// An initialization works out which cells an initializer gives, through designators and omitted braces.
type initialization struct {
	*lowerer
	pieces map[int64]piece // by offset; no two overlap
	end    int64           // of the furthest part that is given
}

// A part is an object within the one that is initialized.
type part struct {
	t      *ctype
	offset int64
	bits   bitRange
	whole  cell // of the atomic struct that it is in, if any
}

// A cursor is at one member of an aggregate.
type cursor struct {
	part
	index int64
}

func (l *lowerer) initialPieces(t *ctype, n *cc.Initializer) []piece {
	in := &initialization{lowerer: l, pieces: map[int64]piece{}}
	in.initialize(part{t: t}, n)
	return in.sorted()
}

func (l *lowerer) listPieces(t *ctype, at cc.Node, list *cc.InitializerList) (pieces []piece, end int64) {
	in := &initialization{lowerer: l, pieces: map[int64]piece{}}
	in.braces(part{t: t}, at, list)
	return in.sorted(), in.end
}

func (l *lowerer) countElements(d declared, n *cc.InitDeclarator) int64 {
	in := &initialization{lowerer: l, pieces: map[int64]piece{}}
	defer l.enterScope()()
	l.scope.declare(&symbol{name: d.name, class: local, t: d.t, base: unknownAddress, at: n})
	l.dryly(func() { in.initialize(part{t: d.t}, n.Initializer) })
	return elementsIn(in.end, d.t.elem)
}

func elementsIn(bytes int64, elem *ctype) int64 {
	size := max(elem.size(), 1)
	return roundUp(bytes, size) / size
}

func (in *initialization) sorted() (pieces []piece) {
	for _, offset := range slices.Sorted(maps.Keys(in.pieces)) {
		pieces = append(pieces, in.pieces[offset])
	}
	return pieces
}

func (in *initialization) initialize(p part, n *cc.Initializer) {
	switch e := n.AssignmentExpression; {
	case e == nil:
		in.braces(p, n, n.InitializerList)
	case !in.characters(p, e):
		in.put(n, p, in.value(e))
	}
}

func (in *initialization) braces(p part, at cc.Node, list *cc.InitializerList) {
	defer in.descend(at)()
	if p.offset < in.end && p.t.isAggregate() && p.whole.size == 0 { // the braces replace what was given before
		in.spend(at, len(in.pieces)/16)
		maps.DeleteFunc(in.pieces, func(_ int64, old piece) bool { return old.overlaps(cell{offset: p.offset, size: p.t.size()}) })
	}
	in.end = max(in.end, p.offset+p.t.size())
	switch {
	case list == nil:
		return
	case p.t.kind == opaqueKind && !p.t.isFloat():
		in.opaque(at, p.t)
		return
	case !p.t.isAggregate():
		in.initialize(p, list.Initializer)
		return
	case list.Designation == nil && list.Initializer.AssignmentExpression != nil && in.characters(p, list.Initializer.AssignmentExpression):
		return
	}
	for stack := []cursor{{part: p}}; list != nil; list = list.InitializerList {
		repeats := int64(1)
		if list.Designation != nil {
			stack, repeats = in.designate(p, list.Designation.DesignatorList)
		}
		var v *value // an expression is evaluated once, for all the elements of a range
		for range repeats {
			in.spend(list, 1)
			stack = in.item(in.nextFree(stack, list.Initializer), list.Initializer, &v)
			stack[len(stack)-1].advance()
		}
	}
}

// item gives the member under the cursor its value, and opens it if its braces are left out.
func (in *initialization) item(stack []cursor, n *cc.Initializer, v **value) []cursor {
	for {
		target, e := stack[len(stack)-1].member(), n.AssignmentExpression
		if e == nil {
			in.braces(target, n, n.InitializerList)
			return stack
		}
		if in.characters(target, e) {
			return stack
		}
		if *v == nil {
			*v = new(in.itemValue(e))
		}
		inner := cursor{part: target}
		if !target.t.isAggregate() || target.t.record != nil && target.t.record == (*v).t.record || inner.isPastEnd() {
			in.put(n, target, **v)
			return stack
		}
		stack = append(stack, inner)
	}
}

// itemValue goes on past a refusal while the elements are only counted.
func (in *initialization) itemValue(e cc.ExpressionNode) value {
	if in.dry == 0 {
		return in.value(e)
	}
	v := number(intType, 0)
	in.guarded(func() { v = in.value(e) })
	return v
}

func (in *initialization) nextFree(stack []cursor, at cc.Node) []cursor {
	for stack[len(stack)-1].isPastEnd() {
		if stack = stack[:len(stack)-1]; len(stack) == 0 {
			in.failf(at, "there are too many initial values")
		}
		stack[len(stack)-1].advance()
	}
	return stack
}

func (in *initialization) designate(p part, list *cc.DesignatorList) (stack []cursor, repeats int64) {
	for repeats = 1; list != nil; list = list.DesignatorList {
		d := list.Designator
		if d.ConstantExpression != nil {
			first := in.constant(d.ConstantExpression)
			if d.ConstantExpression2 != nil {
				repeats = in.constant(d.ConstantExpression2) - first + 1
			}
			last := cursor{p, first + repeats - 1}
			if p.t.kind != arrayKind || first < 0 || first > maxTypeSize || repeats < 1 || last.isPastEnd() || repeats > 1 && list.DesignatorList != nil {
				in.failf(d, "%s does not name elements of this %s", in.spell(d), p.t)
			}
			stack = append(stack, cursor{p, first})
			p = stack[len(stack)-1].member()
			continue
		}
		name := d.Token2.SrcStr()
		if d.Case == cc.DesignatorField2 {
			name = d.Token.SrcStr()
		}
		for _, index := range in.memberPath(d, p.t, name) {
			stack = append(stack, cursor{p, int64(index)})
			p = stack[len(stack)-1].member()
		}
	}
	return stack, repeats
}

func (c *cursor) isPastEnd() bool {
	if c.t.kind == arrayKind {
		return c.t.length != unknownLength && c.index >= c.t.length
	}
	return c.index >= int64(len(c.t.record.fields))
}

func (c *cursor) advance() {
	if c.index++; c.t.kind == recordKind && c.t.record.isUnion {
		c.index = int64(len(c.t.record.fields))
	}
}

func (c *cursor) member() part {
	whole := c.whole
	if whole.size == 0 && c.t.isOneCell() {
		whole = cell{offset: c.offset, size: c.t.size()}
	}
	if c.t.kind == arrayKind {
		return part{t: c.t.elem, offset: c.offset + c.index*c.t.elem.size(), whole: whole}
	}
	f := c.t.record.fields[c.index]
	return part{f.t, c.offset + f.offset, f.bits, whole}
}

// characters fills an array of characters from a string, if that is what p and e are.
func (in *initialization) characters(p part, e cc.ExpressionNode) bool {
	literal, ok := unwrap(e).(*cc.PrimaryExpression)
	if !ok || literal.Case != cc.PrimaryExpressionString || p.t.kind != arrayKind || !p.t.elem.isInteger() || p.t.elem.size() != 1 {
		return false
	}
	text := append(in.unquote(literal.Token), 0)
	for c := (cursor{part: p}); c.index < int64(len(text)) && !c.isPastEnd(); c.index++ {
		in.put(e, c.member(), number(intType, int64(text[c.index])))
	}
	return true
}

func (in *initialization) put(at cc.Node, p part, v value) {
	in.end = max(in.end, p.offset+p.t.size())
	if p.t.kind == opaqueKind && !p.t.isFloat() && v.t.isInteger() && equals(v.e, 0) {
		return
	}
	for _, given := range shifted(in.piecesOf(at, in.convert(at, v, p.t), p.t), p.offset) {
		if p.bits.width > 0 {
			given.e = p.bits.into(extract(in.near(given.cell), given.cell), given.e, given.width())
		}
		if p.whole.size > 0 {
			given = piece{p.whole, overlay(piece{p.whole, extract(in.near(p.whole), p.whole)}, []piece{given})}
		}
		in.replace(at, given)
	}
}

// replace adds a piece. Of those that it overlaps, the bytes outside it stay.
func (in *initialization) replace(at cc.Node, given piece) {
	in.spend(at, 1)
	for _, old := range in.near(given.cell) {
		delete(in.pieces, old.offset)
		for b := (cell{offset: old.offset, size: 1}); b.offset < old.end(); b.offset++ {
			if !b.overlaps(given.cell) {
				in.pieces[b.offset] = piece{b, extract([]piece{old}, b)}
			}
		}
	}
	in.pieces[given.offset] = given
}

func (in *initialization) near(c cell) (pieces []piece) {
	for offset := c.offset - 7; offset < c.end(); offset++ {
		if p, ok := in.pieces[offset]; ok && p.overlaps(c) {
			pieces = append(pieces, p)
		}
	}
	return pieces
}

// fill gives an object its first value: the pieces, and 0 elsewhere. That is no atomic operation.
func (l *lowerer) fill(at cc.Node, p place, pieces []piece) {
	start := l.here()
	l.fillCells(at, p, pieces)
	l.asOneStore(at, p, start)
}

func (l *lowerer) fillCells(at cc.Node, p place, pieces []piece) {
	if p.t.cellCount() > maxCells && p.t.kind == arrayKind && p.t.elem.cellCount() <= maxCells {
		l.fillByLoop(at, p, pieces)
		return
	}
	var all []piece
	for _, c := range l.cellsOf(at, p.t) {
		for len(pieces) > 0 && pieces[0].end() <= c.offset {
			pieces = pieces[1:]
		}
		n := 0
		for n < len(pieces) && pieces[n].offset < c.end() {
			n++
		}
		all = append(all, piece{c, extract(pieces[:n], c)})
	}
	p.isInitializing = true
	l.writePieces(at, p, all)
}

// asOneStore lets the static engine see the stores from start on, which fill a new local, as one. No
// fence could go between them, and none is needed: no other thread may use the local yet. That does
// not hold if a goto can run the declaration again.
func (l *lowerer) asOneStore(at cc.Node, p place, start int) {
	if !l.isStatic || l.dry > 0 || p.local != nil || p.t.cellCount() < 2 {
		return
	}
	isNamed := func(target labelled) bool { return target.statement.Case == cc.LabeledStatementLabel }
	if slices.ContainsFunc(l.labelsIn(span{l.fn.tokens.first, l.span(at).first}), isNamed) {
		return
	}
	for pc := start; pc < l.here(); pc++ {
		if in := &l.fn.proc.Code[pc]; in.Op == lang.Store {
			in.Duty = lang.Bookkeeping
		}
	}
	l.access(at, lang.Instr{Op: lang.Store, Place: l.inMemory(p), A: zero, Mode: lang.Plain})
}

// fillByLoop is fill for a large array.
func (l *lowerer) fillByLoop(at cc.Node, p place, pieces []piece) {
	offset, again := l.newReg(), l.newLabel()
	l.set(at, offset, zero)
	l.land(again)
	l.fillCells(at, p.part(p.t.elem, offset.Expr()), nil)
	l.set(at, offset, plus(offset.Expr(), p.t.elem.size()))
	l.jumpIf(at, lang.Binary(lang.Lt, offset.Expr(), lang.Const(p.t.size())), again)
	p.isInitializing = true
	l.writePieces(at, p, pieces)
}

func (l *lowerer) compoundLiteral(n *cc.PostfixExpression) place {
	t := l.typeName(n.TypeName)
	pieces, end := l.listPieces(t, n, n.InitializerList)
	if t.kind == arrayKind && t.length == unknownLength {
		t = l.checkSize(n, arrayOf(t.elem, elementsIn(end, t.elem)))
	}
	if l.scope != l.fileScope {
		p := l.placeOf(l.newLocal(declared{t: t}, n, false))
		l.fill(n, p, pieces)
		return p
	}
	p := memoryAt(t, unknownAddress)
	if l.dry == 0 {
		if slices.ContainsFunc(pieces, func(p piece) bool { return !isLinkTime(p.e) }) {
			l.failf(n, "this literal is not a constant")
		}
		index := l.addVar(n, lang.Var{Name: "literal", Shape: t.shape()})
		l.setInitial(index, pieces)
		p.base = lang.AddrOf(index)
	}
	p.fixed = &pieces
	return p
}

package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// A value is what an expression comes to.
type value struct {
	t *ctype
	// A scalar is e, extended to 64 bits as its type says. A pointer may be to instead.
	e  *lang.Expr
	to *place
	// pointee is what a void pointer pointed to before it was converted, if that is known.
	pointee *ctype
	pieces  []piece // of a struct
}

var nothing = value{t: voidType}

func scalar(t *ctype, e *lang.Expr) value { return value{t: t.unqualified(), e: e} }

func number(t *ctype, n int64) value { return scalar(t, lang.Const(t.width().Cut(n))) }

func addressOf(p place) value { return value{t: pointerTo(p.t), to: &p} }

func (v value) isNull() bool { return v.e != nil && equals(v.e, 0) }

// num gives a scalar as a number.
func (l *lowerer) num(at cc.Node, v value) *lang.Expr {
	switch {
	case v.to != nil && v.to.local != nil:
		l.escape(v.to.local)
		return unknownAddress
	case v.to != nil:
		l.objects.isPointed[v.to.object] = true
		return binary(lang.Add, v.to.base, v.to.offset)
	case v.t.kind == opaqueKind:
		return l.convertOpaque(at, v, longType).e
	case v.t.kind == wideKind:
		return extract(v.pieces, halves[0])
	case !v.t.isScalar():
		l.failf(at, "expected a number or a pointer, and %s is %s", l.spell(at), v.t)
	}
	return v.e
}

// isTrue gives a scalar as a condition. The address of a local need not escape for that.
func (l *lowerer) isTrue(at cc.Node, v value) *lang.Expr {
	switch {
	case v.to != nil && v.to.local != nil:
		return one
	case v.t.kind == wideKind:
		return lang.Binary(lang.Or, extract(v.pieces, halves[0]), extract(v.pieces, halves[1]))
	case v.t.kind == opaqueKind:
		return l.convertOpaque(at, v, boolType).e
	}
	return l.num(at, v)
}

// bits gives a value that has no pieces as it is stored. That is no use of it as a number.
func (l *lowerer) bits(at cc.Node, v value) *lang.Expr {
	if v.t.kind == opaqueKind {
		return v.e
	}
	return l.num(at, v)
}

// convert is a cast, or an assignment. Like old compilers, it lets integers and pointers mix.
func (l *lowerer) convert(at cc.Node, v value, t *ctype) value {
	switch {
	case t.kind == voidKind:
		return nothing
	case t.kind == recordKind && t.record == v.t.record:
		return v
	case t.kind == recordKind && t.record.isUnion && v.t.kind != voidKind:
		return l.intoUnion(at, v, t)
	case t.isAggregate() || v.t.isAggregate() || v.t.kind == voidKind || t.kind == functionKind:
		l.failf(at, "cannot convert %s to %s", v.t, t)
	case t.kind == opaqueKind, v.t.kind == opaqueKind:
		return l.convertOpaque(at, v, t)
	case t.kind == wideKind:
		return wideValue(t, l.widened(at, v))
	case t.kind == pointerKind && v.t.kind == pointerKind:
		if v.t.elem.kind != voidKind {
			v.pointee = v.t.elem
		}
		if v.to != nil && t.elem.kind != voidKind && t.elem.size() != v.to.t.size() {
			v.to = new(*v.to)
			v.to.isPunned = true
		}
		v.t = t.unqualified()
		return v
	case t.kind == boolKind && v.t.kind != boolKind:
		return scalar(t, truth(l.isTrue(at, v)))
	}
	return scalar(t, recut(l.num(at, v), v.t.width(), t.width()))
}

// intoUnion is GNU C's cast to a union, and what an argument for a transparent one undergoes.
func (l *lowerer) intoUnion(at cc.Node, v value, t *ctype) value {
	for _, f := range t.record.fields {
		if sameType(f.t.unqualified(), v.t.unqualified()) || t.record.isTransparent && f.t.isScalar() && v.t.isScalar() {
			return value{t: t.unqualified(), pieces: regroup(l.piecesOf(at, l.convert(at, v, f.t), f.t), l.cellsOf(at, t))}
		}
	}
	l.failf(at, "cannot convert %s to %s", v.t, t)
	return nothing
}

// maxCells is the size of the largest object that is copied or filled cell by cell.
const maxCells = 4096

func (l *lowerer) cellsOf(at cc.Node, t *ctype) []cell {
	if !t.isComplete() {
		l.failf(at, "%s has no fixed size", t)
	}
	if t.cellCount() > maxCells {
		l.refusef(at, "this copies or fills an object of more than the limit of %d members", maxCells)
	}
	l.spend(at, int(t.cellCount()))
	return t.cells()
}

// piecesOf cuts a value into the cells of an object of type t.
func (l *lowerer) piecesOf(at cc.Node, v value, t *ctype) []piece {
	if v.t.kind == opaqueKind && !t.isOneCell() {
		return regroup([]piece{{cell{size: 8}, v.e}}, l.cellsOf(at, t))
	}
	if !v.t.hasPieces() {
		return []piece{{cell{0, t.size(), t.signed}, l.bits(at, v)}}
	}
	return regroup(v.pieces, l.cellsOf(at, t))
}

func regroup(pieces []piece, cells []cell) []piece {
	regrouped := make([]piece, len(cells))
	for i, c := range cells {
		if regrouped[i].cell = c; i < len(pieces) && pieces[i].cell == c {
			regrouped[i].e = pieces[i].e
		} else {
			regrouped[i].e = extract(pieces, c)
		}
	}
	return regrouped
}

// packed gives a value of at most 8 bytes as one number.
func (l *lowerer) packed(at cc.Node, v value) *lang.Expr {
	if v.t.kind == recordKind {
		return extract(v.pieces, cell{size: v.t.size()})
	}
	return l.bits(at, v)
}

func (l *lowerer) unpacked(at cc.Node, t *ctype, e *lang.Expr) value {
	if t.kind != recordKind {
		return scalar(t, e)
	}
	t = t.unqualified()
	return value{t: t, pieces: regroup([]piece{{cell{size: t.size()}, e}}, l.cellsOf(at, t))}
}

func (l *lowerer) integer(n cc.ExpressionNode) value {
	v := l.value(n)
	switch {
	case v.t.kind == opaqueKind, v.t.kind == wideKind:
		return l.convert(n, v, longType)
	case !v.t.isInteger():
		l.failf(n, "expected an integer, and %s is %s", l.spell(n), v.t)
	}
	return v
}

func (l *lowerer) tryConstant(n cc.ExpressionNode) (constant int64, ok bool) {
	var e *lang.Expr
	if l.dryly(func() { e = l.integer(n).e }) || !isConstant(e) {
		return 0, false
	}
	return e.Value, true
}

func (l *lowerer) constant(n cc.ExpressionNode) int64 {
	constant, ok := l.tryConstant(n)
	if !ok {
		l.failf(n, "%s is not an integer constant", l.spell(n))
	}
	return constant
}

// typeOf does not let an array decay, or drop qualifiers.
func (l *lowerer) typeOf(n cc.ExpressionNode) (t *ctype) {
	l.dryly(func() {
		if p, v := l.operand(n); p != nil {
			t = p.t
		} else {
			t = v.t
		}
	})
	return t
}

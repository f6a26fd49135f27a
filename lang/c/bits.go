package c

import "fender/lang"

// A piece is a cell of an object that is not in memory, with its value.
type piece struct {
	cell
	e *lang.Expr
}

var zero, one = lang.Const(0), lang.Const(1)

func isConstant(e *lang.Expr) bool { return e.Op == lang.Constant }

func equals(e *lang.Expr, n int64) bool { return isConstant(e) && e.Value == n }

// binary leaves out an operation that changes nothing. No dependency is lost by that.
func binary(op lang.Operator, a, b *lang.Expr) *lang.Expr {
	switch {
	case equals(b, 0) && (op == lang.Add || op == lang.Sub || op == lang.Or || op == lang.Shl || op == lang.UShr),
		equals(b, 1) && (op == lang.Mul || op == lang.Div):
		return a
	case equals(a, 0) && (op == lang.Add || op == lang.Or):
		return b
	}
	return lang.Binary(op, a, b)
}

func plus(e *lang.Expr, n int64) *lang.Expr { return binary(lang.Add, e, lang.Const(n)) }

func times(e *lang.Expr, n int64) *lang.Expr { return binary(lang.Mul, e, lang.Const(n)) }

// isTruth reports whether e is always 0 or 1.
func isTruth(e *lang.Expr) bool {
	return e.Op >= lang.Eq && e.Op <= lang.ULe || e.Op == lang.LogicalAnd || e.Op == lang.LogicalOr
}

func truth(e *lang.Expr) *lang.Expr {
	if isTruth(e) {
		return e
	}
	return lang.Binary(lang.Ne, e, zero)
}

func cut(e *lang.Expr, w lang.Width) *lang.Expr {
	if w.Bits == 0 || w.Bits > 1 && isTruth(e) {
		return e
	}
	return lang.Binary(w.Extension(), e, lang.Const(int64(w.Bits)))
}

// recut turns a value of one width into another, unless every such value fits as it is.
func recut(e *lang.Expr, from, to lang.Width) *lang.Expr {
	if from == to || from.Bits != 0 && from.Bits < to.Bits && (to.Signed || !from.Signed) {
		return e
	}
	return cut(e, to)
}

// extract reads a cell out of pieces, which may be laid out otherwise. What they leave out is 0.
func extract(pieces []piece, wanted cell) *lang.Expr {
	e := zero
	for _, p := range pieces {
		if p.coincides(wanted) {
			return recut(p.e, p.width(), wanted.width())
		}
		if p.overlaps(wanted) {
			bits := recut(p.e, p.width(), widthOf(p.size, false))
			if distance := 8 * (p.offset - wanted.offset); distance >= 0 {
				bits = binary(lang.Shl, bits, lang.Const(distance))
			} else {
				bits = binary(lang.UShr, bits, lang.Const(-distance))
			}
			e = binary(lang.Or, e, bits)
		}
	}
	return cut(e, wanted.width())
}

// overlay returns the value of a cell once the pieces are written over it.
func overlay(old piece, pieces []piece) *lang.Expr {
	var covered uint64
	for _, p := range pieces {
		if p.overlaps(old.cell) {
			from := max(p.offset, old.offset)
			covered |= mask(8*(min(p.end(), old.end())-from)) << (8 * (from - old.offset))
		}
	}
	written := extract(pieces, old.cell)
	if covered == mask(8*old.size) {
		return written
	}
	return cut(binary(lang.Or, binary(lang.AndNot, old.e, lang.Const(int64(covered))), written), old.width())
}

func mask(bits int64) uint64 { return 1<<bits - 1 }

// of reads the bit-field out of its cell.
func (b bitRange) of(whole *lang.Expr, signed bool) *lang.Expr {
	return cut(binary(lang.UShr, whole, lang.Const(b.shift)), lang.Width{Bits: uint8(b.width % 64), Signed: signed})
}

// into returns the cell with the bit-field replaced.
func (b bitRange) into(whole, e *lang.Expr, w lang.Width) *lang.Expr {
	bits := lang.Const(int64(mask(b.width) << b.shift))
	moved := binary(lang.And, binary(lang.Shl, e, lang.Const(b.shift)), bits)
	return cut(binary(lang.Or, binary(lang.AndNot, whole, bits), moved), w)
}

func shifted(pieces []piece, distance int64) []piece {
	moved := make([]piece, len(pieces))
	for i, p := range pieces {
		moved[i] = p
		moved[i].offset += distance
	}
	return moved
}

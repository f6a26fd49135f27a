package c

import (
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

func init() {
	define("alloca __builtin_alloca", 1, func(l *lowerer, c call) value {
		return scalar(voidPointer, l.allocate(c.at, l.number(c.args[0]), l.measured(c.args[0]), true))
	})
	define("memset __builtin_memset", 3, (*lowerer).memset)
	define("memcpy __builtin_memcpy memmove __builtin_memmove", 3, (*lowerer).memcpy)
}

// measured returns the type in the first sizeof of a size, or nil. It names new cells in traces.
func (l *lowerer) measured(n cc.ExpressionNode) *ctype {
	n = unwrap(n)
	if sizeof, ok := n.(*cc.UnaryExpression); ok && sizeof.Case == cc.UnaryExpressionSizeofType {
		defer l.enterScope()()
		return l.typeName(sizeof.TypeName)
	} else if ok && sizeof.Case == cc.UnaryExpressionSizeofExpr {
		return l.typeOf(sizeof.UnaryExpression)
	}
	_, left, right := binaryParts(n)
	if left == nil {
		return nil
	}
	if t := l.measured(left); t != nil {
		return t
	}
	return l.measured(right)
}

func (l *lowerer) allocate(at cc.Node, size *lang.Expr, elem *ctype, uninitialised bool) *lang.Expr {
	in := lang.Instr{Op: lang.Alloc, Dst: l.newReg(), A: size, Uninitialised: uninitialised}
	if elem != nil {
		in.Shape = elem.shape()
	}
	l.emit(at, in)
	return in.Dst.Expr()
}

// memset and memcpy work member by member where they can, so that a local may stay in registers and
// each cell keeps one size. They take the members from the type that the pointer had before it became
// a void pointer. If there is none, the runtime does the work.

// elementOf returns nil if the type is not known.
func elementOf(v value) *ctype {
	t := v.t.elem
	if t != nil && t.kind == voidKind {
		t = v.pointee
	}
	for t != nil && t.kind == arrayKind {
		t = t.elem
	}
	if t == nil || !t.isComplete() || t.size() == 0 || t.cellCount() > maxCells {
		return nil
	}
	return t
}

// region keeps the address that a pointer has now, for use in a loop.
func (l *lowerer) region(at cc.Node, v value) place {
	p := l.pointedTo(at, v)
	if p.offset = l.shared(at, p.offset); p.local == nil {
		p.base = l.shared(at, p.base)
	}
	return p
}

func (l *lowerer) memset(c call) value {
	target, filler, length := l.value(c.args[0]), l.convert(c.at, l.value(c.args[1]), ucharType).e, l.length(c)
	t := elementOf(target)
	if t == nil {
		return l.invokeRuntime(c, "memset", nil, l.num(c.args[0], target), filler, length)
	}
	p, pattern := l.region(c.args[0], target), l.shared(c.at, times(filler, 0x0101010101010101))
	p.isCopied = true
	l.eachCell(c, length, t, p.local == nil, func(distance *lang.Expr, cells []cell) {
		for _, one := range cells {
			l.writePieces(c.at, p.through(distance), []piece{{one, cut(pattern, one.width())}})
		}
	})
	return l.convert(c.at, target, voidPointer)
}

func (l *lowerer) length(c call) *lang.Expr { return l.shared(c.at, l.integer(c.args[2]).e) }

func (l *lowerer) memcpy(c call) value {
	target, origin, length := l.value(c.args[0]), l.value(c.args[1]), l.length(c)
	t, isLocal := elementOf(target), target.to != nil && target.to.local != nil
	if other := elementOf(origin); other != nil && (t == nil || isLocal && other.size() > 1) {
		t = other // registers can be cut in any way, and memory cannot
	}
	if name := strings.TrimPrefix(c.name, "__builtin_"); t == nil || name == "memmove" {
		return l.invokeRuntime(c, name, t, l.num(c.args[0], target), l.num(c.args[1], origin), length)
	}
	to, from := l.region(c.args[0], target), l.region(c.args[1], origin)
	to.isCopied, from.isCopied = true, true
	l.eachCell(c, length, t, to.local == nil && from.local == nil, func(distance *lang.Expr, cells []cell) {
		l.writePieces(c.at, to.through(distance), l.snapshots(c.at, l.readPieces(c.at, from.through(distance), cells)))
	})
	return l.convert(c.at, target, voidPointer)
}

// through is a part of a region. Its cells need not be those of a local's registers.
func (p place) through(distance *lang.Expr) place {
	p = p.part(p.t, distance)
	p.isPunned = true
	return p
}

// cover appends cells for the bytes from start to end, each as wide as its offset allows.
func cover(cells []cell, start, end int64) []cell {
	for start < end {
		size := int64(8)
		for start%size != 0 || start+size > end {
			size /= 2
		}
		cells = append(cells, cell{offset: start, size: size})
		start += size
	}
	return cells
}

// cellsWithin returns the cells of an element's first bytes, and if asked the padding between them.
func cellsWithin(members []cell, bytes int64, withPadding bool) (cells []cell) {
	end := int64(0)
	for _, member := range members {
		if member.offset >= bytes {
			break
		}
		if withPadding {
			cells = cover(cells, end, member.offset)
		}
		end = min(member.end(), bytes)
		if end == member.end() {
			cells = append(cells, member)
		} else {
			cells = cover(cells, member.offset, end)
		}
	}
	if withPadding {
		cells = cover(cells, end, bytes)
	}
	return cells
}

// eachCell visits the cells of as many elements as there are bytes for.
func (l *lowerer) eachCell(c call, length *lang.Expr, elem *ctype, withPadding bool, visit func(distance *lang.Expr, cells []cell)) {
	members, size := l.cellsOf(c.at, elem), elem.size()
	if n := length.Value; isConstant(length) && n >= 0 && n/size <= max(maxRegisterCells/int64(max(len(members), 1)), 1) {
		for offset := int64(0); offset < n; offset += size {
			visit(lang.Const(offset), cellsWithin(members, min(size, n-offset), withPadding))
		}
		return
	}
	offset := l.newReg()
	l.set(c.at, offset, zero)
	loop := func(step int64, cells []cell) {
		head := l.newLabel()
		l.land(head)
		l.when(c.at, lang.Binary(lang.ULe, plus(offset.Expr(), step), length), func() {
			visit(offset.Expr(), cells)
			l.set(c.at, offset, plus(offset.Expr(), step))
			l.jump(c.at, head)
		})
	}
	loop(size, cellsWithin(members, size, withPadding))
	if size > 1 && (!isConstant(length) || length.Value%size != 0) {
		loop(1, ucharType.cells())
	}
}

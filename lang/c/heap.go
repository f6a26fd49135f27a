package c

import (
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// Allocation never fails, and every object is aligned to 2^17 bytes.
func init() {
	malloc := func(sizeArg int) func(*lowerer, call) value {
		return func(l *lowerer, c call) value { return l.newObject(c, l.number(c.args[sizeArg]), true) }
	}
	define("malloc __builtin_malloc __VERIFIER_malloc alloca __builtin_alloca", 1, malloc(0))
	define("aligned_alloc memalign __VERIFIER_malloc_aligned", 2, malloc(1))
	define("calloc", 2, func(l *lowerer, c call) value {
		return l.newObject(c, binary(lang.Mul, l.number(c.args[0]), l.number(c.args[1])), false)
	})
	define("posix_memalign", 3, func(l *lowerer, c call) value {
		l.store(c.args[0], l.object(c.args[0]), malloc(2)(l, c))
		return success
	})
	define("free __builtin_free __VERIFIER_free", 1, func(l *lowerer, c call) value {
		l.access(c.at, lang.Instr{Op: lang.Free, Mode: lang.Plain, Place: lang.Place{Base: l.number(c.args[0])}})
		return nothing
	})
	define("memset __builtin_memset", 3, (*lowerer).memset)
	define("memcpy __builtin_memcpy", 3, (*lowerer).memcpy)
}

// newObject names the cells of the object, for traces, after the first sizeof in the call.
func (l *lowerer) newObject(c call, size *lang.Expr, uninitialised bool) value {
	var elem *ctype
	for _, arg := range c.args {
		if elem == nil {
			elem = l.measured(arg)
		}
	}
	return scalar(voidPointer, l.allocate(c.at, size, elem, uninitialised))
}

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

// Memory is made of cells, so memset and memcpy work member by member. They take the members from
// the type that the pointer had before it became a void pointer.

func elementOf(v value) *ctype {
	t := v.t.elem
	if t != nil && t.kind == voidKind {
		t = v.pointee
	}
	for t != nil && t.kind == arrayKind {
		t = t.elem
	}
	if t == nil || !t.isComplete() || t.size() == 0 {
		return ucharType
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
	target := l.value(c.args[0])
	p := l.region(c.args[0], target)
	filler := l.shared(c.at, times(l.convert(c.at, l.value(c.args[1]), ucharType).e, 0x0101010101010101))
	l.eachCell(c, elementOf(target), func(distance *lang.Expr, cells []cell) {
		for _, one := range cells {
			l.writePieces(c.at, p.through(distance), []piece{{one, cut(filler, one.width())}})
		}
	})
	return l.convert(c.at, target, voidPointer)
}

func (l *lowerer) memcpy(c call) value {
	target, origin := l.value(c.args[0]), l.value(c.args[1])
	to, from := l.region(c.args[0], target), l.region(c.args[1], origin)
	t := elementOf(target)
	if other := elementOf(origin); t == ucharType || to.local != nil && other != ucharType {
		t = other // registers can be cut in any way, and memory cannot
	}
	l.eachCell(c, t, func(distance *lang.Expr, cells []cell) {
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

// eachCell visits the cells of as many elements as the call's last argument has bytes for.
func (l *lowerer) eachCell(c call, elem *ctype, visit func(distance *lang.Expr, cells []cell)) {
	length, cells, size := l.shared(c.at, l.integer(c.args[2]).e), l.cellsOf(c.at, elem), elem.size()
	if n := length.Value; isConstant(length) && n >= 0 && n/size <= maxRegisterCells/int64(max(len(cells), 1)) {
		for offset := int64(0); offset < n; offset += size {
			inside := slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return offset+c.offset >= n })
			if last := len(inside) - 1; last >= 0 && offset+inside[last].end() > n {
				l.failf(c.at, "mixed-size access is not supported: %s stops in the middle of a member", c.name)
			}
			visit(lang.Const(offset), inside)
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
	if loop(size, cells); size > 1 && (!isConstant(length) || length.Value%size != 0) {
		loop(1, ucharType.cells()) // the machine refuses this if the bytes are also used in another size
	}
}

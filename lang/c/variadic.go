package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// The arguments beyond a function's parameters lie in an array of the caller's, each at a multiple
// of 8 bytes. Its address is one more argument, and a va_list points into it. prelude.h has the rest.

const argumentSlot = 8

func init() {
	define("__fender_further_arguments", 0, func(l *lowerer, c call) value {
		if l.fn.furtherArguments == nil {
			l.failf(c.at, "va_start is in a function that takes no further arguments")
		}
		return scalar(voidPointer, l.fn.furtherArguments)
	})
}

// readsFurtherArguments is false only if the callee is known, and has no va_start.
func (l *lowerer) readsFurtherArguments(callee *symbol) bool {
	return callee == nil || callee.body == nil || l.mentions(callee.body, "__fender_further_arguments")
}

// passFurther returns the address of the array.
func (l *lowerer) passFurther(c call, args []cc.ExpressionNode) *lang.Expr {
	var pieces []piece
	var size int64
	for _, arg := range args {
		v := l.value(arg)
		t := v.t.promoted()
		if t.isFloat() {
			t = doubleType
		}
		pieces = append(pieces, shifted(l.snapshots(arg, l.piecesOf(arg, l.convert(arg, v, t), t)), size)...)
		size += roundUp(t.size(), argumentSlot)
	}
	if size == 0 {
		return zero
	}
	l.known.inMemory[c.at.PostfixExpression] = true
	p := l.placeOf(l.newLocal(declared{t: arrayOf(longType, size/argumentSlot)}, c.at.PostfixExpression, false))
	p.isInitializing = true
	start := l.here()
	l.writePieces(c.at, p, pieces)
	l.asOneStore(c.at, p, start)
	return p.base
}

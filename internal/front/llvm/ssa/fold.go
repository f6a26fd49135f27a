package ssa

import (
	"math/bits"

	"fender/lang"
)

// objectAlign is an alignment that the machine gives every object.
const objectAlign = 1 << 16

// fold returns a simpler value that equals v, or nil. It may also give v simpler operands.
func fold(v *Value) *Value {
	resolve(v.Args)
	switch v.Op {
	case Phi:
		return onlyInput(v)
	case Select:
		switch condition := v.Args[0]; {
		case condition.Is(0), same(v.Args[1], v.Args[2]):
			return v.Args[2]
		case condition.Op == Const:
			return v.Args[1]
		}
	case Offset:
		return foldOffset(v)
	case Binary:
		return foldBinary(v)
	case Check, RequireSet:
		if v.Args[0].Op == Const && v.Args[0].Int != 0 {
			return v.Args[0]
		}
	}
	return nil
}

func same(x, y *Value) bool {
	return x == y || x.Op == y.Op && x.Op <= Param && x.Int == y.Int && x.Symbol == y.Symbol
}

func onlyInput(phi *Value) *Value {
	var only *Value
	for _, input := range phi.Args {
		switch {
		case input == phi:
		case only == nil:
			only = input
		case !same(only, input):
			return nil
		}
	}
	return only
}

func foldOffset(v *Value) *Value {
	pointer, distance := v.Args[0], v.Args[1]
	switch {
	case distance.Op != Const:
	case distance.Int == 0:
		return pointer
	case pointer.Op == Const, pointer.Op == Address:
		return &Value{Op: pointer.Op, Symbol: pointer.Symbol, Int: pointer.Int + distance.Int}
	case pointer.Op == Offset && pointer.Args[1].Op == Const:
		v.Args = []*Value{pointer.Args[0].resolved(), Number(pointer.Args[1].Int + distance.Int)}
		return foldOffset(v)
	}
	return nil
}

// objectOf splits an address that is known to lie in a local or a symbol. Otherwise object is nil.
func objectOf(v *Value) (object *Value, offset int64) {
	switch {
	case v.Op == Local:
		return v, 0
	case v.Op == Address:
		return &Value{Op: Address, Symbol: v.Symbol}, v.Int
	case v.Op == Offset && v.Args[0].Op == Local && v.Args[1].Op == Const:
		return v.Args[0], v.Args[1].Int
	}
	return nil, 0
}

func foldBinary(v *Value) *Value {
	op, x, y := v.Operator, v.Args[0], v.Args[1]
	if x.Op == Const && y.Op == Const && (y.Int != 0 || !op.Divides()) {
		return Number(op.Apply(x.Int, y.Int))
	}
	if x.Op == Const && commutes(op) {
		x, y = y, x
		v.Args[0], v.Args[1] = x, y
	}
	if object, offset := objectOf(x); object != nil {
		if simpler := foldAddress(v, object, offset); simpler != nil {
			return simpler
		}
	}
	if y.Op != Const || v.Op != Binary {
		return nil
	}
	switch n := y.Int; op {
	case lang.Add, lang.Sub, lang.Or, lang.Xor, lang.Shl, lang.Shr, lang.UShr:
		if n == 0 {
			return x
		}
	case lang.Mul, lang.UDiv, lang.Div:
		if n == 1 {
			return x
		}
	case lang.And:
		if n == 0 {
			return y
		}
		if known := unsignedBits(x); n == -1 || known < 64 && n&(1<<known-1) == 1<<known-1 {
			return x
		}
	case lang.Ne:
		if n == 0 && unsignedBits(x) <= 1 {
			return x
		}
	case lang.ZeroExtend, lang.SignExtend:
		return foldExtension(v, x, n)
	}
	return nil
}

func commutes(op lang.Operator) bool {
	switch op {
	case lang.Add, lang.Mul, lang.And, lang.Or, lang.Xor, lang.Eq, lang.Ne:
		return true
	}
	return false
}

// foldAddress works out the tests that code makes of a pointer, so that they are no escape.
func foldAddress(v, object *Value, offset int64) *Value {
	op, y := v.Operator, v.Args[1]
	other, otherOffset := objectOf(y)
	isNear := 0 <= offset && offset < objectAlign
	isData := object.Op == Local || !object.Symbol.IsFunction
	switch {
	case other != nil && same(object, other) && (op == lang.Sub || op == lang.Eq || op == lang.Ne):
		return Number(op.Apply(offset, otherOffset))
	case y.Op != Const || !isNear:
	case y.Int == 0 && (op == lang.Eq || op == lang.Ne):
		return Number(op.Apply(1, 0))
	case op == lang.And && isData && 0 <= y.Int && y.Int < objectAlign:
		return Number(offset & y.Int)
	case op == lang.Add && object.Op == Local && 0 <= y.Int && y.Int < object.Args[0].Int-offset:
		v.Op = Offset
		return foldOffset(v)
	}
	return nil
}

func foldExtension(v, x *Value, width int64) *Value {
	isSigned := v.Operator == lang.SignExtend
	known := int64(unsignedBits(x))
	inner := widthOf(x)
	switch {
	case width == 64, known < width, known == width && !isSigned:
		return x
	case isSigned && inner.Signed && inner.Bits != 0 && int64(inner.Bits) <= width:
		return x
	case x.Op == Binary && int64(inner.Bits) >= width: // the inner extension changes only bits that are cut off
		v.Args[0] = x.Args[0].resolved()
		return foldBinary(v)
	}
	return nil
}

// widthOf is the width that a value was last cut to.
func widthOf(v *Value) lang.Width {
	switch {
	case v.Op == Load, v.Op == Update:
		return v.Instr.Width
	case v.Op == Binary && (v.Operator == lang.ZeroExtend || v.Operator == lang.SignExtend):
		return lang.Width{Bits: uint8(v.Args[1].Int), Signed: v.Operator == lang.SignExtend}
	}
	return lang.Width{}
}

// unsignedBits returns a number of low bits above which v is known to be 0.
func unsignedBits(v *Value) int {
	switch width := widthOf(v); {
	case width.Bits != 0 && !width.Signed:
		return int(width.Bits)
	case v.Op != Binary:
	case lang.Eq <= v.Operator && v.Operator <= lang.ULe:
		return 1
	case v.Operator == lang.And && v.Args[1].Op == Const:
		return bits.Len64(uint64(v.Args[1].Int))
	}
	return 64
}

package translate

import (
	"math"
	"strings"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// A float is held as its bits. It can be moved, negated and compared, and that is all.

func (t *translator) floating(in *ir.Instr) []*ssa.Value {
	switch {
	case in.Op == "fneg":
		return t.eachLane(in.Args, func(x []integer) integer { return t.arithmetic(lang.Xor, x[0], t.signBit(x[0].bits)) })
	case in.Op == "fcmp":
		return t.eachLane(in.Args, func(x []integer) integer { return truth(t.compareFloats(in.Predicate, x[0], x[1])) })
	case in.IsBinary(), in.IsCast():
		refuse("floating-point arithmetic is not supported")
	case in.Op == "va_arg":
		refuse("va_list is not supported")
	}
	refuse("the instruction %s is not supported", in.Op)
	return nil
}

func (t *translator) signBit(bits int) integer {
	return t.arithmetic(lang.Shl, t.constant(bits, 1), t.constant(bits, int64(bits-1)))
}

func (t *translator) magnitude(x integer) integer {
	return t.arithmetic(lang.And, x, t.arithmetic(lang.Sub, t.signBit(x.bits), t.constant(x.bits, 1)))
}

func (t *translator) compareFloats(predicate string, x, y integer) *ssa.Value {
	infinity := map[int]int64{32: int64(math.Float32bits(float32(math.Inf(1)))), 64: int64(math.Float64bits(math.Inf(1)))}[x.bits]
	if infinity == 0 {
		refuse("floats of %d bits are not supported", x.bits)
	}
	// The rank is an integer that is ordered as the float is.
	rank := func(f integer) integer {
		size := t.magnitude(f)
		return t.choose(t.isNegative(f), t.arithmetic(lang.Sub, t.constant(f.bits, 0), size), size)
	}
	unordered := t.Binary(lang.Or, t.With(lang.Gt, t.magnitude(x).low, infinity), t.With(lang.Gt, t.magnitude(y).low, infinity))
	switch predicate {
	case "true":
		return ssa.Number(1)
	case "false":
		return ssa.Number(0)
	case "uno":
		return unordered
	case "ord":
		return t.With(lang.Eq, unordered, 0)
	}
	relation := strings.TrimLeft(predicate, "ou")
	if relation != "eq" && relation != "ne" {
		relation = "s" + relation
	}
	otherwise := ssa.Number(0)
	if strings.HasPrefix(predicate, "u") {
		otherwise = ssa.Number(1)
	}
	return t.Select(unordered, otherwise, t.compare(relation, rank(x), rank(y)))
}

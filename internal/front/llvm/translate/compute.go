package translate

import (
	"slices"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// compute translates an instruction that has no effect, or a constant expression.
func (t *translator) compute(in *ir.Instr) []*ssa.Value {
	if op, isArithmetic := operators[in.Op]; isArithmetic {
		return t.eachLane(in.Args, func(x []integer) integer { return t.arithmetic(op, x[0], x[1]) })
	}
	switch in.Op {
	case "icmp":
		return t.eachLane(in.Args, func(x []integer) integer { return truth(t.compare(in.Predicate, x[0], x[1])) })
	case "trunc", "zext", "sext", "ptrtoint", "ptrtoaddr", "inttoptr", "addrspacecast":
		t.need(in.Type.Lane().Bits > 0)
		return t.eachLane(in.Args, func(x []integer) integer { return t.resize(x[0], in.Type.Lane().Bits, in.Op == "sext") })
	case "bitcast":
		return t.repack(t.value(in.Args[0]), in.Args[0].Type, in.Type)
	case "freeze":
		return t.value(in.Args[0])
	case "select":
		return t.selection(in)
	case "getelementptr":
		return []*ssa.Value{t.elementAddress(in)}
	case "extractvalue":
		whole := t.value(in.Args[0])
		from, to := t.member(in.Args[0].Type, in.Indices)
		return whole[from:to]
	case "insertvalue":
		whole := t.value(in.Args[0])
		from, to := t.member(in.Args[0].Type, in.Indices)
		copy(whole[from:to], t.value(in.Args[1]))
		return whole
	case "extractelement":
		return t.lane(t.lanes(in.Args[0]), t.scalar(in.Args[1])).words()
	case "insertelement":
		index, lane := t.scalar(in.Args[2]), int64(-1)
		return t.eachLane(in.Args[:2], func(x []integer) integer {
			lane++
			return t.choose(t.With(lang.Eq, index, lane), x[1], x[0])
		})
	case "shufflevector":
		both := slices.Concat(t.lanes(in.Args[0]), t.lanes(in.Args[1]))
		return t.eachLane(in.Args[2:], func(x []integer) integer { return t.lane(both, x[0].low) })
	}
	return t.floating(in)
}

func (t *translator) lane(lanes []integer, index *ssa.Value) integer {
	if index.Op == ssa.Const {
		return lanes[uint64(index.Int)%uint64(len(lanes))]
	}
	chosen := lanes[0]
	for i, x := range lanes {
		chosen = t.choose(t.With(lang.Eq, index, int64(i)), x, chosen)
	}
	return chosen
}

func (t *translator) selection(in *ir.Instr) []*ssa.Value {
	if in.Args[0].Type.Kind == ir.Vector {
		return t.eachLane(in.Args, func(x []integer) integer { return t.choose(x[0].low, x[1], x[2]) })
	}
	condition, words, others := t.scalar(in.Args[0]), t.value(in.Args[1]), t.value(in.Args[2])
	t.need(len(words) == len(others))
	for i := range words {
		words[i] = t.Select(condition, words[i], others[i])
	}
	return words
}

func (t *translator) elementAddress(in *ir.Instr) *ssa.Value {
	if slices.ContainsFunc(in.Args, func(v ir.Value) bool { return v.Type.Kind == ir.Vector }) {
		refuse("a vector of addresses is not supported")
	}
	distance, within := ssa.Number(0), &ir.Type{Elem: in.Elem}
	for _, operand := range in.Args[1:] {
		index := t.resize(t.integer(operand), 64, true).low
		var step *ssa.Value
		if within.Elem != nil {
			within, step = within.Elem, t.With(lang.Mul, index, within.Elem.Size)
		} else {
			field, offset := within.Member(index.Int)
			t.need(index.Op == ssa.Const && field != nil)
			within, step = field, ssa.Number(offset)
		}
		distance = t.Binary(lang.Add, distance, step)
	}
	// Without inbounds the pointer may be outside its object, as one with a tag is.
	pointer := t.scalar(in.Args[0])
	if in.InBounds || pointer.Op == ssa.Address {
		return t.Do(ssa.Offset, nil, pointer, distance)
	}
	return t.Binary(lang.Add, pointer, distance)
}

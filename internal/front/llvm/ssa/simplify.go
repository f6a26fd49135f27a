package ssa

import (
	"slices"
)

// simplify folds values and branches until nothing changes. It leaves the blocks in reverse
// postorder, with no copies and no unused values.
func (f *Func) simplify(env Env) {
	for changed := true; changed; {
		f.sortBlocks()
		changed = false
		for _, b := range f.Blocks {
			changed = b.simplify(env) || changed
		}
	}
	f.mergeBlocks()
	f.removeUnused()
}

func (b *Block) simplify(env Env) (changed bool) {
	folds := func(v *Value) bool {
		if v.Op == Copy {
			return true
		}
		simpler := fold(v)
		if v.Op == Load {
			simpler = loadConstant(v, env)
		}
		if simpler != nil {
			v.become(simpler)
			changed = true
		}
		return simpler != nil
	}
	b.Phis = slices.DeleteFunc(b.Phis, folds)
	b.Values = slices.DeleteFunc(b.Values, folds)
	resolve(b.Results)
	if b.Condition != nil {
		b.Condition = b.Condition.resolved()
	}

	fails := slices.IndexFunc(b.Values, func(v *Value) bool { return v.Op == Check && v.Args[0].Is(0) })
	switch {
	case fails >= 0 && (b.Returns || len(b.Succs) > 0 || fails < len(b.Values)-1):
		b.Values, b.Returns, b.Results, b.Condition = b.Values[:fails+1], false, nil, nil
		for len(b.Succs) > 0 {
			b.unlink(0)
		}
	case b.Condition != nil && b.Condition.Is(0):
		b.unlink(0)
	case b.Condition != nil && b.Condition.Op == Const:
		b.unlink(1)
	default:
		return changed
	}
	return true
}

func loadConstant(load *Value, env Env) *Value {
	address := load.Args[0]
	if address.Op != Address || load.Instr.High != nil {
		return nil
	}
	value := env.Constant(address.Symbol, address.Int, load.Instr.Place.Size)
	if value != nil && value.Op == Const {
		return Number(load.Instr.Width.Cut(value.Int))
	}
	return value
}

// unlink removes an edge. Both edges of a branch never lead to one block.
func (b *Block) unlink(index int) {
	to := b.Succs[index]
	b.Succs, b.Condition = slices.Delete(b.Succs, index, index+1), nil
	at := slices.Index(to.Preds, b)
	to.Preds = slices.Delete(to.Preds, at, at+1)
	for _, phi := range to.Phis {
		if phi.Op == Phi {
			phi.Args = slices.Delete(phi.Args, at, at+1)
		}
	}
}

// sortBlocks puts the blocks in reverse postorder, and drops those that cannot be reached.
func (f *Func) sortBlocks() {
	for _, b := range f.Blocks {
		b.mark = 0
	}
	var order []*Block
	f.Blocks[0].mark = 1
	for path := []*Block{f.Blocks[0]}; len(path) > 0; {
		b := path[len(path)-1]
		if b.mark > len(b.Succs) {
			order, path = append(order, b), path[:len(path)-1]
			continue
		}
		next := b.Succs[len(b.Succs)-b.mark] // the first is visited last, and so comes next in the code
		b.mark++
		if next.mark == 0 {
			next.mark = 1
			path = append(path, next)
		}
	}
	for _, b := range f.Blocks {
		for b.mark == 0 && len(b.Succs) > 0 {
			b.unlink(0)
		}
	}
	slices.Reverse(order)
	f.Blocks = order
}

// mergeBlocks joins each block to its successor, where that has no other way in.
func (f *Func) mergeBlocks() {
	kept := f.Blocks[:0]
	for i, b := range f.Blocks {
		if i > 0 && b.Preds == nil {
			continue
		}
		for len(b.Succs) == 1 && len(b.Succs[0].Preds) == 1 {
			next := b.Succs[0]
			b.Values = append(b.Values, next.Values...)
			b.takeEnd(next)
			next.Preds = nil
		}
		kept = append(kept, b)
	}
	f.Blocks = kept
}

// takeEnd makes a block end as another does, in its place.
func (b *Block) takeEnd(other *Block) {
	b.Succs, b.Condition, b.Returns, b.Results = other.Succs, other.Condition, other.Returns, other.Results
	for _, next := range b.Succs {
		next.Preds[slices.Index(next.Preds, other)] = b
	}
	other.Succs, other.Condition, other.Returns, other.Results = nil, nil, false, nil
}

// removeUnused removes the values that no effect needs. The end of a local's life is no use of it.
func (f *Func) removeUnused() {
	var needed []*Value
	f.eachValue(func(v *Value) {
		v.mark = 0
		if v.Op > Release || v.Op == Binary && v.Operator.Divides() && (v.Args[1].Op != Const || v.Args[1].Int == 0) {
			needed = append(needed, v)
		}
	})
	for _, b := range f.Blocks {
		needed = append(needed, b.exits()...)
	}
	for len(needed) > 0 {
		v := needed[len(needed)-1]
		needed = needed[:len(needed)-1]
		if v.mark == 0 && v.Op > Param {
			v.mark = 1
			needed = append(needed, v.Args...)
		}
	}
	isUnused := func(v *Value) bool {
		if v.Op == Release {
			return v.Args[0].Op != Local || v.Args[0].mark == 0
		}
		return v.mark == 0
	}
	for _, b := range f.Blocks {
		b.Phis = slices.DeleteFunc(b.Phis, isUnused)
		b.Values = slices.DeleteFunc(b.Values, isUnused)
	}
}

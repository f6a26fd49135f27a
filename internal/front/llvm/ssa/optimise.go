package ssa

import (
	"slices"

	"fender/internal/front/llvm/ir"
)

// An Env tells the optimiser about the rest of the program.
type Env interface {
	// Body returns a function that is already optimised, or nil if there is none to inline.
	Body(function *ir.Symbol) *Func
	// Constant returns what some bytes of a variable always hold, or nil if that is not known.
	Constant(variable *ir.Symbol, offset, size int64) *Value
}

// Limits on inlining, in values. They bear on speed, and never on a verdict.
const (
	largestCallee = 600
	largestCaller = 40_000
	mostRounds    = 8 // each can turn calls through pointers into direct ones
)

// Optimise simplifies a function in place.
func (f *Func) Optimise(env Env) {
	for round := 0; ; round++ {
		f.simplify(env)
		for f.expandBulk() || f.promote() {
			f.simplify(env)
		}
		if round == mostRounds || !f.inlineCalls(env) {
			return
		}
	}
}

func (f *Func) inlineCalls(env Env) (changed bool) {
	results := map[*Value][]*Value{} // of each call that is inlined
	size := f.Size()
	for _, b := range slices.Clone(f.Blocks) {
		for i := 0; i < len(b.Values) && size < largestCaller; i++ {
			call := b.Values[i]
			if call.Op != Call || call.Args[0].Op != Address || call.Args[0].Int != 0 {
				continue
			}
			callee := env.Body(call.Args[0].Symbol)
			if callee == nil || callee.Size() > largestCallee {
				continue
			}
			size += callee.Size()
			rest := f.NewBlock()
			rest.Values, b.Values = b.Values[i+1:], b.Values[:i:i]
			rest.takeEnd(b)
			results[call] = f.inline(callee, call, b, rest)
			b, i = rest, -1
		}
	}
	f.eachValue(func(v *Value) {
		if v.Op != Result {
			return
		}
		if all, isInlined := results[v.Args[0]]; isInlined {
			v.become(nth(all, v.Int))
		}
	})
	for call, all := range results {
		call.become(nth(all, 0))
	}
	return len(results) > 0
}

// nth gives 0 for a value that is missing, as it is when a call does not fit its callee.
func nth(values []*Value, index int64) *Value {
	if index < int64(len(values)) {
		return values[index]
	}
	return Number(0)
}

// inline puts a copy of the callee between two blocks, and returns its results.
func (f *Func) inline(callee *Func, call *Value, before, after *Block) []*Value {
	c := copier{call: call, values: map[*Value]*Value{}}
	blocks := make(map[*Block]*Block, len(callee.Blocks))
	for _, b := range callee.Blocks {
		blocks[b] = f.NewBlock()
	}
	var returned [][]*Value
	for _, b := range callee.Blocks {
		twin := blocks[b]
		twin.Phis, twin.Values = c.define(b.Phis), c.define(b.Values)
		for _, pred := range b.Preds {
			twin.Preds = append(twin.Preds, blocks[pred])
		}
		for _, next := range b.Succs {
			twin.Succs = append(twin.Succs, blocks[next])
		}
		if b.Condition != nil {
			twin.Condition = c.twin(b.Condition)
		}
		if b.Returns {
			twin.Link(after)
			returned = append(returned, c.twins(b.Results))
		}
	}
	before.Link(blocks[callee.Blocks[0]])
	if len(returned) == 0 {
		return nil
	}
	for i := range returned[0] {
		phi := &Value{Op: Phi}
		for _, results := range returned {
			phi.Args = append(phi.Args, nth(results, int64(i)))
		}
		after.Phis = append(after.Phis, phi)
	}
	return slices.Clone(after.Phis)
}

// A copier makes a twin of each value of a callee, for one call.
type copier struct {
	call   *Value
	values map[*Value]*Value
}

func (c copier) twin(v *Value) *Value {
	switch v.Op {
	case Const, Address:
		return v
	case Param:
		return nth(c.call.Args[1:], v.Int)
	}
	if c.values[v] == nil {
		c.values[v] = &Value{}
	}
	return c.values[v]
}

func (c copier) twins(values []*Value) []*Value {
	twins := make([]*Value, len(values))
	for i, v := range values {
		twins[i] = c.twin(v)
	}
	return twins
}

func (c copier) define(values []*Value) []*Value {
	twins := c.twins(values)
	for i, v := range values {
		*twins[i] = *v
		twins[i].Args = c.twins(v.Args)
		if v.Origin != nil {
			twins[i].Origin = &Origin{Outer: c.call.Origin, Inner: v.Origin}
		}
	}
	return twins
}

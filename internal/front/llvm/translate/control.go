package translate

import (
	"slices"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

func (t *translator) control(in *ir.Instr) {
	switch in.Op {
	case "br":
		if len(in.Args) == 1 {
			t.when(t.scalar(in.Args[0]), func() { t.jump(in.Labels[0]) })
		}
		t.jump(in.Labels[len(in.Args)])
	case "switch":
		for i := 1; i < len(in.Args); i++ {
			t.when(t.compare("eq", t.integer(in.Args[0]), t.integer(in.Args[i])), func() { t.jump(in.Labels[i]) })
		}
		t.jump(in.Labels[0])
	case "ret":
		t.leave(t.operands(in.Args), ssa.Number(0))
	case "resume":
		words := t.value(in.Args[0])
		t.need(len(words) > 0)
		t.throw(words[0])
	default:
		t.violate("")
	}
}

// when branches to code that does not come back, and goes on with the other case.
func (t *translator) when(condition *ssa.Value, then func()) {
	from, taken, other := t.block, t.f.NewBlock(), t.f.NewBlock()
	from.Condition = condition
	from.Link(taken)
	from.Link(other)
	t.enter(taken)
	t.orRefuse(then)
	t.enter(other)
}

func (t *translator) jump(name string) {
	to := t.labels[name]
	if to == nil {
		t.failf("unknown label %%%s", name)
	}
	for _, in := range to.source.Instrs {
		if in.Op != "phi" {
			break
		}
		from := slices.Index(in.Labels, t.current.source.Name)
		if from < 0 {
			t.failf("a phi of %%%s has no value for this way in", name)
		}
		t.writeLocal(t.phi(to, in), t.value(in.Args[from]))
	}
	if to.start == nil {
		to.start = t.f.NewBlock()
		t.waiting = append(t.waiting, to)
	}
	t.block.Link(to.start)
}

func (t *translator) phi(of *label, in *ir.Instr) *ssa.Value {
	if of.phis[in] == nil {
		of.phis[in] = t.variable(8 * int64(len(t.layout(in.Type))))
	}
	return of.phis[in]
}

var (
	loadWord  = &lang.Instr{Op: lang.Load, Mode: lang.Plain, Copies: true, Place: lang.Place{Size: 8}}
	storeWord = &lang.Instr{Op: lang.Store, Mode: lang.Plain, Place: lang.Place{Size: 8}}
)

func (t *translator) readLocal(local *ssa.Value, count int) []*ssa.Value {
	words := make([]*ssa.Value, count)
	for i := range words {
		words[i] = t.Do(ssa.Load, loadWord, t.At(local, 8*int64(i)))
	}
	return words
}

func (t *translator) writeLocal(local *ssa.Value, words []*ssa.Value) {
	for i, word := range words {
		t.Do(ssa.Store, storeWord, t.At(local, 8*int64(i)), word)
	}
}

// leave returns from the function.
func (t *translator) leave(results []*ssa.Value, thrown *ssa.Value) {
	results = slices.Clone(results)
	if t.Unwinds {
		results = append(results, thrown)
	}
	// The copy holds the place of the return, for releaseFrame.
	t.Do(ssa.Copy, nil, thrown)
	t.block.Returns, t.block.Results = true, results
}

func (t *translator) throw(exception *ssa.Value) {
	t.leave(t.zeros(Header(t.symbol).Type), exception)
}

// afterCall goes where a call leads, given the exception that it throws, or 0.
func (t *translator) afterCall(in *ir.Instr, results []*ssa.Value, thrown *ssa.Value) {
	if !thrown.Is(0) {
		t.when(thrown, func() {
			if in.Op == "call" {
				t.throw(thrown)
				return
			}
			t.writeLocal(t.exception(), []*ssa.Value{thrown})
			t.jump(in.Labels[1])
		})
	}
	if in.Op == "invoke" {
		t.define(in, results)
		t.jump(in.Labels[0])
	}
}

// exception is the local that carries an exception to a landing pad.
func (t *translator) exception() *ssa.Value {
	if t.thrown == nil {
		t.thrown = t.variable(8)
	}
	return t.thrown
}

// landingPad gives the exception, and the number of the first type that catches it.
func (t *translator) landingPad(in *ir.Instr) []*ssa.Value {
	exception, selector := t.readLocal(t.exception(), 1)[0], ssa.Number(0)
	for _, clause := range slices.Backward(in.Args) {
		caught := t.scalar(clause)
		if caught.Op == ssa.Address {
			catches := t.Do(ssa.Call, nil, t.support("__fender_catches"), exception, caught)
			selector = t.Select(catches, t.typeID(caught), selector)
		}
	}
	return []*ssa.Value{exception, selector}
}

func (t *translator) typeID(typeInfo *ssa.Value) *ssa.Value {
	if t.typeIDs[typeInfo.Symbol] == 0 {
		t.typeIDs[typeInfo.Symbol] = int64(len(t.typeIDs) + 1)
	}
	return ssa.Number(t.typeIDs[typeInfo.Symbol])
}

// support is the address of something that fender's own modules define.
func (t *translator) support(name string) *ssa.Value {
	s := t.Lookup(name)
	if s == nil {
		refuse("this needs the C++ library, and so clang++")
	}
	return &ssa.Value{Op: ssa.Address, Symbol: s}
}

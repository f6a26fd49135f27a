package translate

import (
	"fmt"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// A translator makes the SSA of one function.
type translator struct {
	*Program
	ssa.Builder
	symbol *ir.Symbol
	module *ir.Module
	f      *ssa.Func
	entry  *ssa.Block
	block  *ssa.Block // the one being written
	offset int        // of the instruction being read

	locals  map[string][]*ssa.Value
	frame   []*ssa.Value // the variables that end when the function returns
	labels  map[string]*label
	current *label
	waiting []*label // reached, and not yet translated
	thrown  *ssa.Value
	aliases int // followed for one operand
}

// A label is a block of the input.
type label struct {
	source *ir.Block
	start  *ssa.Block // nil until something jumps to it
	// phis holds a local for each phi. Predecessors store to it, and the optimiser makes a phi again.
	phis map[*ir.Instr]*ssa.Value
}

// A refusal unwinds the translation of one block.
type refusal string

func newTranslator(p *Program, s *ir.Symbol) *translator {
	t := &translator{
		Program: p, symbol: s, module: s.Module, f: &ssa.Func{}, offset: s.Pos().Offset,
		locals: map[string][]*ssa.Value{}, labels: map[string]*label{},
	}
	t.entry = t.f.NewBlock()
	t.enter(t.entry)
	return t
}

func (t *translator) enter(b *ssa.Block) { t.block, t.Values = b, &b.Values }

func (t *translator) failf(format string, args ...any) {
	fail(t.module.File.At(t.offset), "%s", source.Printable(fmt.Sprintf(format, args...)))
}

// need rejects input that LLVM would.
func (t *translator) need(isWellTyped bool) {
	if !isWellTyped {
		t.failf("the operands here do not have the right types")
	}
}

func refuse(format string, args ...any) {
	panic(refusal(source.Printable(fmt.Sprintf(format, args...))))
}

// orRefuse runs a part of the translation. If that refuses, the block ends with the refusal.
func (t *translator) orRefuse(part func()) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case refusal:
			t.refuseUnless(ssa.Number(0), string(failure))
		default:
			panic(failure)
		}
	}()
	part()
}

func (t *translator) refuseUnless(condition *ssa.Value, why string) {
	t.Do(ssa.Check, &lang.Instr{Op: lang.Assert, Refuses: true, Text: why}, condition)
}

// violate ends the run with a violation. With no text, the user's own words there describe it.
func (t *translator) violate(text string) {
	t.Do(ssa.Check, &lang.Instr{Op: lang.Assert, Text: text}, ssa.Number(0))
}

func (t *translator) function() *ssa.Func {
	header := Header(t.symbol)
	t.orRefuse(func() {
		for _, param := range header.Params {
			t.parameter(param)
		}
		if !header.IsDefined || t.standIn(t.symbol) != nil {
			call := &ir.Instr{Op: "call", Type: header.Type, Args: header.Params, Callee: ir.Value{Form: ir.Global, Text: t.symbol.Name}}
			t.leave(t.call(call), ssa.Number(0))
			return
		}
		t.body(must(t.symbol.Body()))
	})
	for _, b := range t.f.Blocks {
		if b.Returns {
			t.enter(b)
			t.releaseFrame()
		}
	}
	return t.f
}

func (t *translator) parameter(param ir.Value) {
	words := make([]*ssa.Value, len(t.layout(param.Type)))
	for i := range words {
		words[i] = &ssa.Value{Op: ssa.Param, Int: int64(t.f.Params)}
		t.f.Params++
	}
	if param.ByValue != nil {
		t.need(len(words) == 1)
		own := t.variable(param.ByValue.Size)
		t.Add(ssa.Value{Op: ssa.Move, Int: param.Align, Args: []*ssa.Value{own, words[0], ssa.Number(param.ByValue.Size)}})
		words[0] = own
	}
	t.locals[param.Text] = words
}

// variable makes a local that lasts for the whole call.
func (t *translator) variable(size int64) *ssa.Value {
	b := ssa.Builder{Values: &t.entry.Values, Origin: &ssa.Origin{Text: t.module.File.At(t.offset)}}
	local := b.Do(ssa.Local, newLocal(), ssa.Number(size))
	t.frame = append(t.frame, local)
	return local
}

func newLocal() *lang.Instr { return &lang.Instr{Op: lang.Alloc, Automatic: true, Uninitialised: true} }

// releaseFrame goes at the end of a block that returns. Its place is that of the block's last value.
func (t *translator) releaseFrame() {
	last := len(t.block.Values) - 1
	t.Origin = t.block.Values[last].Origin
	for _, local := range t.frame {
		t.Do(ssa.Release, nil, local)
	}
}

func (t *translator) body(blocks []*ir.Block) {
	for _, b := range blocks {
		t.labels[b.Name] = &label{source: b, phis: map[*ir.Instr]*ssa.Value{}}
	}
	sites := t.host.Sites(t.symbol, blocks)
	t.current = &label{source: &ir.Block{}}
	t.jump(blocks[0].Name)
	// A block is read after some path to it, and so after the definitions of all that it uses.
	for len(t.waiting) > 0 {
		t.current, t.waiting = t.waiting[0], t.waiting[1:]
		t.enter(t.current.start)
		t.orRefuse(func() {
			for _, in := range t.current.source.Instrs {
				t.offset = in.Offset
				t.Origin = &ssa.Origin{Location: t.module.Node(in.Debug), Text: t.module.File.At(in.Offset)}
				for _, site := range sites[in] {
					t.Do(ssa.Marker, &lang.Instr{Op: lang.Pass, Index: site})
				}
				t.define(in, t.instruction(in))
			}
		})
	}
}

func (t *translator) define(in *ir.Instr, words []*ssa.Value) {
	if in.Name != "" {
		t.locals[in.Name] = words
	}
}

// instruction translates one, and returns the words of its result.
func (t *translator) instruction(in *ir.Instr) []*ssa.Value {
	switch in.Op {
	case "br", "switch", "ret", "unreachable", "resume":
		t.control(in)
		return nil
	case "call", "invoke":
		return t.call(in)
	case "phi":
		return t.readLocal(t.phi(t.current, in), len(t.layout(in.Type)))
	case "landingpad":
		return t.landingPad(in)
	case "alloca", "load", "store", "cmpxchg", "atomicrmw", "fence":
		return t.memory(in)
	}
	return t.compute(in)
}

// Package ssa holds a function between LLVM's form and the flat program, and makes it small.
//
// Code that was compiled without optimisation keeps every local in memory, and passes a memory order
// through several calls as a number. [Optimise] inlines calls, folds constants, and moves the locals
// whose address does not escape into registers. Unlike a compiler's passes, it never removes, merges
// or reorders an access to any other memory that can be written, so it hides no race.
//
// The form is static single assignment over 64-bit words.
package ssa

import (
	"fender/internal/base/source"
	"fender/internal/front/isa"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// An Op is what a value computes or does. The comments give its Args, and other fields that it uses.
type Op uint8

// Values that belong to no block.
const (
	Const   Op = iota // Int
	Address           // of Symbol, plus Int
	Param             // number Int
)

// Values with no effect.
const (
	Copy   Op = iota + Param + 1 // x
	Phi                          // a value for each of the block's Preds
	Binary                       // x, y; Operator
	Offset                       // pointer, distance: an address in the same object
	Select                       // condition, x, y
	Result                       // v: its result number Int. Its result 0 is v itself.
	Local                        // size: a new variable; Instr
)

// Effects. Those with an Instr become that instruction, once its operands are filled in.
const (
	Release    Op = iota + Local + 1 // local: its life ends
	Load                             // address; Instr
	Store                            // address, value, and the upper half if it is wide; Instr
	Update                           // address, then A, B, High.A and High.B as far as Instr has them
	Move                             // to, from, size; Int is their alignment
	Fill                             // to, byte, size; Int is its alignment
	Call                             // callee, arguments
	Library                          // arguments; Instr
	Assembly                         // two words for each operand; Statement
	Check                            // condition; Instr, an Assert or an Assume
	RequireSet                       // flag: it is a fault if this is 0, since a local is read before it is set
	Marker                           // Instr, a Fence or a Pass
)

// The further results of a Load or an Update.
const (
	UpperHalf = 1
	Succeeded = 2 // of a weak compare-and-swap
)

// A Value is a word, or a step that may give one.
type Value struct {
	Op        Op
	Operator  lang.Operator
	Int       int64
	Args      []*Value
	Symbol    *ir.Symbol
	Instr     *lang.Instr // shared between copies, and never changed
	Statement *isa.Statement
	Origin    *Origin

	mark int // for the pass that is running
}

// An Origin is where a value comes from: one instruction, or an Inner origin within an Outer call.
type Origin struct {
	Location *ir.Node   // may be nil
	Text     source.Pos // in the module
	Variable *ir.Node   // that a Local holds; may be nil

	Outer, Inner *Origin
}

// Instructions appends the origins of one instruction each, from the innermost to the outermost call.
func (o *Origin) Instructions(to []*Origin) []*Origin {
	switch {
	case o == nil:
		return to
	case o.Inner == nil:
		return append(to, o)
	}
	return o.Outer.Instructions(o.Inner.Instructions(to))
}

// A Block is straight code. With two Succs, it goes to the first if Condition is not 0. With none,
// it returns Results if Returns is set; otherwise no run gets to its end.
type Block struct {
	Phis, Values []*Value
	Preds, Succs []*Block
	Condition    *Value
	Returns      bool
	Results      []*Value

	mark int
}

// A Func is a function.
type Func struct {
	Params int
	Blocks []*Block // the entry, which has no Preds, is first
}

// NewBlock adds a block.
func (f *Func) NewBlock() *Block {
	b := &Block{}
	f.Blocks = append(f.Blocks, b)
	return b
}

// Size counts the values of the function.
func (f *Func) Size() int {
	size := 0
	for _, b := range f.Blocks {
		size += 1 + len(b.Phis) + len(b.Values)
	}
	return size
}

// Link adds a successor.
func (b *Block) Link(to *Block) {
	b.Succs = append(b.Succs, to)
	to.Preds = append(to.Preds, b)
}

// Number makes a constant.
func Number(n int64) *Value { return &Value{Op: Const, Int: n} }

// Is reports whether v is a given constant.
func (v *Value) Is(n int64) bool { return v.Op == Const && v.Int == n }

// become makes v another name for a value.
func (v *Value) become(other *Value) { *v = Value{Op: Copy, Args: []*Value{other}} }

// resolved looks through copies.
func (v *Value) resolved() *Value {
	end := v
	for end.Op == Copy {
		end = end.Args[0]
	}
	if v != end {
		v.Args[0] = end
	}
	return end
}

func resolve(values []*Value) {
	for i, v := range values {
		values[i] = v.resolved()
	}
}

// eachValue visits the phis and the other values of every block.
func (f *Func) eachValue(visit func(*Value)) {
	for _, b := range f.Blocks {
		for _, v := range b.Phis {
			visit(v)
		}
		for _, v := range b.Values {
			visit(v)
		}
	}
}

// exits lists the values that the end of a block reads.
func (b *Block) exits() []*Value {
	if b.Condition != nil {
		return []*Value{b.Condition}
	}
	return b.Results
}

// A Builder appends values to a list, and folds what it can.
type Builder struct {
	Values *[]*Value
	Origin *Origin
}

// Add appends a value, or returns a simpler one that equals it.
func (b *Builder) Add(v Value) *Value {
	v.Origin = b.Origin
	if simpler := fold(&v); simpler != nil {
		return simpler
	}
	*b.Values = append(*b.Values, &v)
	return &v
}

// Do appends a value that has only operands and an instruction.
func (b *Builder) Do(op Op, in *lang.Instr, args ...*Value) *Value {
	return b.Add(Value{Op: op, Instr: in, Args: args})
}

// Binary applies an operator.
func (b *Builder) Binary(op lang.Operator, x, y *Value) *Value {
	return b.Add(Value{Op: Binary, Operator: op, Args: []*Value{x, y}})
}

// With applies an operator whose second operand is a constant.
func (b *Builder) With(op lang.Operator, x *Value, n int64) *Value { return b.Binary(op, x, Number(n)) }

// Select is condition ? x : y.
func (b *Builder) Select(condition, x, y *Value) *Value { return b.Do(Select, nil, condition, x, y) }

// At is the address some bytes further on in an object.
func (b *Builder) At(pointer *Value, distance int64) *Value {
	return b.Do(Offset, nil, pointer, Number(distance))
}

// Result is a result of a call or an access.
func (b *Builder) Result(of *Value, index int) *Value {
	if index == 0 {
		return of
	}
	return b.Add(Value{Op: Result, Int: int64(index), Args: []*Value{of}})
}

// Cut returns a value as a width holds it.
func (b *Builder) Cut(x *Value, width lang.Width) *Value {
	if width.Bits == 0 {
		return x
	}
	return b.With(width.Extension(), x, int64(width.Bits))
}

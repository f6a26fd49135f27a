package llvm

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

// generated returns one of the functions that were written for a directive.
func (l *lowerer) generated(d directive, part string) *ir.Symbol {
	s := l.linked.Modules[0].Lookup(d.name(part))
	if s == nil {
		fail(d.at, "the compiler left out the code for this directive")
	}
	return s
}

// constantResult returns what a function always returns, if that is one constant.
func constantResult(f *ssa.Func) (value int64, isConstant bool) {
	for _, b := range f.Blocks {
		if !b.Returns {
			continue
		}
		if b.Results[0].Op != ssa.Const || isConstant && b.Results[0].Int != value {
			return 0, false
		}
		value, isConstant = b.Results[0].Int, true
	}
	return value, isConstant
}

func (l *lowerer) addOperations() {
	for _, d := range l.directives {
		if d.word == "op" {
			l.addOperation(d)
		}
	}
	for _, d := range l.directives {
		if d.word != "client" {
			continue
		}
		client, err := l.program.ParseClient(strings.Trim(d.text, `"`))
		if mistake, isMistake := errors.AsType[*source.Error](err); isMistake {
			fail(d.at, "%s", mistake.Message)
		}
		l.program.Clients = append(l.program.Clients, client)
	}
}

func (l *lowerer) addOperation(d directive) {
	if slices.ContainsFunc(l.program.Operations, func(op lang.Operation) bool { return op.Letter == d.letter }) {
		fail(d.at, "there is already an operation %c", d.letter)
	}
	op := lang.Operation{Letter: d.letter, Pos: d.at, Role: d.role, Return: len(l.program.Accesses)}
	for i, arg := range d.args {
		if arg == "fresh" {
			op.Args = append(op.Args, lang.Arg{Fresh: true})
		} else if strings.Contains(arg, "..") {
			op.Args = append(op.Args, l.argumentRange(d, i))
		}
	}
	step := translate.Step{Function: l.generated(d, "")}
	for i := range op.Args {
		step.Args = append(step.Args, &ssa.Value{Op: ssa.Param, Int: int64(i)})
	}
	f := l.linked.Sequence(len(op.Args), step)
	result, isConstant := constantResult(l.linked.Function(l.generated(d, "void")))
	op.HasValue = !isConstant || result == 0
	for _, b := range f.Blocks {
		if !op.HasValue {
			b.Results = nil
		}
	}
	name := source.Printable(d.callee[strings.LastIndexAny(d.callee, ".:>")+1:])
	op.Proc = l.addProc(name, d.at, func() *ssa.Func { return f })
	l.program.Accesses = append(l.program.Accesses, lang.Access{
		Text: "return of " + name, Pos: d.at, Reads: true, Before: lang.None, After: lang.None,
	})
	l.program.Operations = append(l.program.Operations, op)
}

func (l *lowerer) argumentRange(d directive, index int) lang.Arg {
	low, hasLow := constantResult(l.linked.Function(l.generated(d, fmt.Sprint("low", index))))
	high, hasHigh := constantResult(l.linked.Function(l.generated(d, fmt.Sprint("high", index))))
	if !hasLow || !hasHigh || low > high || uint64(high-low) >= lang.MaxChoices {
		fail(d.at, "the range %s must have constant ends, and from 1 to %d values", d.args[index], lang.MaxChoices)
	}
	return lang.Arg{Low: low, High: high}
}

func (l *lowerer) addProperties() {
	for _, d := range l.directives {
		if d.word != "always" && d.word != "final" {
			continue
		}
		reader := &termReader{lowerer: l, d: d, terms: map[*ssa.Value]*lang.Expr{}}
		property := lang.Property{Text: d.text, Pos: d.at, Cond: reader.block(nil, l.linked.Function(l.generated(d, "")).Blocks[0])}
		if d.word == "always" {
			l.program.Always = append(l.program.Always, property)
		} else {
			l.program.Final = append(l.program.Final, property)
		}
	}
}

// A termReader makes one expression of a function that only reads, by following each of its paths.
type termReader struct {
	*lowerer
	d      directive
	terms  map[*ssa.Value]*lang.Expr
	blocks int
}

func (r *termReader) failUnless(isTerm bool) {
	if !isTerm {
		fail(r.d.at, "fender %s can only read shared variables, with no loops", r.d.word)
	}
}

func (r *termReader) block(from, b *ssa.Block) *lang.Expr {
	const mostBlocks = 1000
	r.blocks++
	r.failUnless(r.blocks <= mostBlocks)
	for _, phi := range b.Phis {
		r.terms[phi] = r.term(phi.Args[slices.Index(b.Preds, from)])
	}
	for _, v := range b.Values {
		if v.Op != ssa.Marker && v.Op != ssa.Check {
			r.terms[v] = r.compute(v)
		}
	}
	switch {
	case b.Returns:
		return r.term(b.Results[0])
	case len(b.Succs) == 0: // it panics
		return lang.Const(0)
	case len(b.Succs) == 1:
		return r.block(b, b.Succs[0])
	}
	return &lang.Expr{Op: lang.Select, A: r.term(b.Condition), B: r.block(b, b.Succs[0]), C: r.block(b, b.Succs[1])}
}

func (r *termReader) term(v *ssa.Value) *lang.Expr {
	switch v.Op {
	case ssa.Const:
		return lang.Const(v.Int)
	case ssa.Address:
		r.failUnless(v.Symbol.IsFunction || !r.program.Vars[r.variable(v.Symbol, r.d.at)].PerThread)
		return r.address(v, r.d.at)
	}
	return r.terms[v]
}

func (r *termReader) compute(v *ssa.Value) *lang.Expr {
	switch v.Op {
	case ssa.Binary:
		return lang.Binary(v.Operator, r.term(v.Args[0]), r.term(v.Args[1]))
	case ssa.Offset:
		return lang.Binary(lang.Add, r.term(v.Args[0]), r.term(v.Args[1]))
	case ssa.Select:
		return &lang.Expr{Op: lang.Select, A: r.term(v.Args[0]), B: r.term(v.Args[1]), C: r.term(v.Args[2])}
	}
	r.failUnless(v.Op == ssa.Load && v.Instr.High == nil)
	cell := &lang.Expr{Op: lang.Memory, A: r.term(v.Args[0]), Value: v.Instr.Place.Size}
	if width := v.Instr.Width; width.Bits != 0 {
		return lang.Binary(width.Extension(), cell, lang.Const(int64(width.Bits)))
	}
	return cell
}

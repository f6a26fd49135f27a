package llvm

import (
	"fmt"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/internal/front/pragma"
)

// generated returns one of the functions that were written for a pragma.
func (l *lowerer) generated(p numbered, part string) *ir.Symbol {
	s := l.linked.Modules[0].Lookup(p.name(part))
	if s == nil {
		fail(p.At, "the compiler left out the code for this pragma")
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
	var all []pragma.Pragma
	for _, p := range l.pragmas {
		if p.Word == "op" {
			l.addOperation(p)
		}
		all = append(all, p.Pragma)
	}
	failOn(pragma.AddClients(l.program, all))
}

func (l *lowerer) addOperation(p numbered) {
	op, err := p.NewOperation(l.program, func(arg int) (low, high int64) { return l.rangeEnds(p, arg) })
	failOn(err)
	step := translate.Step{Function: l.generated(p, "")}
	for i := range op.Args {
		step.Args = append(step.Args, &ssa.Value{Op: ssa.Param, Int: int64(i)})
	}
	f := l.linked.Sequence(len(op.Args), step)
	result, isConstant := constantResult(l.linked.Function(l.generated(p, "void")))
	op.HasValue = !isConstant || result == 0
	for _, b := range f.Blocks {
		if !op.HasValue {
			b.Results = nil
		}
	}
	name := source.Printable(p.Callee[strings.LastIndexAny(p.Callee, ".:>")+1:])
	op.Proc = l.addProc(name, p.At, func() *ssa.Func { return f })
	pragma.AddOperation(l.program, op, name, p.At)
}

func (l *lowerer) rangeEnds(p numbered, index int) (low, high int64) {
	low, hasLow := constantResult(l.linked.Function(l.generated(p, fmt.Sprint("low", index))))
	high, hasHigh := constantResult(l.linked.Function(l.generated(p, fmt.Sprint("high", index))))
	if !hasLow || !hasHigh {
		fail(p.At, "the range %s must have constant ends", p.Args[index])
	}
	return low, high
}

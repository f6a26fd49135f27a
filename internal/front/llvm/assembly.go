package llvm

import (
	"fmt"

	"fender/internal/front/isa"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

func (e *emitter) assembly(v *ssa.Value) {
	fragment, err := isa.Assemble(*v.Statement, e.config.Model.Target)
	if err != nil {
		e.refuse(fmt.Sprintf("in this assembly, %v", err))
		return
	}
	if model, set := e.config.Model, fragment.Set; len(fragment.Accesses) > 0 && model.Target != "" && model.Target != set.Target {
		e.refuse(fmt.Sprintf("this assembly is %s code, which does not run under %s: use --model %s", set.Name, model.Name, set.Model))
		return
	}
	fragment.Relocate(e.proc)
	var outputs []*lang.Expr
	for i, binding := range fragment.Bindings {
		if binding.Address != 0 {
			e.add(lang.Instr{Op: lang.Assign, Dst: binding.Address, A: e.expr(v.Args[2*i])})
		}
		for half, input := range binding.Inputs {
			e.add(lang.Instr{Op: lang.Assign, Dst: input, A: e.expr(v.Args[2*i+half])})
		}
		outputs = append(outputs, binding.Outputs...)
	}
	start := len(e.proc.Code)
	for _, in := range fragment.Proc.Code {
		in.Pos = e.at.Pos
		switch in.Op {
		case lang.Jump, lang.Branch:
			in.Index += start
		case lang.Return:
			in = lang.Instr{Op: lang.Assert, A: lang.Const(0), Refuses: true, Text: "assembly that returns from its function is not supported"}
		case lang.Fence:
			in.Fixed = true
		}
		e.add(in)
	}
	for i, output := range outputs {
		to := e.reg(v)
		if i > 0 {
			to = e.result(v, int64(i))
		}
		e.add(lang.Instr{Op: lang.Assign, Dst: to, A: output})
	}
}

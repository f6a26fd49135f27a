package llvm

import (
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

func (e *emitter) effect(v *ssa.Value) {
	var in lang.Instr
	if v.Instr != nil {
		in = *v.Instr
	}
	switch v.Op {
	case ssa.Local:
		in.Dst, in.A, in.Text = e.reg(v), e.expr(v.Args[0]), source.Printable(in.Text)
		in.Shape = e.Shape(v.Origin.Instructions(nil)[0].Variable.Child("type"))
	case ssa.Release:
		in = lang.Instr{Op: lang.Free, Mode: lang.Plain, Automatic: true, Place: lang.Place{Base: e.expr(v.Args[0])}}
		e.at.inLibrary = true
	case ssa.Load, ssa.Store, ssa.Update:
		e.fillAccess(&in, v)
		in = e.spareLibrary(in)
	case ssa.Move, ssa.Fill:
		in = lang.Instr{Op: lang.Invoke, Index: lang.None, Library: "memmove", Args: e.exprsOf(v.Args), Text: e.spell(e.at)}
		if v.Op == ssa.Fill {
			in.Library = "memset"
		}
	case ssa.Library:
		in.Args, in.Text, in.Dst = e.exprsOf(v.Args), e.spell(e.at), e.dst(v)
		if in.Shape == nil && (in.Library == "malloc" || in.Library == "calloc") {
			in.Shape = e.Allocated(e.at.frames)
		}
		if in.Library == "malloc" && e.startsThread(e.at.frames) {
			in = lang.Instr{Op: lang.Alloc, Dst: e.reg(v), A: in.Args[0], Shape: in.Shape, Uninitialised: true}
		}
	case ssa.Call:
		e.call(v)
		return
	case ssa.Assembly:
		e.assembly(v)
		return
	case ssa.RequireSet:
		e.requireSet(e.expr(v.Args[0]))
		return
	case ssa.Check:
		in.A = e.expr(v.Args[0])
		if in.Text == "" {
			in.Text = e.spell(e.at)
		}
	case ssa.Marker:
		if in.Op == lang.Pass {
			in.Index = e.site(in.Index)
			in.Pos = e.program.Sites[in.Index].Pos
		} else {
			e.describeFence(&in, e.at)
		}
	}
	if in.Library != "" && !e.at.inLibrary {
		e.callsRuntime[e.at.Pos] = true
	}
	e.add(in)
}

// dst is a value's register, if it needs one.
func (e *emitter) dst(v *ssa.Value) lang.Reg {
	if e.uses[v] == 0 {
		return 0
	}
	return e.reg(v)
}

// result is the register of a further result.
func (e *emitter) result(v *ssa.Value, number int64) lang.Reg {
	if i := slices.IndexFunc(e.results[v], func(r *ssa.Value) bool { return r.Int == number }); i >= 0 {
		return e.reg(e.results[v][i])
	}
	return e.proc.NewReg("")
}

func (e *emitter) fillAccess(in *lang.Instr, v *ssa.Value) {
	address := e.expr(v.Args[0])
	in.Place.Base = address
	if op := v.Args[0].Op; (op == ssa.Offset || op == ssa.Address) && address.Op == lang.Add {
		in.Place.Base, in.Place.Offset = address.A, address.B
	}
	operands := []**lang.Expr{&in.A}
	if in.Op == lang.Cas {
		operands = append(operands, &in.B)
	}
	if in.High != nil {
		in.High = &lang.High{}
		operands = append(operands, &in.High.A, &in.High.B)
	}
	for i, operand := range v.Args[1:] {
		*operands[i] = e.expr(operand)
	}
	if in.Op == lang.Store {
		return
	}
	in.Dst = e.reg(v)
	if in.High != nil {
		in.High.Dst = e.result(v, ssa.UpperHalf)
	}
	if in.Weak {
		in.Succeeded = e.result(v, ssa.Succeeded)
	}
}

func (e *emitter) call(v *ssa.Value) {
	in := lang.Instr{Op: lang.Invoke, Index: lang.None, Dst: e.dst(v), Args: e.exprsOf(v.Args[1:])}
	if callee := v.Args[0]; callee.Op == ssa.Address && callee.Symbol.IsFunction && callee.Int == 0 {
		in.Index = e.procedure(callee.Symbol, e.at.Pos, true)
		params := e.linked.Function(callee.Symbol).Params
		if translate.Header(callee.Symbol).IsVariadic || len(in.Args) != params {
			in.Args = append(in.Args, slices.Repeat([]*lang.Expr{lang.Const(0)}, params)...)[:params]
		}
	} else {
		in.A = e.expr(callee)
	}
	e.add(in)
	e.at.inLibrary = true
	for _, result := range e.results[v] {
		e.add(lang.Instr{Op: lang.Load, Mode: lang.Plain, Dst: e.reg(result), Place: e.resultCell(result.Int, e.at.Pos)})
	}
}

// requireSet has the machine find the fault of a local that is in a register, by a read of memory that
// was never written.
func (e *emitter) requireSet(isSet *lang.Expr) {
	object := e.proc.NewReg("")
	e.add(lang.Instr{Op: lang.Branch, A: isSet, Index: len(e.proc.Code) + 3})
	e.add(lang.Instr{Op: lang.Alloc, Dst: object, A: lang.Const(1), Automatic: true, Uninitialised: true, Text: e.spell(e.at)})
	e.add(lang.Instr{Op: lang.Load, Mode: lang.Plain, Dst: object, Place: lang.Place{Base: object.Expr()}})
}

package llvm

import (
	"slices"

	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// deepestExpr bounds the expression that one instruction computes.
const deepestExpr = 24

// An emitter writes one procedure. It gives each value a register of its own, unless the value can be
// a part of the expression that uses it.
type emitter struct {
	*lowerer
	proc *lang.Proc
	at   place

	regs    map[*ssa.Value]lang.Reg
	exprs   map[*ssa.Value]*lang.Expr
	depths  map[*ssa.Value]int
	uses    map[*ssa.Value]int
	usedIn  map[*ssa.Value]*ssa.Block
	results map[*ssa.Value][]*ssa.Value // the further results of each value that are used

	starts map[*ssa.Block]int
	jumps  map[int]*ssa.Block // where each jump goes
}

func (l *lowerer) emit(proc *lang.Proc, f *ssa.Func) {
	e := &emitter{
		lowerer: l, proc: proc, at: place{Pos: proc.Pos, inLibrary: true},
		regs: map[*ssa.Value]lang.Reg{}, exprs: map[*ssa.Value]*lang.Expr{}, depths: map[*ssa.Value]int{},
		uses: map[*ssa.Value]int{}, usedIn: map[*ssa.Value]*ssa.Block{}, results: map[*ssa.Value][]*ssa.Value{},
		starts: map[*ssa.Block]int{}, jumps: map[int]*ssa.Block{},
	}
	proc.Params, proc.Regs = f.Params, make([]string, f.Params)
	e.countUses(f)
	for i, b := range f.Blocks {
		e.starts[b] = len(proc.Code)
		for _, v := range b.Values {
			e.value(v, b)
		}
		var next *ssa.Block
		if i+1 < len(f.Blocks) {
			next = f.Blocks[i+1]
		}
		e.leave(b, next)
	}
	for pc, to := range e.jumps {
		proc.Code[pc].Index = e.starts[to]
	}
	shareRegisters(proc)
}

func (e *emitter) countUses(f *ssa.Func) {
	use := func(b *ssa.Block, values ...*ssa.Value) {
		for _, v := range values {
			e.uses[v]++
			e.usedIn[v] = b
		}
	}
	for _, b := range f.Blocks {
		for _, phi := range b.Phis {
			for i, input := range phi.Args {
				use(b.Preds[i], input)
			}
		}
		for _, v := range b.Values {
			use(b, v.Args...)
			if v.Op == ssa.Result {
				e.results[v.Args[0]] = append(e.results[v.Args[0]], v)
			}
		}
		use(b, b.Condition)
		use(b, b.Results...)
	}
}

func (e *emitter) add(in lang.Instr) {
	if in.Pos.File == nil {
		in.Pos = e.at.Pos
	}
	if in.Op.IsAccess() {
		in.Access = e.access(&in, e.at)
	}
	e.proc.Code = append(e.proc.Code, in)
}

func (e *emitter) reg(v *ssa.Value) lang.Reg {
	if e.regs[v] == 0 {
		e.regs[v] = e.proc.NewReg("")
	}
	return e.regs[v]
}

func (e *emitter) expr(v *ssa.Value) *lang.Expr {
	switch {
	case v.Op == ssa.Const:
		return lang.Const(v.Int)
	case v.Op == ssa.Param:
		return lang.RegAt(int(v.Int)).Expr()
	case v.Op == ssa.Address:
		if !v.Symbol.IsFunction && e.linked.Image(v.Symbol).Refusal != "" {
			e.refuse(e.linked.Image(v.Symbol).Refusal)
		}
		return e.address(v, e.at.Pos)
	case e.exprs[v] != nil:
		return e.exprs[v]
	}
	return e.reg(v).Expr()
}

func (e *emitter) refuse(why string) {
	e.add(lang.Instr{Op: lang.Assert, A: lang.Const(0), Refuses: true, Text: why})
}

func (e *emitter) exprsOf(values []*ssa.Value) []*lang.Expr {
	exprs := make([]*lang.Expr, len(values))
	for i, v := range values {
		exprs[i] = e.expr(v)
	}
	return exprs
}

func (e *emitter) value(v *ssa.Value, b *ssa.Block) {
	switch v.Op {
	case ssa.Binary, ssa.Offset, ssa.Select:
		e.compute(v, b)
	case ssa.Result: // its register is set along with the first result
	default:
		e.at = e.placeOf(v.Origin, e.proc.Pos)
		e.effect(v)
	}
}

func (e *emitter) compute(v *ssa.Value, b *ssa.Block) {
	args := e.exprsOf(v.Args)
	x := &lang.Expr{Op: v.Operator, A: args[0], B: args[1]}
	switch v.Op {
	case ssa.Offset:
		x.Op = lang.Add
	case ssa.Select:
		x.Op, x.C = lang.Select, args[2]
	}
	depth := 1 + max(e.depths[v.Args[0]], e.depths[v.Args[1]], e.depths[v.Args[len(v.Args)-1]])
	isMember := v.Op == ssa.Offset && v.Args[1].Op == ssa.Const && depth == 1
	canFail := x.Op.Divides() && (v.Args[1].Op != ssa.Const || v.Args[1].Int == 0)
	if isMember || e.uses[v] == 1 && e.usedIn[v] == b && depth < deepestExpr && !canFail {
		e.exprs[v], e.depths[v] = x, depth
		return
	}
	if canFail {
		e.at = e.placeOf(v.Origin, e.proc.Pos)
	}
	e.add(lang.Instr{Op: lang.Assign, Dst: e.reg(v), A: x})
}

// leave ends a block. Next is the one that follows it in the code.
func (e *emitter) leave(b, next *ssa.Block) {
	switch {
	case b.Returns:
		in := lang.Instr{Op: lang.Return}
		e.at.inLibrary = true
		for i, result := range b.Results {
			if i == 0 {
				in.A = e.expr(result)
			} else {
				e.add(lang.Instr{Op: lang.Store, Mode: lang.Plain, Place: e.resultCell(int64(i), e.at.Pos), A: e.expr(result)})
			}
		}
		e.add(in)
	case len(b.Succs) == 0:
		e.add(lang.Instr{Op: lang.Exit})
	case len(b.Succs) == 1:
		e.goTo(b, b.Succs[0], next)
	default:
		e.branch(b, next)
	}
}

func (e *emitter) branch(b, next *ssa.Block) {
	condition, taken, other := e.expr(b.Condition), b.Succs[0], b.Succs[1]
	if len(other.Phis) == 0 && (taken == next || len(taken.Phis) > 0) {
		condition, taken, other = lang.Not(condition), other, taken
	}
	if len(taken.Phis) == 0 {
		e.jumps[len(e.proc.Code)] = taken
		e.add(lang.Instr{Op: lang.Branch, A: condition})
	} else {
		over := len(e.proc.Code)
		e.add(lang.Instr{Op: lang.Branch, A: lang.Not(condition)})
		e.goTo(b, taken, nil)
		e.proc.Code[over].Index = len(e.proc.Code)
	}
	e.goTo(b, other, next)
}

// goTo sets the phis of a block, all at once, and goes there.
func (e *emitter) goTo(from, to, next *ssa.Block) {
	edge := slices.Index(to.Preds, from)
	inputs := make([]*lang.Expr, len(to.Phis))
	earlier := map[lang.Reg]bool{}
	for i, phi := range to.Phis {
		inputs[i] = e.expr(phi.Args[edge])
		isOverwritten := false
		inputs[i].Walk(func(x *lang.Expr) {
			isOverwritten = isOverwritten || x.Op == lang.Register && earlier[lang.Reg(x.Value)]
		})
		if isOverwritten {
			kept := e.proc.NewReg("")
			e.add(lang.Instr{Op: lang.Assign, Dst: kept, A: inputs[i]})
			inputs[i] = kept.Expr()
		}
		earlier[e.reg(phi)] = true
	}
	for i, phi := range to.Phis {
		if phi.Args[edge] != phi {
			e.add(lang.Instr{Op: lang.Assign, Dst: e.reg(phi), A: inputs[i]})
		}
	}
	if to != next {
		e.jumps[len(e.proc.Code)] = to
		e.add(lang.Instr{Op: lang.Jump})
	}
}

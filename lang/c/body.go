package c

import (
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// maxLiveness limits one function. Its table of live registers grows as its instructions times its registers.
const maxLiveness = 1 << 30

// A body is a procedure that is being written.
type body struct {
	proc             *lang.Proc // its jumps name labels until finish
	result           *ctype
	tokens           span
	furtherArguments *lang.Expr // of a variadic function

	labels          int
	named           map[string]label
	cases           map[*cc.LabeledStatement]label
	onBreak, onNext exit
	living          []life

	condition      cc.Node // the expression that is about to be branched on
	discarded      cc.Node // the expression that is being evaluated for its effects alone
	statement      statementStart
	expression     *fullExpression // that is being lowered, or nil
	indexed        []indexedLocal
	slots          []slot
	uses           map[*lang.Expr]bool // the reads of registers that may be unset
	toleratesUnset bool
	hasMemory      bool // some local has a slot
	readsAsTerms   bool // a load is an expression, as in a property
}

// An exit is where a break or a continue goes, and how many of the living locals stay.
type exit struct {
	target  label // or 0
	staying int
}

// A label is a place in the code, counted from 1.
type label int

// Instructions that finish removes.
const (
	labelOp lang.Op = 255 - iota
	nothingOp
)

func newBody(name string, result *ctype) *body {
	return &body{
		proc: &lang.Proc{Name: name}, result: result,
		named: map[string]label{}, cases: map[*cc.LabeledStatement]label{}, uses: map[*lang.Expr]bool{},
	}
}

func (l *lowerer) here() int { return len(l.fn.proc.Code) }

func (l *lowerer) emit(at cc.Node, in lang.Instr) (pc int) {
	l.spend(at, 1)
	if l.here()*len(l.fn.proc.Regs) > maxLiveness {
		l.failf(at, "%s is larger than the limit: its instructions times its values come to more than %d", l.fn.proc.Name, maxLiveness)
	}
	in.Pos = l.pos(at)
	l.fn.proc.Code = append(l.fn.proc.Code, in)
	return l.here() - 1
}

func (l *lowerer) newReg() lang.Reg { return l.fn.proc.NewReg("") }

func (l *lowerer) set(at cc.Node, r lang.Reg, e *lang.Expr) {
	l.emit(at, lang.Instr{Op: lang.Assign, Dst: r, A: e})
}

// snapshot keeps the value that e has now.
func (l *lowerer) snapshot(at cc.Node, e *lang.Expr) *lang.Expr {
	if isConstant(e) {
		return e
	}
	r := l.newReg()
	l.set(at, r, e)
	return r.Expr()
}

// shared makes e cheap to use more than once.
func (l *lowerer) shared(at cc.Node, e *lang.Expr) *lang.Expr {
	if e.A == nil || l.fn.readsAsTerms || isLinkTime(e) {
		return e
	}
	return l.snapshot(at, e)
}

// isLinkTime reports whether e is made of constants and addresses.
func isLinkTime(e *lang.Expr) bool {
	fixed := true
	e.Walk(func(e *lang.Expr) {
		fixed = fixed && e.Op != lang.Register && e.Op != lang.ThreadID && e.Op != lang.Memory && !e.Op.Divides()
	})
	return fixed
}

func (l *lowerer) newLabel() label {
	l.fn.labels++
	return label(l.fn.labels)
}

func (l *lowerer) land(target label) {
	l.fn.proc.Code = append(l.fn.proc.Code, lang.Instr{Op: labelOp, Index: int(target)})
}

func (l *lowerer) jump(at cc.Node, target label) {
	l.emit(at, lang.Instr{Op: lang.Jump, Index: int(target)})
}

func (l *lowerer) jumpIf(at cc.Node, cond *lang.Expr, target label) {
	if !isConstant(cond) {
		l.emit(at, lang.Instr{Op: lang.Branch, A: cond, Index: int(target)})
	} else if cond.Value != 0 {
		l.jump(at, target)
	}
}

// when writes code that runs only if cond is not 0.
func (l *lowerer) when(at cc.Node, cond *lang.Expr, then func()) {
	skip := l.newLabel()
	l.jumpIf(at, lang.Not(cond), skip)
	then()
	l.land(skip)
}

func (l *lowerer) choose(at cc.Node, low, high int64) *lang.Expr {
	r := l.newReg()
	l.emit(at, lang.Instr{Op: lang.Choose, Dst: r, A: lang.Const(low), B: lang.Const(high)})
	return r.Expr()
}

// touchesMemorySince reports whether the code from pc on has an access or a call.
func (l *lowerer) touchesMemorySince(pc int) bool {
	for _, in := range l.fn.proc.Code[pc:] {
		if in.Op == lang.Invoke || in.Op.IsAccess() && in.Op < nothingOp {
			return true
		}
	}
	return false
}

// aside runs lower on a copy of the body, and reports whether it wrote any code.
func (l *lowerer) aside(lower func()) (wroteCode bool) {
	real, scratch := l.fn, *l.fn
	scratch.proc, scratch.indexed = &lang.Proc{Name: real.proc.Name}, nil
	scratch.living = slices.Clip(real.living)
	scratch.named = maps.Clone(real.named)
	l.fn = &scratch
	defer func() { l.fn = real }()
	lower()
	return len(scratch.proc.Code) > 0
}

// dryly is aside, and leaves no trace in the program either.
func (l *lowerer) dryly(lower func()) (wroteCode bool) {
	l.dry++
	defer func() { l.dry-- }()
	return l.aside(lower)
}

// finish ends the body, and makes it Procs[index], or a new procedure if index is None.
func (l *lowerer) finish(end cc.Node, index int) int {
	l.emit(end, lang.Instr{Op: lang.Return})
	proc, places := l.fn.proc, make([]int, l.fn.labels+1)
	for i := range places {
		places[i] = lang.None
	}
	code := proc.Code[:0]
	for _, in := range proc.Code {
		if in.Op == labelOp {
			places[in.Index] = len(code)
		} else if in.Op != nothingOp {
			code = append(code, in)
		}
	}
	for pc := range code {
		if in := &code[pc]; in.Op == lang.Jump || in.Op == lang.Branch {
			if in.Index = places[in.Index]; in.Index == lang.None {
				fail(in.Pos, "this jump goes to a label that is not defined")
			}
		}
	}
	proc.Code = code
	l.checkIndexedLocals()
	l.fn.checkUnsetLocals()
	if index == lang.None {
		index, l.program.Procs = len(l.program.Procs), append(l.program.Procs, nil)
	}
	l.program.Procs[index], l.lowered = proc, append(l.lowered, l.fn)
	return index
}

// write makes a procedure of the library's own, in the middle of another.
func (l *lowerer) write(at cc.Node, name string, params int, lower func(params []*lang.Expr)) int {
	outer := l.fn
	defer func() { l.fn = outer }()
	l.fn = newBody(name, longType)
	l.fn.proc.Pos, l.fn.proc.Params = l.pos(at), params
	values := make([]*lang.Expr, params)
	for i := range values {
		values[i] = l.newReg().Expr()
	}
	lower(values)
	return l.finish(at, lang.None)
}

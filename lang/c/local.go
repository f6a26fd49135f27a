package c

import (
	"cmp"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A local is in one of three places. In registers it costs nothing. In a slot, a variable of which
// each thread has a copy, it costs its accesses. As an object that is allocated and freed it costs
// more, but reading it before it is set, or after it has gone, is a fault. So a local in memory is
// an object only if one of those two can happen, or if its function is recursive.

// A life is a local in scope that needs something done when its scope is left.
type life struct {
	local   *symbol
	scope   span // from its declaration on
	cleanup *symbol
	isFreed bool
}

// newLocal makes room for a local, or for a compound literal, which has no name.
func (l *lowerer) newLocal(d declared, at cc.Node, isUnset bool) *symbol {
	s := &symbol{name: d.name, class: local, t: d.t, at: at}
	name := cmp.Or(d.name, "literal")
	its := life{local: s, scope: span{l.span(at).last, l.scope.end}}
	switch {
	case d.t.variableSize != nil:
		s.base, its.isFreed = l.newAutomatic(at, name, d.t.variableSize, d.t.elem), true
	case d.t.isVariable() && l.dry > 0:
		s.base = unknownAddress
	case !d.t.isComplete() || d.t.kind == voidKind:
		l.failf(at, "%s has no fixed size", name)
	case !l.known.inMemory[at] && !d.t.isAtomic && d.t.cellCount() <= maxRegisterCells:
		for _, c := range d.t.cells() {
			s.registers = append(s.registers, piece{c, l.fn.proc.NewReg(name + d.t.pathTo(c.offset)).Expr()})
		}
		if isUnset {
			l.unset(at, s)
		}
	case l.dry > 0:
		s.base = unknownAddress
	default:
		l.placeInMemory(&its, name, isUnset)
	}
	if d.name != "" {
		l.scope.declare(s)
	}
	if d.cleanup != "" {
		its.cleanup = l.scope.lookUp(d.cleanup)
		if its.cleanup == nil || its.cleanup.class != function {
			l.failf(at, "the cleanup %s is not a function", d.cleanup)
		}
	}
	if its.cleanup != nil || its.isFreed {
		l.fn.living = append(l.fn.living, its)
	}
	return s
}

func (l *lowerer) placeInMemory(its *life, name string, isUnset bool) {
	s := its.local
	// The threads that main starts go on after it returns, so its own locals never go.
	isLasting := l.fn.proc.Name == "main" && its.scope.last == l.fn.tokens.last
	isTracked := s.name != "" && !l.isStatic && s.t.size() <= lang.MaxHeapSize && s.t.size() > 0 && !l.canBeEntered(its.scope)
	switch {
	case s.t.size() > lang.MaxVarSize:
		l.guarded(func() { l.refusef(s.at, "%s is larger than the limit of %d bytes", name, lang.MaxVarSize) })
		s.base = zero
	case isTracked && (isUnset || l.known.outlived[s.at]), l.known.recursive[l.fn.proc.Name]:
		s.base, its.isFreed = l.newAutomatic(s.at, name, lang.Const(s.t.size()), s.t), isTracked && !isLasting
	default:
		s.base, l.fn.hasMemory = lang.AddrOf(l.addVar(s.at, lang.Var{Name: name, Shape: s.t.shape(), PerThread: true})), true
		if isTracked && !isLasting {
			l.fn.slots = append(l.fn.slots, slot{local: s, older: len(l.fn.proc.Regs), isOutermost: its.scope.last == l.fn.tokens.last})
		}
	}
	// The static engine must keep another thread's accesses in front of the end, after which the stack is used again.
	if l.isStatic && s.name != "" && !isLasting && s.base != zero {
		its.isFreed = true
	}
}

func (l *lowerer) newAutomatic(at cc.Node, name string, size *lang.Expr, elem *ctype) *lang.Expr {
	in := lang.Instr{Op: lang.Alloc, Dst: l.newReg(), A: size, Text: name, Automatic: !l.isStatic, Uninitialised: !l.isStatic}
	if elem.isComplete() {
		in.Shape = elem.shape()
	}
	l.emit(at, in)
	return in.Dst.Expr()
}

// canBeEntered reports whether a jump may land in a scope without passing its start.
func (l *lowerer) canBeEntered(s span) bool {
	return slices.ContainsFunc(l.labelsIn(s), func(target labelled) bool {
		if target.statement.Case != cc.LabeledStatementLabel {
			return l.fn.cases[target.statement] != 0 // its switch has begun
		}
		name := target.statement.Token.SrcStr()
		later := l.list[min(s.last, l.fn.tokens.last):l.fn.tokens.last]
		return l.fn.named[name] != 0 || slices.ContainsFunc(later, func(t token) bool { return t.text == name })
	})
}

// endLives writes what leaving their scopes takes, for all but the first few of the living locals.
func (l *lowerer) endLives(at cc.Node, staying int) {
	for _, its := range slices.Backward(l.fn.living[staying:]) {
		if its.cleanup != nil {
			in := invocation(l.functionAddress(its.local.at, its.cleanup))
			in.Args = []*lang.Expr{l.num(at, addressOf(l.placeOf(its.local)))}
			l.emit(at, in)
		}
		l.free(at, its)
	}
}

func (l *lowerer) free(at cc.Node, its life) {
	if !its.isFreed {
		return
	}
	in := lang.Instr{Op: lang.Free, Place: lang.Place{Base: its.local.base}, Automatic: true, Mode: lang.Plain}
	if access := l.access(at, in); access != lang.None {
		l.program.Accesses[access].Text = "end of " + its.local.name
	}
}

// freeBeforeExit frees the function's locals in front of the last instruction, which ends the thread.
func (l *lowerer) freeBeforeExit(at cc.Node) {
	last := l.here() - 1
	exit := l.fn.proc.Code[last]
	l.fn.proc.Code = l.fn.proc.Code[:last]
	for _, its := range slices.Backward(l.fn.living) {
		l.free(at, its)
	}
	l.emit(at, exit)
}

// enterBlock starts a scope that ends at a token. Its function ends it, where control reaches that token.
func (l *lowerer) enterBlock(end int) (endAt func(cc.Node), leave func()) {
	staying, leaveScope := len(l.fn.living), l.enterScope()
	l.scope.end = end
	return func(at cc.Node) { l.endLives(at, staying) }, func() {
		l.fn.living = l.fn.living[:staying]
		leaveScope()
	}
}

// stayingAt counts the living locals that are still in scope at a label.
func (l *lowerer) stayingAt(name string) (count int) {
	for i, its := range l.fn.living {
		if slices.ContainsFunc(l.labelsIn(its.scope), func(target labelled) bool { return target.statement.Token.SrcStr() == name }) {
			count = i + 1
		}
	}
	return count
}

// A slot is a local that has one, on the assumption that no pointer to it is kept.
type slot struct {
	local       *symbol
	older       int // the registers that were there before it
	isOutermost bool
}

// findOutlivedLocals finds the slots whose address may be stored, returned, given to a thread, or
// put in a variable of an outer block.
func (l *lowerer) findOutlivedLocals() {
	k := &keeper{program: l.program, params: map[[2]int]bool{}}
	for _, fn := range l.lowered {
		for _, s := range fn.slots {
			holds, isKept := k.follow(fn.proc, func(e *lang.Expr) bool { return e.Op == lang.VarAddr && e.Value == s.local.base.Value })
			if isKept || !s.isOutermost && slices.Contains(holds[:s.older], true) {
				l.known.outlived[s.local.at], l.known.grew = true, true
			}
		}
	}
}

// A keeper finds out whether procedures may keep a pointer.
type keeper struct {
	program *lang.Program
	params  map[[2]int]bool // by procedure and parameter
}

// follow returns the registers that may come to hold a pointer, and whether it may outlast the call.
func (k *keeper) follow(proc *lang.Proc, isPointer func(*lang.Expr) bool) (holds []bool, isKept bool) {
	holds = make([]bool, len(proc.Regs))
	var carries func(e *lang.Expr) bool
	carries = func(e *lang.Expr) bool {
		return e != nil && !isTruth(e) &&
			(isPointer(e) || e.Op == lang.Register && holds[lang.Reg(e.Value).Index()] || carries(e.A) || carries(e.B) || carries(e.C))
	}
	for changed := true; changed; {
		changed = false
		for pc := range proc.Code {
			switch in := &proc.Code[pc]; {
			case in.Op == lang.Assign && !holds[in.Dst.Index()] && carries(in.A):
				holds[in.Dst.Index()], changed = true, true
			case in.Op == lang.Return, in.Op == lang.Store, in.Op == lang.Fetch, in.Op == lang.Cas:
				isKept = isKept || carries(in.A) || carries(in.B) || in.High != nil && (carries(in.High.A) || carries(in.High.B))
			default:
				for i, arg := range in.Args {
					isKept = isKept || carries(arg) && (in.Op != lang.Invoke || in.Index == lang.None || k.keeps(in.Index, i))
				}
			}
		}
	}
	return holds, isKept
}

func (k *keeper) keeps(proc, param int) bool {
	key := [2]int{proc, param}
	if _, known := k.params[key]; !known && param < k.program.Procs[proc].Params {
		k.params[key] = true // for a call of itself
		_, k.params[key] = k.follow(k.program.Procs[proc], func(e *lang.Expr) bool { return e.Op == lang.Register && lang.Reg(e.Value).Index() == param })
	}
	return k.params[key]
}

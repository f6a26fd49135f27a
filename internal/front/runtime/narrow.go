package runtime

import (
	"slices"

	"fender/lang"
)

// narrow returns the part of a domain that the call at pc may give, without an assumption dropping
// the run before it does anything else. It tries each stretch between two marks as a whole.
func narrow(program *lang.Program, proc *lang.Proc, pc int, domain Range, marks []int64) Range {
	const mostMarks = 200
	starts := slices.Concat(marks[:min(len(marks), mostMarks)], []int64{domain.Low, 0, 1})
	starts = slices.DeleteFunc(starts, func(n int64) bool { return !domain.holds(n) })
	slices.Sort(starts)
	starts = slices.Compact(starts)
	var kept []Range
	for i, start := range starts {
		stretch := Range{start, domain.High}
		if i+1 < len(starts) {
			stretch.High = starts[i+1] - 1
		}
		run := &rangeRun{program: program}
		if run.follow(proc, pc+1, bounds{proc.Code[pc].Dst: stretch}) != dropped {
			kept = append(kept, stretch)
		}
	}
	if len(kept) == 0 {
		return Range{domain.Low, domain.Low}
	}
	return Range{kept[0].Low, kept[len(kept)-1].High}
}

// A rangeRun follows local code, knowing only bounds on the registers.
type rangeRun struct {
	program *lang.Program
	steps   int
}

type bounds map[lang.Reg]Range

type fate uint8

const (
	unknown fate = iota
	dropped
	returned
)

func (r *rangeRun) follow(proc *lang.Proc, pc int, known bounds) fate {
	const mostSteps = 200
	for ; r.steps < mostSteps; r.steps++ {
		in := &proc.Code[pc]
		pc++
		_, isChoice := domains[canonical(in.Library)]
		switch {
		case in.Op == lang.Pass:
		case in.Op == lang.Assign && !mayFault(in.A):
			known[in.Dst] = known.of(in.A)
		case isChoice:
			delete(known, in.Dst)
		case in.Op == lang.Jump:
			pc = in.Index
		case in.Op == lang.Branch && !mayFault(in.A) && known.truth(in.A) != eitherWay:
			if known.truth(in.A) == yes {
				pc = in.Index
			}
		case in.Op == lang.Assume && !mayFault(in.A):
			if known.truth(in.A) == no {
				return dropped
			}
		case in.Library == "abort" && proc.Name == "assume_abort_if_not",
			in.Library == "__VERIFIER_assume" && len(in.Args) == 1 && known.truth(in.Args[0]) == no:
			return dropped
		case in.Library == "__VERIFIER_assume":
		case in.Op == lang.Invoke && in.Index != lang.None:
			if inside := r.call(in, known); inside != returned {
				return inside
			}
			delete(known, in.Dst)
		case in.Op == lang.Return:
			return returned
		default:
			return unknown
		}
	}
	return unknown
}

func (r *rangeRun) call(in *lang.Instr, known bounds) fate {
	if slices.ContainsFunc(in.Args, mayFault) {
		return unknown
	}
	callee, params := r.program.Procs[in.Index], bounds{}
	for i, arg := range in.Args[:min(len(in.Args), callee.Params)] {
		params[lang.RegAt(i)] = known.of(arg)
	}
	r.steps++
	return r.follow(callee, 0, params)
}

func mayFault(e *lang.Expr) (divides bool) {
	e.Walk(func(e *lang.Expr) { divides = divides || e.Op.Divides() })
	return divides
}

var no, yes, eitherWay = Range{0, 0}, Range{1, 1}, Range{0, 1}

func (known bounds) truth(e *lang.Expr) Range {
	switch r := known.of(e); {
	case r == no:
		return no
	case !r.holds(0):
		return yes
	}
	return eitherWay
}

// of bounds the value of an expression.
func (known bounds) of(e *lang.Expr) Range {
	switch {
	case e.Op == lang.Constant:
		return Range{e.Value, e.Value}
	case e.Op == lang.Register:
		if r, ok := known[lang.Reg(e.Value)]; ok {
			return r
		}
	case e.Op == lang.LogicalAnd || e.Op == lang.LogicalOr:
		a, b := known.truth(e.A), known.truth(e.B)
		return Range{e.Op.Apply(a.Low, b.Low), e.Op.Apply(a.High, b.High)}
	case e.Op > lang.Memory && e.Op < lang.Select:
		return combine(e.Op, known.of(e.A), known.of(e.B))
	}
	return everything
}

func combine(op lang.Operator, a, b Range) Range {
	keepsSign := func(r Range) bool { return r.Low >= 0 || r.High < 0 }
	switch {
	case a.Low == a.High && b.Low == b.High:
		n := op.Apply(a.Low, b.Low)
		return Range{n, n}
	case (op == lang.Eq || op == lang.Ne) && (a.High < b.Low || b.High < a.Low):
		n := op.Apply(0, 1)
		return Range{n, n}
	case op >= lang.Lt && op <= lang.Ge, (op == lang.ULt || op == lang.ULe) && keepsSign(a) && keepsSign(b):
		x, y := op.Apply(a.Low, b.High), op.Apply(a.High, b.Low)
		return Range{min(x, y), max(x, y)}
	case op >= lang.Eq && op <= lang.ULe:
		return eitherWay
	case (op == lang.And || op == lang.Or) && !a.exceeds(2) && !b.exceeds(2) && min(a.Low, b.Low) >= 0 && max(a.High, b.High) <= 1:
		return Range{op.Apply(a.Low, b.Low), op.Apply(a.High, b.High)}
	case (op == lang.SignExtend || op == lang.ZeroExtend) && b.Low == b.High && b.Low > 0 && b.Low < 64:
		// The range stays in one piece if both ends move by the same distance.
		low, high := op.Apply(a.Low, b.Low), op.Apply(a.High, b.Low)
		if low-a.Low == high-a.High {
			return Range{low, high}
		}
	}
	return everything
}

package mapping

import (
	"fender/lang"
	"fender/models"
)

// ForSerialRuns returns a program that the buffer machine can run with no reordering, and in which a
// weak compare-and-swap can fail for no reason, as the language allows. That machine has no weak one of its own.
func ForSerialRuns(program *lang.Program) *lang.Program {
	withWeakFailures, _ := models.Load("armv8") // it is built in
	return Apply(program, withWeakFailures)
}

// lowerWeak turns a weak compare-and-swap into a strong one or, where it can fail for no reason,
// into a choice between a strong one and a load. The load is the same access, so a repair
// strengthens both. The choice is a Mishap: without that bound, each retry loop could fill a buffer
// in every possible way.
func (t translator) lowerWeak(proc *lang.Proc, in lang.Instr) []lang.Instr {
	if !in.Weak {
		return []lang.Instr{in}
	}
	if in.Dst == 0 {
		in.Dst = proc.NewReg("")
	}
	cas := in
	cas.Weak, cas.Succeeded = false, 0
	report := func(succeeded *lang.Expr) lang.Instr {
		return lang.Instr{Op: lang.Assign, Pos: in.Pos, Dst: in.Succeeded, A: succeeded}
	}
	if in.Succeeded == 0 {
		in.Succeeded = proc.NewReg("")
	}
	if !t.table.WeakFails {
		return []lang.Instr{cas, report(in.FoundExpected())}
	}

	load := cas
	load.Op, load.A, load.B = lang.Load, nil, nil
	if in.High != nil {
		load.High = &lang.High{Dst: in.High.Dst}
	}
	const failure, end = 5, 7
	fails := proc.NewReg("")
	return []lang.Instr{
		{Op: lang.Choose, Pos: in.Pos, Dst: fails, A: lang.Const(0), B: lang.Const(1), Mishap: true},
		{Op: lang.Branch, Pos: in.Pos, A: fails.Expr(), Index: lang.Within(failure)},
		cas,
		report(in.FoundExpected()),
		{Op: lang.Jump, Pos: in.Pos, Index: lang.Within(end)},
		load,
		report(lang.Const(0)),
	}
}

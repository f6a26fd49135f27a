package isa

import (
	"slices"

	"fender/lang"
)

// dropRetries takes away the failure of an exclusive store, where all that a failure does is to try again.
//
// In `1: ldxr; add; stxr; cbnz 1b` a turn that fails has only read. Any run with such a turn is
// still a run without it, so the search loses nothing if each exclusive store succeeds.
func (a *assembler) dropRetries() {
	code := a.Proc.Code
	for pc, in := range code {
		if in.Op != lang.Store || !in.Exclusive {
			continue
		}
		// storeExclusive has written Choose, Branch, the store, Jump and Unpair.
		choice, after := &code[pc-2], pc+3
		retry := after + slices.IndexFunc(code[after:], func(in lang.Instr) bool { return in.Op != lang.Assign })
		if retry < after || code[retry].Op != lang.Branch || code[retry].Index >= pc {
			continue
		}
		if failureBranches(choice.Dst, code[after:retry], code[retry].A) && a.leavesNoTrace(code[retry].Index, pc, retry) {
			*choice = lang.Instr{Op: lang.Assign, Pos: choice.Pos, Dst: choice.Dst, A: lang.Const(0)}
			code[pc-1] = *choice
		}
	}
}

// failureBranches reports whether cond holds after the assignments, given only that the status is 1.
func failureBranches(status lang.Reg, assignments []lang.Instr, cond *lang.Expr) bool {
	known := map[lang.Reg]int64{status: 1}
	lookUp := func(leaf *lang.Expr) (int64, bool) {
		value, ok := known[lang.Reg(leaf.Value)]
		return value, ok && leaf.Op == lang.Register
	}
	for _, in := range assignments {
		value, ok := in.A.Eval(lookUp)
		known[in.Dst] = value
		if !ok {
			delete(known, in.Dst)
		}
	}
	value, ok := cond.Eval(lookUp)
	return ok && value != 0
}

// leavesNoTrace reports whether a turn of the loop from head to last, whose store fails, writes
// neither memory nor a register that had a value before the loop or that the next turn reads first.
func (a *assembler) leavesNoTrace(head, store, last int) bool {
	code, before := a.Proc.Code, a.setRegisters(head)
	written := map[lang.Reg]bool{}
	for pc := head; pc <= last; pc++ {
		in := &code[pc]
		isScratch := in.Dst == 0 || in.Dst == a.regs[scratchName] || in.Dst == a.regs[highScratchName]
		jumpsBack := (in.Op == lang.Jump || in.Op == lang.Branch) && in.Index <= pc
		readsOld := false
		in.Walk(func(e *lang.Expr) {
			readsOld = readsOld || e.Op == lang.Register && !before[lang.Reg(e.Value)] && !written[lang.Reg(e.Value)]
		})
		if readsOld || !isScratch && before[in.Dst] || jumpsBack && pc != last || in.Op.IsAccess() && in.Op != lang.Load && pc != store {
			return false
		}
		written[in.Dst] = true
		if in.High != nil {
			written[in.High.Dst] = true
		}
	}
	return true
}

// clearUnsetRegisters gives 0 to each register that may be read before it is set, so that nothing
// is left over from the last time that the statement ran.
func (a *assembler) clearUnsetRegisters() {
	proc, given := a.Proc, a.givenRegisters()
	var clearing []lang.Instr
	use := func(e *lang.Expr) {
		if r := lang.Reg(e.Value); e.Op == lang.Register && !given[r] {
			given[r] = true
			clearing = append(clearing, lang.Instr{Op: lang.Assign, Dst: r, A: lang.Const(0)})
		}
	}
	given[a.regs[scratchName]], given[a.regs[highScratchName]] = true, true
	isStraight := true
	for pc := range proc.Code {
		in := &proc.Code[pc]
		in.Walk(use)
		isStraight = isStraight && in.Op != lang.Jump && in.Op != lang.Branch
		given[in.Dst] = given[in.Dst] || isStraight
	}
	for _, binding := range a.result.Bindings {
		for _, output := range binding.Outputs {
			output.Walk(use)
		}
	}
	for pc := range proc.Code {
		if in := &proc.Code[pc]; in.Op == lang.Jump || in.Op == lang.Branch {
			in.Index += len(clearing)
		}
	}
	proc.Code = append(clearing, proc.Code...)
}

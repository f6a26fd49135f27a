package isa

import (
	"strings"

	"fender/lang"
)

func (a arm) control(mnemonic string) bool {
	switch mnemonic {
	case "nop", "yield", "sev", "sevl", "wfe", "csdb", "prfm", "prfum": // a wait for an event may end at any time
		a.skipOperands()
	case "brk", "udf":
		a.skipOperands()
		a.trap()
	case "ccmp", "ccmn":
		a.compareIf(armOperations[mnemonic[1:]].op)
	case "b", "b.al":
		a.branch(nil)
	case "ret":
		a.Emit(lang.Instr{Op: lang.Return})
	case "cbz", "cbnz", "tbz", "tbnz":
		value := a.read(a.registerThenComma())
		if mnemonic[0] == 't' {
			value = lang.Binary(lang.And, value, lang.Const(1<<(a.immediate()&63)))
			a.Expect(",")
		}
		if !strings.HasSuffix(mnemonic, "nz") {
			value = lang.Not(value)
		}
		a.branch(value)
	case "isb":
		a.Accept("sy")
		a.fence(lang.Control)
	case "dmb", "dsb":
		a.barrier(mnemonic == "dsb")
	case "clrex":
		a.Emit(lang.Instr{Op: lang.Unpair})
	default:
		code, branches := strings.CutPrefix(mnemonic, "b")
		if !branches {
			return false
		}
		cond := a.flagTest(strings.TrimPrefix(code, "."))
		if cond == nil {
			return false
		}
		a.branch(cond)
	}
	return true
}

// compareIf compares if a condition holds, and otherwise sets the flags to a constant.
func (a arm) compareIf(op lang.Operator) {
	first := a.registerThenComma()
	second := a.source()
	a.Expect(",")
	otherwise := int64(a.smallNumber(15))
	a.Expect(",")
	holds := a.scratch()
	a.Assign(holds, a.condition())
	a.setArmFlags(op, a.read(first), second, first.Bits)
	otherwise ^= 0b0010 // from the carry to the borrow
	for bit, name := range []string{overflowFlag, borrowFlag, zeroFlag, negativeFlag} {
		a.Assign(a.Reg(name), pick(holds.Expr(), a.Reg(name).Expr(), lang.Const(otherwise>>bit&1)))
	}
}

// barrier lowers DMB, or DSB, which holds back every later instruction.
func (a arm) barrier(synchronises bool) {
	if a.atEnd() {
		a.fence(lang.AllKinds)
		return
	}
	option := a.Name("the barrier's option, such as ISH")
	switch strings.ToLower(option.Text) {
	case "sy", "ish", "osh":
		a.fence(lang.AllKinds)
	case "ld", "ishld", "oshld":
		a.fence(loadBarrier)
	case "st", "ishst", "oshst":
		if synchronises {
			a.fence(lang.StoreStore | lang.StoreLoad)
		} else {
			a.fence(lang.StoreStore)
		}
	default:
		a.Fail(option, "the barrier option %s is not supported", option)
	}
}

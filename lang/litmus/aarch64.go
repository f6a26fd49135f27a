package litmus

import (
	"strconv"
	"strings"

	"fender/lang"
)

const loadBarrier = lang.LoadLoad | lang.LoadStore

var aarch64 = architecture{
	model:    "armv8",
	register: armRegister,
	lower: func(t *thread, mnemonic string) bool {
		a := arm{t}
		return a.compute(mnemonic) || a.choose(mnemonic) || a.control(mnemonic) || a.memory(mnemonic)
	},
	fences: []fence{{"DMB ISHST", lang.StoreStore}, {"DMB ISHLD", loadBarrier}, {"DMB ISH", lang.AllKinds}},
}

func armRegister(name string) (register, bool) {
	for _, view := range []register{{name: "X", bits: 64}, {name: "W", bits: 32}} {
		if n, ok := numbered(name, view.name, 30); ok {
			return register{name: "X" + strconv.Itoa(n), number: n, bits: view.bits}, true
		}
		if strings.EqualFold(name, view.name+"ZR") {
			return register{name: "XZR", number: 31, bits: view.bits, zero: true}, true
		}
	}
	return register{}, false
}

// An arm lowers AArch64 instructions. Each method reports whether the mnemonic is one of its own.
type arm struct{ *thread }

// An armOperation is a data-processing instruction with two sources.
type armOperation struct {
	op        lang.Operator
	inverts   bool // its second source
	setsFlags bool
	discards  bool // it has no destination
	unary     bool // its first source is 0
}

var armOperations = map[string]armOperation{
	"add": {op: lang.Add}, "adds": {op: lang.Add, setsFlags: true}, "cmn": {op: lang.Add, setsFlags: true, discards: true},
	"sub": {op: lang.Sub}, "subs": {op: lang.Sub, setsFlags: true}, "cmp": {op: lang.Sub, setsFlags: true, discards: true},
	"and": {op: lang.And}, "ands": {op: lang.And, setsFlags: true}, "tst": {op: lang.And, setsFlags: true, discards: true},
	"orr": {op: lang.Or}, "eor": {op: lang.Xor}, "mul": {op: lang.Mul},
	"bic": {op: lang.And, inverts: true}, "orn": {op: lang.Or, inverts: true}, "eon": {op: lang.Xor, inverts: true},
	"lsl": {op: lang.Shl}, "lsr": {op: lang.UShr}, "asr": {op: lang.Shr},
	"mov": {op: lang.Second, unary: true}, "movz": {op: lang.Second, unary: true},
	"mvn": {op: lang.Second, unary: true, inverts: true}, "movn": {op: lang.Second, unary: true, inverts: true},
	"neg": {op: lang.Sub, unary: true},
}

var armExtensions = map[string]lang.Width{
	"uxtb": {Bits: 8}, "uxth": {Bits: 16}, "uxtw": {Bits: 32}, "uxtx": {Bits: 64},
	"sxtb": {Bits: 8, Signed: true}, "sxth": {Bits: 16, Signed: true},
	"sxtw": {Bits: 32, Signed: true}, "sxtx": {Bits: 64, Signed: true},
}

var armShifts = map[string]lang.Operator{"lsl": lang.Shl, "lsr": lang.UShr, "asr": lang.Shr}

func (a arm) compute(mnemonic string) bool {
	if width, ok := armExtensions[mnemonic]; ok {
		destination := a.registerThenComma()
		a.write(destination, cut(a.whole(a.register()), width))
		return true
	}
	operation, ok := armOperations[mnemonic]
	if !ok {
		return false
	}
	destination := a.registerThenComma()
	first, bits := lang.Const(0), destination.bits
	switch {
	case operation.discards:
		first, destination.zero = a.read(destination), true
	case !operation.unary:
		first = a.read(a.registerThenComma())
	}
	second := a.operand(bits)
	if operation.inverts {
		second = invert(second)
	}
	if operation.setsFlags {
		borrow := a.setFlags(operation.op, first, second, bits)
		if operation.op != lang.Sub {
			borrow = lang.Not(borrow)
		}
		a.assign(a.reg(borrowFlag), borrow)
	}
	if operation.op != lang.Second {
		second = arithmetic(operation.op, first, second, bits)
	}
	a.write(destination, second)
	return true
}

func (a arm) atImmediate() bool { return a.is("#") || a.atInteger() }

func (a arm) immediate() int64 {
	a.accept("#")
	return a.integer()
}

// operand reads an immediate or a register, with its shift or extension.
func (a arm) operand(bits uint8) (value *lang.Expr) {
	if a.atImmediate() {
		value = lang.Const(a.immediate())
	} else {
		value = a.read(a.register())
	}
	if !a.accept(",") {
		return value
	}
	modifier := a.name("a shift or an extension")
	name := strings.ToLower(modifier.text)
	if op, ok := armShifts[name]; ok {
		return arithmetic(op, value, lang.Const(a.immediate()), bits)
	}
	width, ok := armExtensions[name]
	if !ok {
		a.fail(modifier, "the modifier %s is not supported", modifier)
	}
	if value = cut(value, width); a.atImmediate() {
		value = arithmetic(lang.Shl, value, lang.Const(a.immediate()), bits)
	}
	return value
}

func increment(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Add, value, lang.Const(1)) }

// An armSelect is a conditional select, which changes the second of its sources.
type armSelect struct {
	change  func(*lang.Expr) *lang.Expr
	sources int // with fewer than two, the condition says when to change
}

var armSelects = map[string]armSelect{
	"csel":  {func(value *lang.Expr) *lang.Expr { return value }, 2},
	"csinc": {increment, 2}, "cinc": {increment, 1}, "cset": {increment, 0},
	"csinv": {invert, 2}, "cinv": {invert, 1}, "csetm": {invert, 0},
	"csneg": {negate, 2}, "cneg": {negate, 1},
}

func (a arm) choose(mnemonic string) bool {
	form, ok := armSelects[mnemonic]
	if !ok {
		return false
	}
	destination, first := a.registerThenComma(), lang.Const(0)
	if form.sources > 0 {
		first = a.read(a.registerThenComma())
	}
	ifTrue, ifFalse := form.change(first), first
	if form.sources == 2 {
		ifTrue, ifFalse = first, form.change(a.read(a.registerThenComma()))
	}
	code := a.name("a condition")
	cond := a.flagTest(strings.ToLower(code.text))
	if cond == nil {
		a.fail(code, "the condition %s is not supported", code)
	}
	a.write(destination, pick(cond, ifTrue, ifFalse))
	return true
}

func (a arm) control(mnemonic string) bool {
	switch mnemonic {
	case "nop", "yield":
	case "b", "b.al":
		a.branch(nil)
	case "ret":
		a.emit(lang.Instr{Op: lang.Return})
	case "cbz", "cbnz", "tbz", "tbnz":
		value := a.read(a.registerThenComma())
		if mnemonic[0] == 't' {
			value = lang.Binary(lang.And, value, lang.Const(1<<(a.immediate()&63)))
			a.expect(",")
		}
		if !strings.HasSuffix(mnemonic, "nz") {
			value = lang.Not(value)
		}
		a.branch(value)
	case "isb":
		a.accept("sy")
		a.fence(lang.Control)
	case "dmb", "dsb":
		a.barrier(mnemonic == "dsb")
	case "clrex":
		a.emit(lang.Instr{Op: lang.Unpair})
	default:
		code, dotted := strings.CutPrefix(mnemonic, "b.")
		cond := a.flagTest(code)
		if !dotted || cond == nil {
			return false
		}
		a.branch(cond)
	}
	return true
}

// barrier lowers DMB, or DSB, which holds back every later instruction.
func (a arm) barrier(synchronises bool) {
	option := a.name("the barrier's option, such as ISH")
	switch strings.ToLower(option.text) {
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
		a.fail(option, "the barrier option %s is not supported", option)
	}
}

package isa

import (
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

const loadBarrier = lang.LoadLoad | lang.LoadStore

// AArch64 is the 64-bit instruction set of ARM.
var AArch64 = &Set{
	Name: "AArch64", Model: "armv8", Target: "armv8", Register: armRegister, inline: &armInline,
	lower: func(d *Decoder, mnemonic string) bool {
		a := arm{d}
		return a.compute(mnemonic) || a.choose(mnemonic) || a.memory(mnemonic) || a.pairs(mnemonic) ||
			a.bitFields(mnemonic) || a.multiply(mnemonic) || a.control(mnemonic)
	},
	Fences: []Fence{{"ISB", lang.Control}, {"DMB ISHST", lang.StoreStore}, {"DMB ISHLD", loadBarrier}, {"DMB ISH", lang.AllKinds}},
	Dependencies: &Dependencies{
		Spare: "X%d", Zero: "EOR %s,%[2]s,%[2]s", Add: "ADD %s,%[1]s,%s", Control: []string{"CBNZ %[1]s,%[2]s", "%[2]s: ISB"},
	},
}

func armRegister(name string) (Register, bool) {
	for _, view := range []Register{{Name: "X", Bits: 64}, {Name: "W", Bits: 32}} {
		if n, ok := scan.Numbered(name, view.Name, 30); ok {
			return Register{Name: "X" + strconv.Itoa(n), Number: n, Bits: view.Bits}, true
		}
		if strings.EqualFold(name, view.Name+"ZR") {
			return Register{Name: "XZR", Number: -1, Bits: view.Bits, Zero: true}, true
		}
	}
	return Register{}, false
}

// An arm lowers AArch64 instructions. Each method reports whether the mnemonic is one of its own.
type arm struct{ *Decoder }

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
	"neg": {op: lang.Sub, unary: true}, "negs": {op: lang.Sub, unary: true, setsFlags: true},
	"bics": {op: lang.And, inverts: true, setsFlags: true},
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
		a.Write(destination, Cut(a.whole(a.register()), width))
		return true
	}
	operation, ok := armOperations[mnemonic]
	if !ok {
		return false
	}
	destination := a.registerThenComma()
	first, bits := lang.Const(0), destination.Bits
	switch {
	case operation.discards:
		first, destination.Zero = a.read(destination), true
	case !operation.unary:
		first = a.read(a.registerThenComma())
	}
	second := a.operand(bits)
	if operation.inverts {
		second = invert(second)
	}
	if operation.setsFlags {
		a.setArmFlags(operation.op, first, second, bits)
	}
	if operation.op != lang.Second {
		second = arithmetic(operation.op, first, second, bits)
	}
	a.Write(destination, second)
	return true
}

func (a arm) setArmFlags(op lang.Operator, first, second *lang.Expr, bits uint8) {
	borrow := a.setFlags(op, first, second, bits)
	if op != lang.Sub {
		borrow = lang.Not(borrow)
	}
	a.setFlag(borrowFlag, borrow)
}

func (a arm) atImmediate() bool { return a.Is("#") || a.Is("(") || a.AtInteger() }

func (a arm) immediate() int64 {
	a.Accept("#")
	return a.number()
}

// source reads an immediate or a register.
func (a arm) source() *lang.Expr {
	if a.atImmediate() {
		return lang.Const(a.immediate())
	}
	return a.read(a.register())
}

// operand reads a source, with its shift or extension.
func (a arm) operand(bits uint8) *lang.Expr {
	value := a.source()
	if !a.Accept(",") {
		return value
	}
	modifier := a.Name("a shift or an extension")
	name := strings.ToLower(modifier.Text)
	if op, ok := armShifts[name]; ok {
		return arithmetic(op, value, lang.Const(a.immediate()), bits)
	}
	if name == "ror" {
		return rotatedRight(value, lang.Const(a.immediate()), bits)
	}
	width, ok := armExtensions[name]
	if !ok {
		a.Fail(modifier, "the modifier %s is not supported", modifier)
	}
	if value = Cut(value, width); a.atImmediate() {
		value = arithmetic(lang.Shl, value, lang.Const(a.immediate()), bits)
	}
	return value
}

// An armSelect is a conditional select, which changes the second of its sources.
type armSelect struct {
	change  func(*lang.Expr) *lang.Expr
	sources int // with fewer than two, the condition says when to change
}

var armSelects = map[string]armSelect{
	"csel":  {same, 2},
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
	a.Write(destination, pick(a.condition(), ifTrue, ifFalse))
	return true
}

func (a arm) condition() *lang.Expr {
	code := a.Name("a condition")
	cond := a.flagTest(strings.ToLower(code.Text))
	if cond == nil {
		a.Fail(code, "the condition %s is not supported", code)
	}
	return cond
}

package isa

import (
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

const lightFence = lang.AllKinds &^ lang.StoreLoad

// Power is the 64-bit instruction set of IBM.
var Power = &Set{
	Name: "Power", Model: "power", Target: "power", Register: powerRegister, inline: &powerInline,
	lower: func(d *Decoder, mnemonic string) bool {
		p := ppc{d}
		return p.compute(mnemonic) || p.compare(mnemonic) || p.memory(mnemonic) || p.control(mnemonic)
	},
	Fences: []Fence{{"isync", lang.Control}, {"lwsync", lightFence}, {"sync", lang.AllKinds | lang.Control}},
	Dependencies: &Dependencies{
		Spare: "r%d", Zero: "xor %s,%[2]s,%[2]s", Add: "add %s,%[1]s,%s",
		Control: []string{"cmpw %[1]s,%[1]s", "beq %[2]s", "%[2]s: isync"}, SetsFlags: true,
	},
}

// powerRegister takes a bare number too, as the assembler does.
func powerRegister(name string) (Register, bool) {
	n, ok := scan.Numbered(name, "r", 31)
	if !ok {
		n, ok = scan.Numbered(name, "", 31)
	}
	return Register{Name: "r" + strconv.Itoa(n), Number: n, Bits: 64}, ok
}

// A ppc lowers Power instructions. Each method reports whether the mnemonic is one of its own.
type ppc struct{ *Decoder }

// A ppcOperation is an instruction with two sources.
type ppcOperation struct {
	op        lang.Operator
	immediate bool  // its second source is a number
	shift     uint8 // of that number
	swaps     bool  // it takes its sources the other way round
	inverts   bool  // its result
	fromZero  bool  // r0 as its first source means 0
	width     lang.Width
}

var (
	ppcWord         = lang.Width{Bits: 32, Signed: true}
	ppcUnsignedWord = lang.Width{Bits: 32}
)

var ppcOperations = map[string]ppcOperation{
	"add": {op: lang.Add}, "addc": {op: lang.Add}, "sub": {op: lang.Sub}, "subf": {op: lang.Sub, swaps: true},
	"addi": {op: lang.Add, immediate: true, fromZero: true}, "subi": {op: lang.Sub, immediate: true, fromZero: true},
	"addis": {op: lang.Add, immediate: true, fromZero: true, shift: 16}, "addic": {op: lang.Add, immediate: true},
	"mulld": {op: lang.Mul}, "mullw": {op: lang.Mul, width: ppcWord}, "mulli": {op: lang.Mul, immediate: true},
	"and": {op: lang.And}, "or": {op: lang.Or}, "xor": {op: lang.Xor}, "andc": {op: lang.AndNot},
	"nand": {op: lang.Nand}, "nor": {op: lang.Or, inverts: true}, "eqv": {op: lang.Xor, inverts: true},
	"andi": {op: lang.And, immediate: true}, "ori": {op: lang.Or, immediate: true}, "xori": {op: lang.Xor, immediate: true},
	"andis": {op: lang.And, immediate: true, shift: 16}, "oris": {op: lang.Or, immediate: true, shift: 16},
	"sldi": {op: lang.Shl, immediate: true}, "srdi": {op: lang.UShr, immediate: true}, "sradi": {op: lang.Shr, immediate: true},
	"slwi": {op: lang.Shl, immediate: true, width: ppcUnsignedWord}, "srwi": {op: lang.UShr, immediate: true, width: ppcUnsignedWord},
	"srawi": {op: lang.Shr, immediate: true, width: ppcWord},
}

var ppcUnary = map[string]func(*lang.Expr) *lang.Expr{
	"mr": same, "not": invert, "neg": negate,
	"extsb": func(value *lang.Expr) *lang.Expr { return signed(value, 8) },
	"extsh": func(value *lang.Expr) *lang.Expr { return signed(value, 16) },
	"extsw": func(value *lang.Expr) *lang.Expr { return signed(value, 32) },
}

// compute lowers arithmetic. With a final dot, an instruction also compares its result with 0.
func (p ppc) compute(mnemonic string) bool {
	name, records := strings.CutSuffix(mnemonic, ".")
	operation, isBinary := ppcOperations[name]
	if !isBinary && ppcUnary[name] == nil && !slices.Contains([]string{"li", "lis", "rlwinm", "clrldi"}, name) {
		return false
	}
	destination := p.registerThenComma()
	switch {
	case name == "li":
		p.Write(destination, lang.Const(p.number()))
	case name == "lis":
		p.Write(destination, signed(lang.Const(p.number()<<16), 32))
	case name == "clrldi":
		value := p.read(p.registerThenComma())
		p.Write(destination, unsigned(value, 64-p.smallNumber(63)))
	case name == "rlwinm":
		p.Write(destination, p.rotateAndMask())
	case isBinary:
		p.Write(destination, p.operate(operation))
	default:
		p.Write(destination, ppcUnary[name](p.read(p.register())))
	}
	if records {
		p.setField("cr0", lang.Lt, p.read(destination), lang.Const(0))
	}
	return true
}

func (p ppc) operate(operation ppcOperation) *lang.Expr {
	source := p.registerThenComma()
	source.Zero = operation.fromZero && source.Name == "r0"
	first := Cut(p.read(source), operation.width)
	var second *lang.Expr
	if operation.immediate {
		second = lang.Const(p.number() << operation.shift)
	} else {
		second = Cut(p.read(p.register()), operation.width)
	}
	if operation.swaps {
		first, second = second, first
	}
	result := lang.Binary(operation.op, first, second)
	switch {
	case operation.inverts:
		return invert(result)
	case operation.op == lang.Shl:
		return Cut(result, operation.width)
	}
	return result
}

// rotateAndMask rotates a word to the left, and keeps a range of its bits. Power numbers them from the highest.
func (p ppc) rotateAndMask() *lang.Expr {
	value := p.read(p.registerThenComma())
	rotation := p.smallNumber(31)
	p.Expect(",")
	first := p.smallNumber(31)
	p.Expect(",")
	last := p.smallNumber(31)
	if last < first {
		p.Fail(p.Previous, "a mask that wraps around is not supported")
	}
	mask := int64(1)<<(32-first) - int64(1)<<(31-last)
	return lang.Binary(lang.And, rotatedRight(value, lang.Const(-int64(rotation)), 32), lang.Const(mask))
}

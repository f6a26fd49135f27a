package isa

import (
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
	if !isBinary && ppcUnary[name] == nil && mnemonic != "li" && mnemonic != "lis" {
		return false
	}
	destination := p.registerThenComma()
	switch {
	case mnemonic == "li":
		p.Write(destination, lang.Const(p.number()))
	case mnemonic == "lis":
		p.Write(destination, signed(lang.Const(p.number()<<16), 32))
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
	source.Zero = operation.fromZero && source.Number == 0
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

// conditionBit is one bit of a field of the condition register: "lt", "gt" or "eq".
func (p ppc) conditionBit(field, bit string) lang.Reg { return p.Reg("flag." + field + "." + bit) }

func (p ppc) setField(field string, less lang.Operator, a, b *lang.Expr) {
	p.Assign(p.conditionBit(field, "lt"), lang.Binary(less, a, b))
	p.Assign(p.conditionBit(field, "gt"), lang.Binary(less, b, a))
	p.Assign(p.conditionBit(field, "eq"), lang.Binary(lang.Eq, a, b))
}

// field reads the field of the condition register, if the instruction has more than its usual operands.
func (p ppc) field(usual int) string {
	operands := 1
	for ahead := (Decoder{Scanner: new(*p.Scanner)}); !ahead.atEnd(); ahead.Next() {
		if ahead.Is(",") {
			operands++
		}
	}
	if operands <= usual {
		return "cr0"
	}
	n, ok := scan.Numbered(strings.TrimPrefix(strings.ToLower(p.Token.Text), "cr"), "", 7)
	if !ok {
		p.Fail(p.Token, "expected a field of the condition register, but found %s", p.Token)
	}
	p.Next()
	p.Expect(",")
	return "cr" + strconv.Itoa(n)
}

var ppcComparisons = map[string]lang.Width{
	"cmpw": ppcWord, "cmplw": ppcUnsignedWord, "cmpd": {Bits: 64, Signed: true}, "cmpld": {Bits: 64},
}

func (p ppc) compare(mnemonic string) bool {
	name, immediate := strings.CutSuffix(mnemonic, "i")
	width, ok := ppcComparisons[name]
	if !ok {
		return false
	}
	field := p.field(2)
	first := p.read(p.registerThenComma())
	var second *lang.Expr
	if immediate {
		second = lang.Const(p.number())
	} else {
		second = p.read(p.register())
	}
	less := lang.ULt
	if width.Signed {
		less = lang.Lt
	}
	p.setField(field, less, Cut(first, width), Cut(second, width))
	return true
}

var ppcFences = map[string]lang.Kinds{
	"sync": lang.AllKinds, "hwsync": lang.AllKinds, "lwsync": lightFence, "eieio": lang.StoreStore, "isync": lang.Control,
}

// ppcBranches gives the bit that each branch tests, and whether it is taken when that is clear.
var ppcBranches = map[string]struct {
	bit   string
	clear bool
}{
	"beq": {"eq", false}, "bne": {"eq", true}, "blt": {"lt", false}, "bge": {"lt", true}, "bgt": {"gt", false}, "ble": {"gt", true},
}

func (p ppc) control(mnemonic string) bool {
	branch, branches := ppcBranches[mnemonic]
	switch {
	case mnemonic == "nop", mnemonic == "yield", mnemonic == "dcbt", mnemonic == "dcbtst":
		p.skipOperands()
	case mnemonic == "trap":
		p.trap()
	case mnemonic == "b":
		p.branch(nil)
	case ppcFences[mnemonic] != 0:
		p.fence(ppcFences[mnemonic])
	case branches:
		if p.Is("+") || p.Is("-") { // a hint for the prediction
			p.Next()
		}
		cond := p.conditionBit(p.field(1), branch.bit).Expr()
		if branch.clear {
			cond = lang.Not(cond)
		}
		p.branch(cond)
	default:
		return false
	}
	return true
}

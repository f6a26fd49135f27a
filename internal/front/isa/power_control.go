package isa

import (
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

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

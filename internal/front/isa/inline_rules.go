package isa

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// inlineRules say how GCC treats the operands of inline assembly for one instruction set.
type inlineRules struct {
	// The letters of constraints.
	registers, memory string
	fixed             map[rune][]string // those that name a few registers

	pool []string // the registers to allocate, in order
	// spell names a register for an operand of a size, or gives "" if the modifier is not known.
	spell     func(r Register, bits uint8, modifier byte) string
	address   string // a format for the memory that a register points to
	immediate string // what goes before a number
	silent    string // modifiers that print nothing for operands such as ours
	comment   string
	pairs     bool // a value of 16 bytes goes in two registers
	dialects  bool // {a|b} is a choice of syntax
	// signedWords says that a value of 32 bits is sign-extended in a register, whatever its type.
	signedWords bool
	// conditions turns the code of a flag output into that of flagTest.
	conditions func(code string) string
	// hints are instructions that do nothing, and are written as data for assemblers that lack them.
	hints []string
}

func numberedNames(prefix string, from, to int) (names []string) {
	for n := from; n <= to; n++ {
		names = append(names, prefix+strconv.Itoa(n))
	}
	return names
}

var x86Inline = inlineRules{
	registers: "rqRlgpX", memory: "moV",
	fixed: map[rune][]string{
		'a': {"rax"}, 'b': {"rbx"}, 'c': {"rcx"}, 'd': {"rdx"}, 'S': {"rsi"}, 'D': {"rdi"}, 'Q': {"rbx", "rcx", "rdx", "rax"},
	},
	pool:    slices.Concat([]string{"rdi", "rsi"}, numberedNames("r", 8, 15), []string{"rbp", "rbx", "rcx", "rdx", "rax"}),
	spell:   spellX86,
	address: "(%s)", immediate: "$", comment: "#", dialects: true,
	conditions: func(code string) string { return x86Conditions[code] },
	hints:      []string{".byte 0xf3 0x90", ".byte 0xf 0x1c 0x6"}, // pause and cldemote
}

func spellX86(r Register, size uint8, modifier byte) string {
	if modifier == 'h' && r.Number < len(x86SecondBytes) {
		return "%" + x86SecondBytes[r.Number]
	}
	size = map[byte]uint8{0: size, 'b': 8, 'w': 16, 'k': 32, 'q': 64}[modifier]
	if size == 0 || size > 64 {
		return ""
	}
	return "%" + x86Names[4*r.Number+bits.TrailingZeros8(64/size)]
}

var armInline = inlineRules{
	registers: "rgpX", memory: "mQoU", pool: numberedNames("x", 0, 30), address: "[%s]", pairs: true,
	spell: func(r Register, _ uint8, modifier byte) string {
		switch modifier {
		case 0, 'x':
			return "x" + strconv.Itoa(r.Number)
		case 'w':
			return "w" + strconv.Itoa(r.Number)
		case 'H':
			return "x" + strconv.Itoa(r.Number+1)
		}
		return ""
	},
	conditions: func(code string) string { return code },
}

// spellWhole is for instruction sets whose registers have one name each.
func spellWhole(modifiers string) func(Register, uint8, byte) string {
	return func(r Register, _ uint8, modifier byte) string {
		if modifier != 0 && strings.IndexByte(modifiers, modifier) < 0 {
			return ""
		}
		return r.Name
	}
}

var riscvInline = inlineRules{
	registers: "rgpX", memory: "mAo", pool: numberedNames("x", 5, 31), address: "0(%s)",
	spell: spellWhole("z"), silent: "i", comment: "#", signedWords: true,
	hints: []string{".int 0x100000f", ".word 0x100000f", ".long 0x100000f", ".4byte 0x100000f", ".insn 0x100000f", ".insn i 0xf 0x0 x0 x0 0x10"},
}

var powerInline = inlineRules{
	registers: "rbgpX", memory: "mZQYo", pool: numberedNames("r", 3, 31), address: "0(%s)",
	spell: spellWhole(""), silent: "UXI", comment: "#",
}

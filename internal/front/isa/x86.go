package isa

import (
	"slices"
	"strings"

	"fender/lang"
)

// The two syntaxes of x86. herd7 reads 32-bit code in Intel's, and 64-bit code in AT&T's.
var (
	X86Intel = &Set{
		Name: "x86", Model: "tso", Target: "x86", Register: x86Register32, Fences: []Fence{{"MFENCE", lang.AllKinds}},
		lower: func(d *Decoder, mnemonic string) bool { return (&x86{Decoder: d, intel: true}).lower(mnemonic) },
	}
	X86 = &Set{
		Name: "x86-64", Model: "tso", Target: "x86", Register: x86Register, Fences: []Fence{{"mfence", lang.AllKinds}},
		lower:  func(d *Decoder, mnemonic string) bool { return (&x86{Decoder: d}).lower(mnemonic) },
		inline: &x86Inline,
	}
)

// x86Names has a row for each register, with its names at 64, 32, 16 and 8 bits.
var x86Names = strings.Fields(`rax eax ax al  rbx ebx bx bl  rcx ecx cx cl  rdx edx dx dl  rsi esi si sil  rdi edi di dil
	rbp ebp bp bpl  r8 r8d r8w r8b  r9 r9d r9w r9b  r10 r10d r10w r10b  r11 r11d r11w r11b
	r12 r12d r12w r12b  r13 r13d r13w r13b  r14 r14d r14w r14b  r15 r15d r15w r15b`)

// x86SecondBytes names bits 8 to 15 of the first four registers.
var x86SecondBytes = []string{"ah", "bh", "ch", "dh"}

func x86Register(name string) (Register, bool) {
	name = strings.ToLower(name)
	if i := slices.Index(x86Names, name); i >= 0 {
		return Register{Name: x86Names[i&^3], Number: i / 4, Bits: 64 >> (i % 4)}, true
	}
	if i := slices.Index(x86SecondBytes, name); i >= 0 {
		return Register{Name: x86Names[4*i], Number: i, Bits: 8, shift: 8}, true
	}
	return Register{}, false
}

func x86Register32(name string) (Register, bool) {
	r, ok := x86Register(name)
	if !ok || r.Bits == 64 || strings.HasPrefix(strings.ToLower(name), "r") {
		return Register{}, false
	}
	r.Name = strings.ToUpper(x86Names[4*r.Number+1])
	return r, true
}

// An x86 lowers one instruction.
type x86 struct {
	*Decoder
	intel  bool
	locked bool
	bits   uint8
}

var (
	x86Fences     = map[string]lang.Kinds{"mfence": lang.AllKinds, "lfence": lang.LoadLoad | lang.LoadStore, "sfence": lang.StoreStore}
	x86Idle       = []string{"nop", "nopw", "nopl", "pause", "cldemote", "endbr64"}
	x86Sizes      = map[byte]uint8{'b': 8, 'w': 16, 'l': 32, 'q': 64}
	x86Conditions = map[string]string{
		"e": "eq", "z": "eq", "ne": "ne", "nz": "ne", "s": "mi", "ns": "pl", "o": "vs", "no": "vc",
		"b": "lo", "c": "lo", "nae": "lo", "ae": "hs", "nc": "hs", "nb": "hs", "a": "hi", "nbe": "hi", "be": "ls", "na": "ls",
		"l": "lt", "nge": "lt", "ge": "ge", "nl": "ge", "g": "gt", "nle": "gt", "le": "le", "ng": "le",
	}
)

func (x *x86) lower(mnemonic string) bool {
	jumpCode, jumps := strings.CutPrefix(mnemonic, "j")
	setCode, sets := strings.CutPrefix(mnemonic, "set")
	switch {
	case mnemonic == "lock":
		x.locked = true
		next := x.afterPrefix()
		if !x.update(next) {
			x.Fail(x.Previous, "the instruction %s is not supported with a lock", x.Previous)
		}
	case mnemonic == "rep", mnemonic == "repz":
		if x.afterPrefix() != "nop" {
			x.Fail(x.Previous, "the instruction %s is not supported with rep", x.Previous)
		}
	case slices.Contains(x86Idle, mnemonic), strings.HasPrefix(mnemonic, "prefetch"):
		x.skipOperands()
	case mnemonic == "ud2", mnemonic == "int3":
		x.trap()
	case mnemonic == "jmp":
		x.branch(nil)
	case x86Fences[mnemonic] != 0:
		x.fence(x86Fences[mnemonic])
	case jumps && x86Conditions[jumpCode] != "":
		x.branch(x.flagTest(x86Conditions[jumpCode]))
	case sets && x86Conditions[setCode] != "":
		x.bits = 8
		x.put(x.onlyOperand(), x.flagTest(x86Conditions[setCode]))
	default:
		return x.update(mnemonic) || x.compute(mnemonic)
	}
	return true
}

// afterPrefix reads the mnemonic that a prefix belongs to, which may be written as an instruction of its own.
func (x *x86) afterPrefix() string {
	for x.Is(";") || x.Is("\n") {
		x.Next()
	}
	return strings.ToLower(x.Name("an instruction").Text)
}

// sized looks up a mnemonic that may have a size as its last letter.
func sized[T any](x *x86, table map[string]T, mnemonic string) (name string, entry T, ok bool) {
	if entry, ok = table[mnemonic]; ok {
		return mnemonic, entry, true
	}
	name, bits := mnemonic[:len(mnemonic)-1], x86Sizes[mnemonic[len(mnemonic)-1]]
	entry, ok = table[name]
	if !ok || bits == 0 {
		return "", entry, false
	}
	x.bits = bits
	return name, entry, true
}

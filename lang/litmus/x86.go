package litmus

import (
	"slices"
	"strings"

	"fender/lang"
)

// herd7 reads X86 in Intel's syntax, and X86_64 in AT&T's.
var (
	x86Intel = architecture{
		model: "tso", register: x86Register32, fences: []fence{{"MFENCE", lang.AllKinds}},
		lower: func(t *thread, mnemonic string) bool { return (&x86{thread: t, intel: true}).lower(mnemonic) },
	}
	x86ATT = architecture{
		model: "tso", register: x86Register, fences: []fence{{"mfence", lang.AllKinds}},
		lower: func(t *thread, mnemonic string) bool { return (&x86{thread: t}).lower(mnemonic) },
	}
)

// x86Names has a row for each register, with its names at 64, 32, 16 and 8 bits.
var x86Names = strings.Fields(`rax eax ax al  rbx ebx bx bl  rcx ecx cx cl  rdx edx dx dl  rsi esi si sil  rdi edi di dil
	rbp ebp bp bpl  r8 r8d r8w r8b  r9 r9d r9w r9b  r10 r10d r10w r10b  r11 r11d r11w r11b
	r12 r12d r12w r12b  r13 r13d r13w r13b  r14 r14d r14w r14b  r15 r15d r15w r15b`)

func x86Register(name string) (register, bool) {
	i := slices.Index(x86Names, strings.ToLower(name))
	if i < 0 {
		return register{}, false
	}
	return register{name: x86Names[i&^3], number: i / 4, bits: 64 >> (i % 4)}, true
}

func x86Register32(name string) (register, bool) {
	r, ok := x86Register(name)
	if !ok || r.bits == 64 || strings.HasPrefix(strings.ToLower(name), "r") {
		return register{}, false
	}
	r.name = strings.ToUpper(x86Names[4*r.number+1])
	return r, true
}

// An x86 lowers one instruction.
type x86 struct {
	*thread
	intel  bool
	locked bool
	bits   uint8
}

var (
	x86Fences     = map[string]lang.Kinds{"mfence": lang.AllKinds, "lfence": lang.LoadLoad | lang.LoadStore, "sfence": lang.StoreStore}
	x86Sizes      = map[byte]uint8{'b': 8, 'w': 16, 'l': 32, 'q': 64}
	x86Conditions = map[string]string{
		"e": "eq", "z": "eq", "ne": "ne", "nz": "ne", "s": "mi", "ns": "pl", "o": "vs", "no": "vc",
		"b": "lo", "c": "lo", "ae": "hs", "nc": "hs", "a": "hi", "be": "ls", "l": "lt", "ge": "ge", "g": "gt", "le": "le",
	}
	// x86Operations lists the instructions that may have a size as their last letter.
	x86Operations = map[string]lang.Operator{
		"mov": lang.Second, "xchg": lang.Second, "cmpxchg": lang.Sub, "xadd": lang.Add,
		"add": lang.Add, "sub": lang.Sub, "and": lang.And, "or": lang.Or, "xor": lang.Xor,
		"inc": lang.Add, "dec": lang.Sub, "cmp": lang.Sub, "test": lang.And,
	}
)

func (x *x86) lower(mnemonic string) bool {
	if x.locked = mnemonic == "lock"; x.locked {
		x.accept(";")
		next := x.name("an instruction")
		if !x.operate(strings.ToLower(next.text)) {
			x.fail(next, "the instruction %s is not supported with a lock", next)
		}
		return true
	}
	jumpCode, jumps := strings.CutPrefix(mnemonic, "j")
	setCode, sets := strings.CutPrefix(mnemonic, "set")
	switch {
	case mnemonic == "nop", mnemonic == "pause":
	case mnemonic == "jmp":
		x.branch(nil)
	case x86Fences[mnemonic] != 0:
		x.fence(x86Fences[mnemonic])
	case jumps && x86Conditions[jumpCode] != "":
		x.branch(x.flagTest(x86Conditions[jumpCode]))
	case sets && x86Conditions[setCode] != "":
		x.bits = 8
		x.put(x.operand(), x.flagTest(x86Conditions[setCode]))
	default:
		return x.operate(mnemonic)
	}
	return true
}

func (x *x86) operate(name string) bool {
	op, ok := x86Operations[name]
	if !ok {
		name, x.bits = name[:len(name)-1], x86Sizes[name[len(name)-1]]
		if op, ok = x86Operations[name]; !ok || x.bits == 0 {
			return false
		}
	}
	counts, compares := name == "inc" || name == "dec", name == "cmp" || name == "test"
	to, from := x.operands(counts)
	if name == "xchg" && from.inMemory() {
		to, from = from, to
	}
	switch {
	case x.locked && (!to.inMemory() || name == "mov" || compares):
		x.fail(x.mnemonic, "a lock needs an instruction that updates memory")
	case to.constant != nil:
		x.fail(to.at, "the destination cannot be a constant")
	case (name == "xchg" || name == "xadd" || name == "cmpxchg") && from.register.bits == 0:
		x.fail(from.at, "expected a register")
	case name == "cmpxchg" && !x.locked:
		x.fail(x.mnemonic, "cmpxchg is supported only with a lock")
	}

	operand := x.get(from)
	switch name {
	case "mov":
		x.put(to, operand)
		return true
	case "cmpxchg":
		x.compareExchange(to, operand)
		return true
	}
	var old *lang.Expr
	atomic := to.inMemory() && (x.locked || name == "xchg")
	if atomic {
		old = x.fetch(x.cell(to), op, operand)
	} else if old = x.get(to); !to.inMemory() && (name == "xchg" || name == "xadd") {
		x.assign(x.scratch(), old)
		old = x.scratch().Expr()
	}
	if name != "xchg" {
		if carry := x.setFlags(op, old, operand, x.bits); !counts {
			x.assign(x.reg(borrowFlag), carry)
		}
	}
	if !atomic && !compares {
		x.put(to, lang.Binary(op, old, operand))
	}
	if sameRegister := to.register == from.register; !sameRegister && (name == "xchg" || name == "xadd") {
		x.put(from, old)
	}
	return true
}

func (x *x86) compareExchange(to x86Operand, value *lang.Expr) {
	accumulator, _ := x.arch.register("eax")
	accumulator.bits = x.bits
	expected := x.read(accumulator)
	old := x.compareAndSwap(x.cell(to), expected, value)
	x.assign(x.reg(borrowFlag), x.setFlags(lang.Sub, expected, old, x.bits))
	// On success the accumulator is not written, so it keeps its upper bits.
	x.assign(x.reg(accumulator.name), pick(x.flagTest("eq"), x.whole(accumulator), x.merged(accumulator, old)))
}

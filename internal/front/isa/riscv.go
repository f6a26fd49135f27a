package isa

import (
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

const tsoFence = lang.AllKinds &^ lang.StoreLoad

// RISCV is RV64.
var RISCV = &Set{
	Name: "RISC-V", Model: "rvwmo", Target: "riscv", Register: riscvRegister, inline: &riscvInline,
	lower: func(d *Decoder, mnemonic string) bool {
		r := rv{d}
		return r.compute(mnemonic) || r.control(mnemonic) || r.memory(mnemonic)
	},
	Dependencies: &Dependencies{Spare: "x%d", Zero: "xor %s,%[2]s,%[2]s", Add: "add %s,%[1]s,%s"},
	Fences: []Fence{
		{"fence r,r", lang.LoadLoad}, {"fence r,w", lang.LoadStore}, {"fence w,w", lang.StoreStore}, {"fence w,r", lang.StoreLoad},
		{"fence r,rw", lang.LoadLoad | lang.LoadStore}, {"fence rw,w", lang.LoadStore | lang.StoreStore},
		{"fence w,rw", lang.StoreLoad | lang.StoreStore}, {"fence rw,r", lang.LoadLoad | lang.StoreLoad},
		{"fence.tso", tsoFence}, {"fence rw,rw", lang.AllKinds},
	},
}

var abiNames = strings.Fields(`zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7
	s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6`)

func riscvRegister(name string) (Register, bool) {
	n, ok := scan.Numbered(name, "x", 31)
	if !ok {
		if name = strings.ToLower(name); name == "fp" {
			name = "s0"
		}
		n = slices.Index(abiNames, name)
	}
	return Register{Name: "x" + strconv.Itoa(n), Number: n, Bits: 64, Zero: n == 0}, n >= 0
}

// An rv lowers RV64 instructions. Each method reports whether the mnemonic is one of its own.
type rv struct{ *Decoder }

// An rvOperation is an instruction with two sources.
type rvOperation struct {
	op   lang.Operator
	bits uint8
}

var rvOperations = listRVOperations()

func listRVOperations() map[string]rvOperation {
	operations := map[string]rvOperation{
		"sub": {lang.Sub, 64}, "subw": {lang.Sub, 32}, "mul": {lang.Mul, 64}, "mulw": {lang.Mul, 32},
		"sltu": {lang.ULt, 64}, "sltiu": {lang.ULt, 64},
	}
	for name, op := range map[string]lang.Operator{"and": lang.And, "or": lang.Or, "xor": lang.Xor, "slt": lang.Lt} {
		operations[name], operations[name+"i"] = rvOperation{op, 64}, rvOperation{op, 64}
	}
	for name, op := range map[string]lang.Operator{"add": lang.Add, "sll": lang.Shl, "srl": lang.UShr, "sra": lang.Shr} {
		operations[name], operations[name+"i"] = rvOperation{op, 64}, rvOperation{op, 64}
		operations[name+"w"], operations[name+"iw"] = rvOperation{op, 32}, rvOperation{op, 32}
	}
	return operations
}

var rvUnary = map[string]func(*lang.Expr) *lang.Expr{
	"mv": same, "not": invert, "neg": negate, "seqz": lang.Not,
	"snez":   func(value *lang.Expr) *lang.Expr { return lang.Not(lang.Not(value)) },
	"negw":   func(value *lang.Expr) *lang.Expr { return signed(negate(value), 32) },
	"zext.b": func(value *lang.Expr) *lang.Expr { return unsigned(value, 8) },
	"zext.w": func(value *lang.Expr) *lang.Expr { return unsigned(value, 32) },
	"sext.w": func(value *lang.Expr) *lang.Expr { return signed(value, 32) },
}

func (r rv) compute(mnemonic string) bool {
	operation, isBinary := rvOperations[mnemonic]
	unary := rvUnary[mnemonic]
	if !isBinary && unary == nil && mnemonic != "li" && mnemonic != "lui" {
		return false
	}
	destination := r.registerThenComma()
	switch {
	case mnemonic == "li":
		r.Write(destination, lang.Const(r.number()))
	case mnemonic == "lui":
		r.Write(destination, signed(lang.Const(r.number()<<12), 32))
	case unary != nil:
		r.Write(destination, unary(r.read(r.register())))
	default:
		var second *lang.Expr
		first := r.read(r.registerThenComma())
		if r.AtInteger() || r.Is("(") { // an assembler picks the form by the operand
			second = lang.Const(r.number())
		} else {
			second = r.read(r.register())
		}
		r.Write(destination, signed(arithmetic(operation.op, first, second, operation.bits), operation.bits))
	}
	return true
}

// An rvBranch compares two registers, or one with 0.
type rvBranch struct {
	op       lang.Operator
	negated  bool
	withZero bool
}

var rvBranches = map[string]rvBranch{
	"beq": {op: lang.Eq}, "bne": {op: lang.Ne}, "blt": {op: lang.Lt}, "bge": {op: lang.Ge}, "bgt": {op: lang.Gt}, "ble": {op: lang.Le},
	"bltu": {op: lang.ULt}, "bleu": {op: lang.ULe}, "bgeu": {op: lang.ULt, negated: true}, "bgtu": {op: lang.ULe, negated: true},
	"beqz": {op: lang.Eq, withZero: true}, "bnez": {op: lang.Ne, withZero: true}, "bltz": {op: lang.Lt, withZero: true},
	"bgez": {op: lang.Ge, withZero: true}, "bgtz": {op: lang.Gt, withZero: true}, "blez": {op: lang.Le, withZero: true},
}

func (r rv) control(mnemonic string) bool {
	switch mnemonic {
	case "nop", "pause", "fence.i": // the last orders only the fetching of instructions
	case "wrs.nto", "wrs.sto", "prefetch.r", "prefetch.w": // a wait may end at any time
		r.skipOperands()
	case "ebreak", "unimp":
		r.trap()
	case "j":
		r.branch(nil)
	case "fence.tso":
		r.fence(tsoFence)
	case "fence":
		kinds := lang.AllKinds
		if !r.atEnd() {
			before := r.fenceSet()
			r.Expect(",")
			kinds = lang.KindsBetween(before, r.fenceSet())
		}
		if kinds != 0 {
			r.fence(kinds)
		}
	default:
		branch, ok := rvBranches[mnemonic]
		if !ok {
			return false
		}
		first, second := r.read(r.registerThenComma()), lang.Const(0)
		if !branch.withZero {
			second = r.read(r.registerThenComma())
		}
		cond := lang.Binary(branch.op, first, second)
		if branch.negated {
			cond = lang.Not(cond)
		}
		r.branch(cond)
	}
	return true
}

// fenceSet reads one side of a fence. Device input and output do not bear on memory.
func (r rv) fenceSet() lang.Access {
	set := r.Name("some of the letters i, o, r and w")
	letters := strings.ToLower(set.Text)
	if strings.Trim(letters, "iorw") != "" {
		r.Fail(set, "expected some of the letters i, o, r and w, but found %s", set)
	}
	return lang.Access{Reads: strings.Contains(letters, "r"), Writes: strings.Contains(letters, "w")}
}

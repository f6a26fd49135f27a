package litmus

import (
	"slices"
	"strconv"
	"strings"

	"fender/lang"
)

const tsoFence = lang.AllKinds &^ lang.StoreLoad

var riscv = architecture{
	model:    "rvwmo",
	register: riscvRegister,
	lower: func(t *thread, mnemonic string) bool {
		r := rv{t}
		return r.compute(mnemonic) || r.control(mnemonic) || r.memory(mnemonic)
	},
	fences: []fence{
		{"fence r,r", lang.LoadLoad}, {"fence r,w", lang.LoadStore}, {"fence w,w", lang.StoreStore}, {"fence w,r", lang.StoreLoad},
		{"fence r,rw", lang.LoadLoad | lang.LoadStore}, {"fence rw,w", lang.LoadStore | lang.StoreStore},
		{"fence w,rw", lang.StoreLoad | lang.StoreStore}, {"fence rw,r", lang.LoadLoad | lang.StoreLoad},
		{"fence.tso", tsoFence}, {"fence rw,rw", lang.AllKinds},
	},
}

var abiNames = strings.Fields(`zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7
	s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6`)

func riscvRegister(name string) (register, bool) {
	n, ok := numbered(name, "x", 31)
	if !ok {
		if name = strings.ToLower(name); name == "fp" {
			name = "s0"
		}
		n = slices.Index(abiNames, name)
	}
	return register{name: "x" + strconv.Itoa(n), number: n, bits: 64, zero: n == 0}, n >= 0
}

// An rv lowers RV64 instructions. Each method reports whether the mnemonic is one of its own.
type rv struct{ *thread }

// An rvOperation is an instruction with two sources.
type rvOperation struct {
	op        lang.Operator
	bits      uint8
	immediate bool
}

var rvOperations = listRVOperations()

func listRVOperations() map[string]rvOperation {
	operations := map[string]rvOperation{
		"sub": {lang.Sub, 64, false}, "subw": {lang.Sub, 32, false}, "mul": {lang.Mul, 64, false}, "mulw": {lang.Mul, 32, false},
		"sltu": {lang.ULt, 64, false}, "sltiu": {lang.ULt, 64, true},
	}
	for name, op := range map[string]lang.Operator{"and": lang.And, "or": lang.Or, "xor": lang.Xor, "slt": lang.Lt} {
		operations[name], operations[name+"i"] = rvOperation{op, 64, false}, rvOperation{op, 64, true}
	}
	for name, op := range map[string]lang.Operator{"add": lang.Add, "sll": lang.Shl, "srl": lang.UShr, "sra": lang.Shr} {
		operations[name], operations[name+"i"] = rvOperation{op, 64, false}, rvOperation{op, 64, true}
		operations[name+"w"], operations[name+"iw"] = rvOperation{op, 32, false}, rvOperation{op, 32, true}
	}
	return operations
}

var rvUnary = map[string]func(*lang.Expr) *lang.Expr{
	"mv": func(value *lang.Expr) *lang.Expr { return value }, "not": invert, "neg": negate, "seqz": lang.Not,
	"snez":   func(value *lang.Expr) *lang.Expr { return lang.Not(lang.Not(value)) },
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
		r.write(destination, lang.Const(r.integer()))
	case mnemonic == "lui":
		r.write(destination, signed(lang.Const(r.integer()<<12), 32))
	case unary != nil:
		r.write(destination, unary(r.read(r.register())))
	default:
		var second *lang.Expr
		first := r.read(r.registerThenComma())
		if operation.immediate {
			second = lang.Const(r.integer())
		} else {
			second = r.read(r.register())
		}
		r.write(destination, signed(arithmetic(operation.op, first, second, operation.bits), operation.bits))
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
	case "j":
		r.branch(nil)
	case "fence.tso":
		r.fence(tsoFence)
	case "fence":
		kinds := lang.AllKinds
		if !r.atEndOfCell() {
			before := r.fenceSet()
			r.expect(",")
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
	set := r.name("some of the letters i, o, r and w")
	letters := strings.ToLower(set.text)
	if strings.Trim(letters, "iorw") != "" {
		r.fail(set, "expected some of the letters i, o, r and w, but found %s", set)
	}
	return lang.Access{Reads: strings.Contains(letters, "r"), Writes: strings.Contains(letters, "w")}
}

var (
	rvLoads = map[string]lang.Width{
		"lb": {Bits: 8, Signed: true}, "lh": {Bits: 16, Signed: true}, "lw": {Bits: 32, Signed: true},
		"lbu": {Bits: 8}, "lhu": {Bits: 16}, "lwu": {Bits: 32}, "ld": {Bits: 64},
	}
	rvStores  = map[string]uint8{"sb": 8, "sh": 16, "sw": 32, "sd": 64}
	rvSizes   = map[string]uint8{"w": 32, "d": 64}
	rvUpdates = map[string]lang.Operator{
		"amoswap": lang.Second, "amoadd": lang.Add, "amoand": lang.And, "amoor": lang.Or, "amoxor": lang.Xor,
		"amomin": lang.Min, "amomax": lang.Max, "amominu": lang.UMin, "amomaxu": lang.UMax,
	}
)

// splitOrder parts a mnemonic from its .aq and .rl.
func splitOrder(mnemonic string) (stem string, order lang.Order) {
	if stem, ok := strings.CutSuffix(mnemonic, ".aqrl"); ok {
		return stem, bothSides
	}
	stem, releases := strings.CutSuffix(mnemonic, ".rl")
	stem, acquires := strings.CutSuffix(stem, ".aq")
	if acquires {
		order |= lang.Acquire
	}
	if releases {
		order |= lang.Release
	}
	return stem, order
}

func (r rv) memory(mnemonic string) bool {
	stem, order := splitOrder(mnemonic)
	cell := access{order: order, spell: func(order lang.Order) string { return stem + suffix(order, ".aq", ".rl") }}
	// On plain accesses, herd7 takes the annotations to be RCpc. A repair may only take them off.
	if width, ok := rvLoads[stem]; ok {
		destination := r.registerThenComma()
		cell.place, cell.bits, cell.canCarry = r.address(), width.Bits, order
		r.write(destination, cut(r.perform(cell, lang.Instr{Op: lang.Load}), width))
		return true
	}
	if bits, ok := rvStores[stem]; ok {
		value := r.read(r.registerThenComma())
		cell.place, cell.bits, cell.canCarry = r.address(), bits, order
		r.store(cell, value)
		return true
	}

	name, size, _ := strings.Cut(stem, ".")
	combine, isUpdate := rvUpdates[name]
	if cell.bits = rvSizes[size]; cell.bits == 0 || !isUpdate && name != "lr" && name != "sc" {
		return false
	}
	if order != 0 {
		cell.order |= lang.Strong
	}
	var value *lang.Expr
	destination := r.registerThenComma()
	if name != "lr" {
		value = r.read(r.registerThenComma())
	}
	switch cell.place = r.address(); name {
	case "lr":
		cell.canCarry = acquire
		r.write(destination, signed(r.loadExclusive(cell), cell.bits))
	case "sc":
		cell.canCarry = release
		r.storeExclusive(cell, value, destination, true)
	default:
		cell.canCarry = acquire | release
		r.write(destination, signed(r.fetch(cell, combine, value), cell.bits))
	}
	return true
}

func (r rv) address() (place lang.Place) {
	if r.atInteger() {
		place.Offset = lang.Const(r.integer())
	}
	r.expect("(")
	place.Base = r.read(r.register())
	r.expect(")")
	return place
}

package isa

import (
	"strings"

	"fender/lang"
)

var (
	rvLoads = map[string]lang.Width{
		"lb": {Bits: 8, Signed: true}, "lh": {Bits: 16, Signed: true}, "lw": {Bits: 32, Signed: true},
		"lbu": {Bits: 8}, "lhu": {Bits: 16}, "lwu": {Bits: 32}, "ld": {Bits: 64},
	}
	rvStores  = map[string]uint8{"sb": 8, "sh": 16, "sw": 32, "sd": 64}
	rvSizes   = map[string]uint8{"b": 8, "h": 16, "w": 32, "d": 64}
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
	cell := Access{Order: order, Spell: func(order lang.Order) string { return stem + suffix(order, ".aq", ".rl") }}
	// On plain accesses, herd7 takes the annotations to be RCpc. A repair may only take them off.
	if width, ok := rvLoads[stem]; ok {
		destination := r.registerThenComma()
		r.address(&cell)
		cell.bits, cell.CanCarry, cell.Value = width.Bits, order, destination
		r.Write(destination, Cut(r.perform(cell, lang.Instr{Op: lang.Load}), width))
		return true
	}
	if bits, ok := rvStores[stem]; ok {
		cell.bits, cell.CanCarry, cell.Value = bits, order, r.registerThenComma()
		r.address(&cell)
		r.store(cell, r.read(cell.Value))
		return true
	}

	name, size, _ := strings.Cut(stem, ".")
	combine, isUpdate := rvUpdates[name]
	cell.bits = rvSizes[size]
	if cell.bits == 0 || !isUpdate && name != "lr" && name != "sc" && name != "amocas" {
		return false
	}
	if order != 0 {
		cell.Order |= lang.Strong
	}
	var value *lang.Expr
	destination := r.registerThenComma()
	if name != "lr" {
		value = r.read(r.registerThenComma())
	}
	r.address(&cell)
	switch name {
	case "lr":
		cell.CanCarry = acquire
		r.Write(destination, signed(r.loadExclusive(cell), cell.bits))
	case "sc":
		cell.CanCarry = release
		r.Write(destination, r.storeExclusive(cell, lang.Instr{A: value}, true))
	case "amocas":
		cell.CanCarry = acquire | release
		r.Write(destination, signed(r.compareAndSwap(cell, r.read(destination), value), cell.bits))
	default:
		cell.CanCarry = acquire | release
		r.Write(destination, signed(r.fetch(cell, combine, value), cell.bits))
	}
	return true
}

// address reads an operand such as 8(x5).
func (r rv) address(cell *Access) {
	if r.AtInteger() {
		cell.place.Offset = lang.Const(r.number())
	}
	r.Expect("(")
	cell.Address = r.register()
	cell.place.Base = r.read(cell.Address)
	r.Expect(")")
}

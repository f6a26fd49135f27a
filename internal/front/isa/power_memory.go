package isa

import (
	"strings"

	"fender/lang"
)

var (
	ppcLoads = map[string]lang.Width{
		"lbz": {Bits: 8}, "lhz": {Bits: 16}, "lwz": {Bits: 32}, "ld": {Bits: 64},
		"lha": {Bits: 16, Signed: true}, "lwa": {Bits: 32, Signed: true},
	}
	ppcStores            = map[string]uint8{"stb": 8, "sth": 16, "stw": 32, "std": 64}
	ppcReserves          = map[string]uint8{"lbarx": 8, "lharx": 16, "lwarx": 32, "ldarx": 64}
	ppcConditionalStores = map[string]uint8{"stbcx.": 8, "sthcx.": 16, "stwcx.": 32, "stdcx.": 64}
)

func (p ppc) memory(mnemonic string) bool {
	stem, indexed := strings.CutSuffix(mnemonic, "x")
	switch {
	case ppcLoads[stem].Bits != 0:
		destination := p.registerThenComma()
		cell := p.address(indexed, ppcLoads[stem].Bits)
		cell.Value = destination
		p.Write(destination, Cut(p.perform(cell, lang.Instr{Op: lang.Load}), ppcLoads[stem]))
	case ppcStores[stem] != 0:
		value := p.registerThenComma()
		cell := p.address(indexed, ppcStores[stem])
		cell.Value = value
		p.store(cell, p.read(value))
	case ppcReserves[mnemonic] != 0:
		destination := p.registerThenComma()
		cell := p.address(true, ppcReserves[mnemonic])
		cell.Value = destination
		if p.Accept(",") { // a hint that a lock is being taken
			p.number()
		}
		p.Write(destination, p.loadExclusive(cell))
	case ppcConditionalStores[mnemonic] != 0:
		store := lang.Instr{A: p.read(p.registerThenComma())}
		failed := p.storeExclusive(p.address(true, ppcConditionalStores[mnemonic]), store, false)
		p.Assign(p.conditionBit("cr0", "lt"), lang.Const(0))
		p.Assign(p.conditionBit("cr0", "gt"), lang.Const(0))
		p.Assign(p.conditionBit("cr0", "eq"), lang.Not(failed))
	default:
		return false
	}
	return true
}

// address reads two registers to add, of which a first r0 means 0, or else an operand such as 8(r5).
func (p ppc) address(indexed bool, bits uint8) Access {
	cell := Access{bits: bits}
	if indexed {
		first := p.registerThenComma()
		cell.Address = p.register()
		cell.place.Base = p.read(cell.Address)
		if first.Name != "r0" {
			cell.place.Base = lang.Binary(lang.Add, p.read(first), cell.place.Base)
		}
		return cell
	}
	cell.place.Offset = lang.Const(p.number())
	bracketed := !p.Accept(",") // herd7 takes a comma too
	if bracketed {
		p.Expect("(")
	}
	cell.Address = p.register()
	cell.place.Base = p.read(cell.Address)
	if bracketed {
		p.Expect(")")
	}
	return cell
}

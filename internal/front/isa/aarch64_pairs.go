package isa

import "fender/lang"

// armPairFamilies lists the instructions that access two registers' worth of memory.
var armPairFamilies = []*armFamily{
	{op: lang.Load, forms: map[lang.Order]string{0: "ldp"}},
	{op: lang.Load, forms: map[lang.Order]string{0: "ldpsw"}},
	{op: lang.Store, forms: map[lang.Order]string{0: "stnp"}},
	{op: lang.Store, forms: map[lang.Order]string{0: "stp"}},
	{op: lang.Load, exclusive: true, forms: map[lang.Order]string{0: "ldxp", acquire: "ldaxp"}},
	{op: lang.Store, exclusive: true, forms: map[lang.Order]string{0: "stxp", release: "stlxp"}},
	{op: lang.Cas, forms: map[lang.Order]string{0: "casp", acquire: "caspa", release: "caspl", acquire | release: "caspal"}},
}

func armPairForm(mnemonic string) (armForm, bool) {
	for _, family := range armPairFamilies {
		for order, name := range family.forms {
			if name == mnemonic {
				return armForm{armFamily: family, order: order}, true
			}
		}
	}
	return armForm{}, false
}

func (a arm) registerPair() [2]Register {
	first := a.registerThenComma()
	at := a.Token
	second := a.registerThenComma()
	if first.Bits != second.Bits {
		a.Fail(at, "the registers of a pair must have the same size")
	}
	return [2]Register{first, second}
}

func (a arm) readPair(registers [2]Register) pair {
	return pair{a.read(registers[0]), a.read(registers[1])}
}

func (a arm) writePair(registers [2]Register, values pair) {
	a.Write(registers[0], values[0])
	a.Write(registers[1], values[1])
}

func (a arm) pairs(mnemonic string) bool {
	form, ok := armPairForm(mnemonic)
	if !ok {
		return false
	}
	var status Register
	if form.op == lang.Store && form.exclusive {
		status = a.registerThenComma()
	}
	registers := a.registerPair()
	values := a.readPair(registers)
	var replacement pair
	if form.op == lang.Cas {
		replacement = a.readPair(a.registerPair())
	}
	isAtomic := form.exclusive || form.op == lang.Cas
	to := a.address(!isAtomic)
	bits := registers[0].Bits
	cell := Access{place: to.place, bits: 2 * bits, Order: form.order, Address: to.base}
	if isAtomic {
		cell.Spell = form.spell
		for order := range form.forms {
			cell.CanCarry |= order
		}
	}

	switch {
	case form.op == lang.Cas:
		a.writePair(registers, a.compareAndSwapPair(cell, values, replacement))
	case form.op == lang.Load && form.exclusive:
		a.writePair(registers, a.loadExclusivePair(cell))
	case mnemonic == "ldpsw":
		cell.bits = 64
		halves := a.loadHalves(cell, 0)
		a.writePair(registers, pair{signed(halves[0], 32), signed(halves[1], 32)})
	case form.op == lang.Load:
		a.writePair(registers, a.loadHalves(cell, 0))
	case form.exclusive && bits == 32:
		a.Write(status, a.storeExclusive(cell, lang.Instr{A: joined(values[0], values[1])}, false))
	case form.exclusive:
		a.Write(status, a.storeExclusive(cell, lang.Instr{A: values[0], High: &lang.High{A: values[1]}}, false))
	default:
		a.store(cell.part(0, bits), values[0])
		a.store(cell.part(int64(bits/8), bits), values[1])
	}
	to.writeBack(a)
	return true
}

// loadHalves reads a pair by two accesses. first is the half, 0 or 1, that comes first.
func (a arm) loadHalves(cell Access, first int) pair {
	into, bits := [2]lang.Reg{a.scratch(), a.highScratch()}, cell.bits/2
	for _, half := range []int{first, 1 - first} {
		a.perform(cell.part(int64(half)*int64(bits/8), bits), lang.Instr{Op: lang.Load, Dst: into[half]})
	}
	return pair{into[0].Expr(), into[1].Expr()}
}

// loadExclusivePair lowers LDXP. Of 128 bits, it is atomic only if the exclusive store succeeds:
// otherwise it may have read its halves apart, in either order.
func (a arm) loadExclusivePair(cell Access) pair {
	if cell.bits == 64 {
		both := a.loadExclusive(cell)
		return pair{field(both, 0, 32), field(both, 32, 32)}
	}
	whole := func() {
		a.perform(cell, lang.Instr{Op: lang.Load, Exclusive: true, High: &lang.High{Dst: a.highScratch()}})
	}
	apart := func() {
		a.Emit(lang.Instr{Op: lang.Unpair})
		if cell.Order == 0 {
			a.loadHalves(cell, 0)
			return
		}
		a.Either(a.scratch(), func() { a.loadHalves(cell, 0) }, func() { a.loadHalves(cell, 1) })
	}
	// A repair would have to change all of these accesses at once, so none is offered.
	cell.CanCarry, cell.Spell = 0, nil
	a.Either(a.scratch(), whole, apart)
	return pair{a.scratch().Expr(), a.highScratch().Expr()}
}

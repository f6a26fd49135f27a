package isa

import (
	"strings"

	"fender/lang"
)

// An armFamily is the forms of one access that differ only in their order.
type armFamily struct {
	op        lang.Op
	exclusive bool
	combine   lang.Operator
	discards  bool // it has no register for the old value
	unscaled  bool // it takes an offset whatever its order
	forms     map[lang.Order]string
}

// An armForm is what a mnemonic stands for.
type armForm struct {
	*armFamily
	order lang.Order
	size  string // the suffix for a byte or a halfword
}

var armSizes = map[string]uint8{"": 0, "b": 8, "h": 16}

var armForms = listArmForms()

func listArmForms() map[string]armForm {
	update := func(op lang.Op, stem string, combine lang.Operator) *armFamily {
		return &armFamily{op: op, combine: combine, forms: map[lang.Order]string{
			0: stem, acquire: stem + "a", release: stem + "l", acquire | release: stem + "al",
		}}
	}
	families := []*armFamily{
		{op: lang.Load, forms: map[lang.Order]string{0: "ldr", lang.Acquire: "ldapr", acquire: "ldar"}},
		{op: lang.Store, forms: map[lang.Order]string{0: "str", release: "stlr"}},
		{op: lang.Load, unscaled: true, forms: map[lang.Order]string{0: "ldur", lang.Acquire: "ldapur"}},
		{op: lang.Store, unscaled: true, forms: map[lang.Order]string{0: "stur", release: "stlur"}},
		{op: lang.Load, exclusive: true, forms: map[lang.Order]string{0: "ldxr", acquire: "ldaxr"}},
		{op: lang.Store, exclusive: true, forms: map[lang.Order]string{0: "stxr", release: "stlxr"}},
		update(lang.Cas, "cas", 0), update(lang.Fetch, "swp", lang.Second),
	}
	for name, combine := range map[string]lang.Operator{
		"add": lang.Add, "clr": lang.AndNot, "eor": lang.Xor, "set": lang.Or,
		"smax": lang.Max, "smin": lang.Min, "umax": lang.UMax, "umin": lang.UMin,
	} {
		families = append(families, update(lang.Fetch, "ld"+name, combine), &armFamily{
			op: lang.Fetch, combine: combine, discards: true,
			forms: map[lang.Order]string{0: "st" + name, release: "st" + name + "l"},
		})
	}
	forms := map[string]armForm{}
	for _, family := range families {
		for order, stem := range family.forms {
			for size := range armSizes {
				forms[stem+size] = armForm{family, order, size}
			}
		}
	}
	return forms
}

// spell gives the mnemonic with another order, or "" if there is none.
func (f armForm) spell(order lang.Order) string {
	order &^= lang.Unobserved
	if order&bothSides == 0 {
		order = 0
	}
	for _, wanted := range []lang.Order{order, order | lang.Strong} {
		if stem, ok := f.forms[wanted]; ok {
			return stem + f.size
		}
	}
	return ""
}

var armSignedLoads = map[string]uint8{"ldrsb": 8, "ldrsh": 16, "ldrsw": 32}

func (a arm) memory(mnemonic string) bool {
	if bits, ok := armSignedLoads[mnemonic]; ok {
		destination := a.registerThenComma()
		to := a.address(true)
		a.Write(destination, signed(a.load(Access{place: to.place, bits: bits}), bits))
		to.writeBack(a)
		return true
	}
	form, ok := armForms[mnemonic]
	if !ok {
		return false
	}
	first := a.registerThenComma()
	second, isUpdate := first, form.op == lang.Cas || form.op == lang.Fetch
	if isUpdate && !form.discards || form.op == lang.Store && form.exclusive {
		second = a.registerThenComma()
	}
	to := a.address(!isUpdate && !form.exclusive && (form.order == 0 || form.unscaled))
	cell := Access{place: to.place, bits: armSizes[form.size], Order: form.order, Address: to.base}
	if cell.bits == 0 {
		cell.bits = second.Bits
	}
	if !isUpdate && !form.exclusive {
		cell.Value = first
	}
	if to.isBare && !form.unscaled {
		cell.Spell = form.spell
		for order := range form.forms {
			cell.CanCarry |= order
		}
	}
	if form.discards || form.op == lang.Cas && first.Zero || form.op == lang.Fetch && second.Zero {
		cell.Order, cell.CanCarry = cell.Order|lang.Unobserved, cell.CanCarry&^lang.Acquire
	}

	switch {
	case form.op == lang.Load && form.exclusive:
		a.Write(first, a.loadExclusive(cell))
	case form.op == lang.Load:
		a.Write(first, a.load(cell))
	case form.op == lang.Store && form.exclusive:
		a.Write(first, a.storeExclusive(cell, lang.Instr{A: a.read(second)}, false))
	case form.op == lang.Store:
		a.store(cell, a.read(first))
	case form.op == lang.Cas:
		a.Write(first, a.compareAndSwap(cell, a.read(first), a.read(second)))
	default:
		second.Zero = second.Zero || form.discards
		a.Write(second, a.fetch(cell, form.combine, a.read(first)))
	}
	to.writeBack(a)
	return true
}

// An armAddress is an operand in square brackets.
type armAddress struct {
	place  lang.Place
	isBare bool // it is a register and no more, as acquire and release need
	base   Register
	step   *lang.Expr // that is added to the base afterwards, or nil
}

func (a arm) address(mayIndex bool) armAddress {
	opening := a.Token
	a.Expect("[")
	to := armAddress{base: a.register(), isBare: true}
	to.place.Base = a.read(to.base)
	if a.Accept(",") {
		// With two X registers, either may be the pointer.
		mayPoint := strings.HasPrefix(strings.ToLower(a.Token.Text), "x")
		offset := a.operand(64)
		to.isBare = offset.Op == lang.Constant && offset.Value == 0
		if mayPoint {
			to.place.Base = lang.Binary(lang.Add, to.place.Base, offset)
		} else {
			to.place.Offset = offset
		}
	}
	a.Expect("]")
	switch offset := to.place.Offset; {
	case offset != nil && offset.Op == lang.Constant && a.Accept("!"):
		to.step, to.isBare = offset, false
	case to.isBare && a.Accept(","):
		to.step, to.isBare = lang.Const(a.immediate()), false
	}
	if !to.isBare && !mayIndex {
		a.Fail(opening, "%s takes only a register as its address", a.mnemonic)
	}
	return to
}

func (to armAddress) writeBack(a arm) {
	if to.step != nil {
		a.Write(to.base, lang.Binary(lang.Add, a.read(to.base), to.step))
	}
}

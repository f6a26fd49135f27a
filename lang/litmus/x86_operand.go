package litmus

import (
	"cmp"

	"fender/lang"
)

// An x86Operand is a constant, a register or a place in memory.
type x86Operand struct {
	at       token
	constant *lang.Expr
	register register
	place    lang.Place
}

func (o x86Operand) inMemory() bool { return o.place.Base != nil }

// operands reads a destination and a source, and settles the size of the instruction. If it
// counts, the source is 1.
func (x *x86) operands(counts bool) (to, from x86Operand) {
	to, from = x.operand(), x86Operand{constant: lang.Const(1)}
	if !counts {
		x.expect(",")
		if from = x.operand(); !x.intel {
			to, from = from, to
		}
	}
	if to.inMemory() && from.inMemory() {
		x.fail(from.at, "only one operand can be in memory")
	}
	x.bits = cmp.Or(x.bits, to.register.bits, from.register.bits, 32)
	for _, o := range []x86Operand{to, from} {
		if o.register.bits != 0 && o.register.bits != x.bits {
			x.fail(o.at, "this register has %d bits, but the instruction works on %d", o.register.bits, x.bits)
		}
	}
	return to, from
}

func (x *x86) operand() x86Operand {
	o := x86Operand{at: x.token}
	switch {
	case x.accept("$"):
		o.constant = x.constant()
	case x.intel && x.atInteger():
		o.constant = lang.Const(x.integer())
	case x.intel && x.accept("["):
		if o.place.Base = x.pointer(); x.accept("+") || x.is("-") {
			o.place.Offset = lang.Const(x.integer())
		}
		x.expect("]")
	case !x.intel && (x.is("(") || x.atInteger()):
		if x.atInteger() {
			o.place.Offset = lang.Const(x.integer())
		}
		x.expect("(")
		if o.place.Base = x.pointer(); x.accept(",") {
			o.place.Base = lang.Binary(lang.Add, o.place.Base, x.scaledIndex())
		}
		x.expect(")")
	default:
		x.accept("%")
		o.register = x.register()
	}
	return o
}

// pointer reads a register, or the name of a location.
func (x *x86) pointer() *lang.Expr {
	if _, isRegister := x.arch.register(x.token.text); x.accept("%") || x.intel && isRegister {
		return x.read(x.register())
	}
	return lang.AddrOf(x.location().index)
}

func (x *x86) scaledIndex() *lang.Expr {
	x.expect("%")
	index := x.read(x.register())
	if x.accept(",") {
		return lang.Binary(lang.Mul, index, lang.Const(x.integer()))
	}
	return index
}

func (x *x86) cell(o x86Operand) access { return access{place: o.place, bits: x.bits} }

func (x *x86) get(o x86Operand) *lang.Expr {
	switch {
	case o.constant != nil:
		return o.constant
	case o.inMemory():
		return x.load(x.cell(o))
	}
	return x.read(o.register)
}

func (x *x86) put(o x86Operand, value *lang.Expr) {
	switch {
	case o.constant != nil:
		x.fail(o.at, "the destination cannot be a constant")
	case o.inMemory():
		x.store(x.cell(o), value)
	default:
		x.assign(x.reg(o.register.name), x.merged(o.register, value))
	}
}

// merged is the whole register after a write. One of 8 or 16 bits leaves the other bits alone.
func (x *x86) merged(r register, value *lang.Expr) *lang.Expr {
	if value = unsigned(value, r.bits); r.bits >= 32 {
		return value
	}
	return lang.Binary(lang.Or, lang.Binary(lang.AndNot, x.whole(r), lang.Const(1<<r.bits-1)), value)
}

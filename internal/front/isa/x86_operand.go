package isa

import (
	"cmp"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// An x86Operand is a constant, a register or a place in memory.
type x86Operand struct {
	at       scan.Token
	constant *lang.Expr
	register Register
	place    lang.Place
}

func (o x86Operand) inMemory() bool { return o.place.Base != nil }

// operands reads a destination and a source.
func (x *x86) operands() (to, from x86Operand) {
	to = x.operand()
	x.Expect(",")
	from = x.operand()
	if !x.intel {
		to, from = from, to
	}
	if to.inMemory() && from.inMemory() {
		x.Fail(from.at, "only one operand can be in memory")
	}
	x.settleSize(to, from)
	return to, from
}

func (x *x86) onlyOperand() x86Operand {
	o := x.operand()
	x.settleSize(o)
	return o
}

// settleSize takes the size of an instruction from its registers, if the mnemonic gave none.
func (x *x86) settleSize(operands ...x86Operand) {
	for _, o := range operands {
		x.bits = cmp.Or(x.bits, o.register.Bits)
		if o.register.Bits != 0 && o.register.Bits != x.bits {
			x.Fail(o.at, "this register has %d bits, but the instruction works on %d", o.register.Bits, x.bits)
		}
	}
	x.bits = cmp.Or(x.bits, 32)
}

func (x *x86) operand() x86Operand {
	o := x86Operand{at: x.Token}
	switch {
	case x.Accept("$"):
		if x.Token.Kind == scan.Word {
			o.constant = x.host.Symbol()
		} else {
			o.constant = lang.Const(x.number())
		}
	case x.intel && x.AtInteger():
		o.constant = lang.Const(x.number())
	case x.intel && x.Accept("["):
		if o.place.Base = x.pointer(); x.Accept("+") || x.Is("-") {
			o.place.Offset = lang.Const(x.number())
		}
		x.Expect("]")
	case !x.intel && (x.Is("(") || x.AtInteger()):
		if x.AtInteger() {
			o.place.Offset = lang.Const(x.terms(0, 0))
		}
		x.Expect("(")
		if o.place.Base = x.pointer(); x.Accept(",") {
			o.place.Base = lang.Binary(lang.Add, o.place.Base, x.scaledIndex())
		}
		x.Expect(")")
	default:
		o.register = x.register()
	}
	return o
}

// pointer reads a register, or the name of a location.
func (x *x86) pointer() *lang.Expr {
	if _, isRegister := x.set.Register(x.Token.Text); x.Is("%") || x.intel && isRegister {
		return x.read(x.register())
	}
	return x.host.Symbol()
}

func (x *x86) scaledIndex() *lang.Expr {
	index := x.read(x.register())
	if x.Accept(",") {
		return lang.Binary(lang.Mul, index, lang.Const(x.number()))
	}
	return index
}

func (x *x86) cell(o x86Operand) Access { return Access{place: o.place, bits: x.bits} }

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
		x.Fail(o.at, "the destination cannot be a constant")
	case o.inMemory():
		x.store(x.cell(o), value)
	default:
		x.Assign(x.Reg(o.register.Name), x.merged(o.register, value))
	}
}

// merged is the whole register after a write. One of 8 or 16 bits leaves the other bits alone.
func (x *x86) merged(r Register, value *lang.Expr) *lang.Expr {
	if r.Bits >= 32 {
		return unsigned(value, r.Bits)
	}
	return withField(x.whole(r), r.shift, r.Bits, value)
}

package isa

import "fender/lang"

// armReversals gives the bits in each group whose bytes are reversed; 0 means the whole register.
var armReversals = map[string]uint8{"rev": 0, "rev64": 0, "rev16": 16, "rev32": 32}

// bitFields lowers the instructions that move bits about within a register.
func (a arm) bitFields(mnemonic string) bool {
	switch mnemonic {
	case "movk":
		destination := a.registerThenComma()
		part, lowest := lang.Const(a.immediate()), uint8(0)
		if a.Accept(",") {
			a.Expect("lsl")
			lowest = a.smallNumber(destination.Bits - 16)
		}
		a.Write(destination, withField(a.read(destination), lowest, 16, part))
	case "rev", "rev16", "rev32", "rev64":
		destination, group := a.registerThenComma(), armReversals[mnemonic]
		if group == 0 {
			group = destination.Bits
		}
		a.Write(destination, reversedBytes(a.read(a.register()), group, destination.Bits))
	case "clz":
		destination := a.registerThenComma()
		length := bitLength(a.read(a.register()), destination.Bits)
		a.Write(destination, lang.Binary(lang.Sub, lang.Const(int64(destination.Bits)), length))
	case "ror":
		destination := a.registerThenComma()
		value := a.read(a.registerThenComma())
		a.Write(destination, rotatedRight(value, a.source(), destination.Bits))
	case "ubfm", "sbfm":
		a.rotateField(mnemonic == "sbfm")
	case "ubfx", "sbfx", "ubfiz", "bfi", "bfxil":
		a.moveField(mnemonic)
	default:
		return false
	}
	return true
}

func (a arm) moveField(mnemonic string) {
	destination := a.registerThenComma()
	value := a.read(a.registerThenComma())
	lowest := a.smallNumber(destination.Bits - 1)
	a.Expect(",")
	bits := a.smallNumber(destination.Bits - lowest)
	if bits == 0 {
		a.Fail(a.Previous, "a field has at least one bit")
	}
	switch mnemonic {
	case "ubfx":
		value = field(value, lowest, bits)
	case "sbfx":
		value = signed(field(value, lowest, bits), bits)
	case "ubfiz":
		value = shiftedLeft(unsigned(value, bits), lowest)
	case "bfi":
		value = withField(a.read(destination), lowest, bits, value)
	default:
		value = withField(a.read(destination), 0, bits, field(value, lowest, bits))
	}
	a.Write(destination, value)
}

// rotateField lowers the general form of a shift or an extension. It names a rotation, and the highest bit of the field.
func (a arm) rotateField(isSigned bool) {
	destination := a.registerThenComma()
	value := a.read(a.registerThenComma())
	rotation := a.smallNumber(destination.Bits - 1)
	a.Expect(",")
	highest := a.smallNumber(destination.Bits - 1)
	value = Cut(value, lang.Width{Bits: highest + 1, Signed: isSigned})
	switch {
	case highest < rotation:
		value = shiftedLeft(value, destination.Bits-rotation)
	case isSigned:
		value = lang.Binary(lang.Shr, value, lang.Const(int64(rotation)))
	default:
		value = field(value, rotation, 64)
	}
	a.Write(destination, value)
}

var armProducts = map[string]lang.Operator{
	"smull": lang.Mul, "umull": lang.Mul, "madd": lang.Add, "msub": lang.Sub, "udiv": lang.UDiv, "sdiv": lang.Div,
}

// multiply lowers a long multiplication, one with a sum, or a division. Dividing by 0 gives 0.
func (a arm) multiply(mnemonic string) bool {
	op, ok := armProducts[mnemonic]
	if !ok {
		return false
	}
	destination := a.registerThenComma()
	width := lang.Width{Bits: destination.Bits, Signed: mnemonic[0] == 's'}
	if op == lang.Mul {
		width.Bits = 32
	}
	first := Cut(a.whole(a.registerThenComma()), width)
	second := Cut(a.whole(a.register()), width)
	switch {
	case op.Divides():
		a.Write(destination, &lang.Expr{Op: lang.Select, A: second, B: lang.Binary(op, first, second), C: lang.Const(0)})
	case op == lang.Mul:
		a.Write(destination, lang.Binary(op, first, second))
	default:
		a.Expect(",")
		a.Write(destination, lang.Binary(op, a.read(a.register()), lang.Binary(lang.Mul, first, second)))
	}
	return true
}

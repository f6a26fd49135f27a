package isa

import "fender/lang"

// Cut gives a value as an integer type holds it. The address of a variable fits in 32 bits.
func Cut(value *lang.Expr, width lang.Width) *lang.Expr {
	if width.Bits == 0 || width.Bits == 64 || value.Op == lang.VarAddr && width.Bits == 32 {
		return value
	}
	return lang.Binary(width.Extension(), value, lang.Const(int64(width.Bits)))
}

func unsigned(value *lang.Expr, bits uint8) *lang.Expr { return Cut(value, lang.Width{Bits: bits}) }

func signed(value *lang.Expr, bits uint8) *lang.Expr {
	return Cut(value, lang.Width{Bits: bits, Signed: true})
}

func same(value *lang.Expr) *lang.Expr { return value }

func invert(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Xor, value, lang.Const(-1)) }

func negate(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Sub, lang.Const(0), value) }

func increment(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Add, value, lang.Const(1)) }

func pick(cond, a, b *lang.Expr) *lang.Expr { return &lang.Expr{Op: lang.Pick, A: cond, B: a, C: b} }

func shiftedLeft(value *lang.Expr, by uint8) *lang.Expr {
	if by == 0 {
		return value
	}
	return lang.Binary(lang.Shl, value, lang.Const(int64(by)))
}

// field takes some bits of a value, from the lowest one named.
func field(value *lang.Expr, lowest, bits uint8) *lang.Expr {
	if lowest > 0 {
		value = lang.Binary(lang.UShr, value, lang.Const(int64(lowest)))
	}
	return unsigned(value, bits)
}

// withField replaces some bits of a value.
func withField(value *lang.Expr, lowest, bits uint8, part *lang.Expr) *lang.Expr {
	kept := lang.Binary(lang.AndNot, value, lang.Const((1<<bits-1)<<lowest))
	return lang.Binary(lang.Or, kept, shiftedLeft(unsigned(part, bits), lowest))
}

// joined puts two values of 32 bits side by side.
func joined(low, high *lang.Expr) *lang.Expr {
	return lang.Binary(lang.Or, unsigned(low, 32), shiftedLeft(high, 32))
}

// arithmetic applies an operator at a width. As on x86, ARM and RISC-V, a shift takes its count
// modulo the width. The bits of the result above the width mean nothing.
func arithmetic(op lang.Operator, a, b *lang.Expr, bits uint8) *lang.Expr {
	if op == lang.Shl || op == lang.Shr || op == lang.UShr {
		a = Cut(a, lang.Width{Bits: bits, Signed: op == lang.Shr})
		b = lang.Binary(lang.And, b, lang.Const(int64(max(bits, 32)-1)))
	}
	return lang.Binary(op, a, b)
}

func rotatedRight(value, count *lang.Expr, bits uint8) *lang.Expr {
	value, count = unsigned(value, bits), lang.Binary(lang.And, count, lang.Const(int64(bits-1)))
	rest := lang.Binary(lang.Sub, lang.Const(int64(bits)), count)
	return lang.Binary(lang.Or, lang.Binary(lang.UShr, value, count), lang.Binary(lang.Shl, value, rest))
}

// reversedBytes reverses the bytes within each group of so many bits.
func reversedBytes(value *lang.Expr, group, bits uint8) *lang.Expr {
	result := lang.Const(0)
	for lowest := uint8(0); lowest < bits; lowest += 8 {
		result = lang.Binary(lang.Or, result, shiftedLeft(field(value, lowest, 8), lowest^(group-8)))
	}
	return result
}

// bitLength counts the bits up to the highest one that is set.
func bitLength(value *lang.Expr, bits uint8) *lang.Expr {
	length := lang.Const(0)
	for bit := range bits {
		length = lang.Binary(lang.Add, length, lang.Binary(lang.ULe, lang.Const(1<<bit), value))
	}
	return length
}

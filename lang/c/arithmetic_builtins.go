package c

import (
	"fmt"
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

// These are the compiler's functions that only compute.
func init() {
	for name, symbol := range map[string]string{"add": "+", "sub": "-", "mul": "*"} {
		define("__builtin_"+name+"_overflow", 3, overflowing(symbol, nil))
		for suffix, bytes := range map[string]int64{"": 4, "l": 8, "ll": 8} {
			define("__builtin_s"+name+suffix+"_overflow", 3, overflowing(symbol, integer("", bytes, true)))
			define("__builtin_u"+name+suffix+"_overflow", 3, overflowing(symbol, unsignedOfSize(bytes)))
		}
	}
	for bits := int64(8); bits <= 64; bits *= 2 {
		t := unsignedOfSize(bits / 8)
		define(fmt.Sprint("__builtin_bswap", bits), 1, reversing(t, 8))
		define(fmt.Sprint("__builtin_bitreverse", bits), 1, reversing(t, 1))
		define(fmt.Sprint("__builtin_rotateleft", bits), 2, rotating(t, 1))
		define(fmt.Sprint("__builtin_rotateright", bits), 2, rotating(t, -1))
	}
	define("htons ntohs", 1, reversing(unsignedOfSize(2), 8))
	define("htonl ntohl", 1, reversing(uintType, 8))
	for _, suffix := range []string{"", "l", "ll"} {
		define("ffs"+suffix, 1, func(l *lowerer, c call) value { return builtins["__builtin_ffs"+suffix].lower(l, c) })
		define("__builtin_"+suffix+"abs", 1, func(l *lowerer, c call) value { return builtins[suffix+"abs"].lower(l, c) })
		define("__builtin_parity"+suffix, 1, func(l *lowerer, c call) value {
			return scalar(intType, lang.Binary(lang.And, builtins["__builtin_popcount"+suffix].lower(l, c).e, one))
		})
	}

	define("__builtin_assume_aligned __builtin_unpredictable __builtin_expect_with_probability __builtin_extract_return_addr", anyNumber,
		func(l *lowerer, c call) value {
			l.checkArguments(c, 1, true)
			l.evaluate(c.args[1:])
			if strings.HasSuffix(c.name, "aligned") {
				return l.convert(c.at, l.value(c.args[0]), voidPointer)
			}
			return l.value(c.args[0])
		})
	define("__builtin_object_size __builtin_dynamic_object_size", 2, func(l *lowerer, c call) value { // not known
		return number(ulongType, l.constant(c.args[1])/2-1)
	})
	define("__builtin_classify_type", 1, func(l *lowerer, c call) value {
		classes := map[kind]int64{boolKind: 1, intKind: 1, wideKind: 1, pointerKind: 5, arrayKind: 5, functionKind: 5, opaqueKind: 8, recordKind: 12}
		t := l.typeOf(c.args[0])
		if t.kind == recordKind && t.record.isUnion {
			return number(intType, classes[recordKind]+1)
		}
		return number(intType, classes[t.kind])
	})
}

// overflowing computes in 128 bits, and looks whether the result survives its store. The operands
// are first converted to t, unless that is nil.
func overflowing(symbol string, t *ctype) func(*lowerer, call) value {
	return func(l *lowerer, c call) value {
		operand := func(n cc.ExpressionNode) value {
			v := l.value(n)
			if v.t.kind == wideKind {
				l.refusef(n, "%s of a 128-bit integer is not supported", c.name)
			}
			if t != nil {
				v = l.convert(n, v, t)
			}
			return l.convert(n, v, wideType(true))
		}
		exact := l.arithmetic(c.at, symbol, operand(c.args[0]), operand(c.args[1]))
		exact.pieces = l.snapshots(c.at, exact.pieces)
		result := l.object(c.args[2])
		if !result.t.isInteger() {
			l.refusef(c.args[2], "%s into %s is not supported", c.name, result.t)
		}
		return scalar(boolType, l.arithmetic(c.at, "!=", l.store(c.args[2], result, exact), exact).e)
	}
}

// reversing swaps neighbouring fields, from those of the given width up to the two halves.
func reversing(t *ctype, firstWidth int64) func(*lowerer, call) value {
	return func(l *lowerer, c call) value {
		e := l.convert(c.at, l.value(c.args[0]), t).e
		for width := firstWidth; width < 8*t.size(); width *= 2 {
			fields, count := lang.Const(int64(mask(64)/(1<<width+1))), lang.Const(width)
			e = l.shared(c.at, e)
			e = lang.Binary(lang.Or, lang.Binary(lang.Shl, lang.Binary(lang.And, e, fields), count), lang.Binary(lang.And, lang.Binary(lang.UShr, e, count), fields))
		}
		return scalar(t, e)
	}
}

func rotating(t *ctype, direction int64) func(*lowerer, call) value {
	return func(l *lowerer, c call) value {
		e, bits := l.shared(c.at, l.convert(c.at, l.value(c.args[0]), t).e), 8*t.size()
		count := l.shared(c.at, lang.Binary(lang.And, times(l.number(c.args[1]), direction), lang.Const(bits-1)))
		rest := lang.Binary(lang.UShr, e, lang.Binary(lang.Sub, lang.Const(bits), count))
		return scalar(t, cut(lang.Binary(lang.Or, lang.Binary(lang.Shl, e, count), rest), t.width()))
	}
}

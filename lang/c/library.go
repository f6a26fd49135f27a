package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

func init() {
	define("assert __VERIFIER_assert", 1, func(l *lowerer, c call) value {
		l.emit(c.at, lang.Instr{Op: lang.Assert, A: l.isTrue(c.args[0], l.value(c.args[0])), Text: l.spell(c.at)})
		return nothing
	})

	define("__builtin_expect", 2, func(l *lowerer, c call) value {
		if l.evaluate(c.args[1:]); c.isTested {
			return scalar(longType, l.test(c.args[0]))
		}
		return l.convert(c.at, l.value(c.args[0]), longType)
	})
	define("__builtin_constant_p", 1, func(l *lowerer, c call) value {
		var v value
		needsCode := l.dryly(func() { v = l.value(c.args[0]) })
		return truthValue(!needsCode && v.e != nil && isConstant(v.e))
	})
	define("__builtin_choose_expr", 3, func(l *lowerer, c call) value {
		if l.constant(c.args[0]) != 0 {
			return l.value(c.args[1])
		}
		return l.value(c.args[2])
	})
	define("__fender_same_type", 1, (*lowerer).compareTypes)
	for suffix, t := range map[string]*ctype{"": intType, "l": longType, "ll": longLongType} {
		define(suffix+"abs", 1, func(l *lowerer, c call) value {
			e := l.shared(c.at, l.convert(c.at, l.value(c.args[0]), t).e)
			return scalar(t, cut(lang.Binary(lang.Max, e, times(e, -1)), t.width()))
		})
		defineBitCounts(suffix, t.size())
	}
}

// ignored lowers a call that does nothing here but return a constant.
func ignored(result int64) func(*lowerer, call) value {
	return func(l *lowerer, c call) value {
		l.evaluate(c.args)
		return number(intType, result)
	}
}

// compareTypes gets its two types as the cases of a _Generic, since a call cannot take any.
func (l *lowerer) compareTypes(c call) value {
	var types []*ctype
	if n, ok := c.args[0].(*cc.PrimaryExpression); ok && n.GenericSelection != nil {
		for list := n.GenericSelection.GenericAssociationList; list != nil && list.GenericAssociation.TypeName != nil; list = list.GenericAssociationList {
			types = append(types, l.typeName(list.GenericAssociation.TypeName).unqualified())
		}
	}
	return truthValue(len(types) == 2 && sameType(types[0], types[1]))
}

func truthValue(holds bool) value {
	if holds {
		return number(intType, 1)
	}
	return number(intType, 0)
}

func defineBitCounts(suffix string, bytes int64) {
	count := func(name string, lower func(l *lowerer, at cc.Node, e *lang.Expr) *lang.Expr) {
		define("__builtin_"+name+suffix, 1, func(l *lowerer, c call) value {
			return scalar(intType, lower(l, c.at, l.shared(c.at, l.convert(c.at, l.value(c.args[0]), unsignedOfSize(bytes)).e)))
		})
	}
	trailingZeros := func(l *lowerer, at cc.Node, e *lang.Expr) *lang.Expr {
		return l.ones(at, cut(lang.Binary(lang.AndNot, plus(e, -1), e), widthOf(bytes, false)))
	}
	count("popcount", (*lowerer).ones)
	count("ctz", trailingZeros)
	count("ffs", func(l *lowerer, at cc.Node, e *lang.Expr) *lang.Expr {
		return lang.Binary(lang.Mul, truth(e), plus(trailingZeros(l, at, e), 1))
	})
	count("clz", func(l *lowerer, at cc.Node, e *lang.Expr) *lang.Expr {
		for shift := int64(1); shift < 64; shift *= 2 {
			e = l.shared(at, lang.Binary(lang.Or, e, lang.Binary(lang.UShr, e, lang.Const(shift))))
		}
		return lang.Binary(lang.Sub, lang.Const(8*bytes), l.ones(at, e))
	})
}

// ones counts bits by adding neighbouring fields, each time twice as wide.
func (l *lowerer) ones(at cc.Node, e *lang.Expr) *lang.Expr {
	for width := int64(1); width < 64; width *= 2 {
		fields := lang.Const(int64(mask(64) / (1<<width + 1)))
		e = l.shared(at, e)
		e = lang.Binary(lang.Add, lang.Binary(lang.And, e, fields), lang.Binary(lang.And, lang.Binary(lang.UShr, e, lang.Const(width)), fields))
	}
	return e
}

package c

import (
	"slices"
	"strings"

	"fender/lang"
)

type atomicLowering func(*lowerer, call, atomicUse) value

// explicit defines a function whose first argument points to the object, and whose last are orders.
func explicit(names string, operands, orders int, lower atomicLowering) {
	define(names, 1+operands+orders, func(l *lowerer, c call) value {
		u := atomicUse{at: c.at, place: l.object(c.args[0]), orders: c.args[1+operands:]}
		u.text = l.argumentsText(u.orders)
		return lower(l, c, u)
	})
}

// fixed defines a function that has one mode, which no repair can change.
func fixed(names string, operands int, mode lang.Mode, lower atomicLowering) {
	define(names, 1+operands, func(l *lowerer, c call) value {
		return lower(l, c, atomicUse{at: c.at, place: l.object(c.args[0]), mode: mode})
	})
}

// standard defines a function of stdatomic.h, and its _explicit form.
func standard(name string, operands, orders int, lower atomicLowering) {
	explicitName := "atomic_" + name + "_explicit"
	explicit(explicitName+" __c11_atomic_"+name, operands, orders, lower)
	fixed("atomic_"+name, operands, lang.SeqCst, func(l *lowerer, c call, u atomicUse) value {
		u.text = l.renamingText(c, explicitName, "")
		return lower(l, c, u)
	})
}

// legacy defines one of GCC's oldest builtins, which ignore any further arguments. A repair writes its
// successor, if it has one, with the extra arguments.
func legacy(name string, operands int, mode lang.Mode, successor, extra string, lower atomicLowering) {
	for suffix, size := range sizeSuffixes {
		define("__sync_"+name+suffix, anyNumber, func(l *lowerer, c call) value {
			l.checkArguments(c, 1+operands, true)
			u := atomicUse{at: c.at, place: sized(l.object(c.args[0]), size), mode: mode, isBarrier: mode == lang.SeqCst}
			if successor != "" && len(c.args) == 1+operands && size == 0 {
				u.text = l.renamingText(c, successor, extra)
			}
			return lower(l, c, u)
		})
	}
}

// sizeSuffixes end the names of builtins for objects of one size.
var sizeSuffixes = map[string]int64{"": 0, "_1": 1, "_2": 2, "_4": 4, "_8": 8, "_16": 16}

// sized gives an object the type that such a builtin works on. A size of 0 keeps its own.
func sized(p place, size int64) place {
	switch {
	case size == 16:
		p.t = wideType(false)
	case size > 0:
		p.t = unsignedOfSize(size)
	}
	return p
}

// anySize defines one of GCC's builtins under its name, and with each size in place of any _n.
func anySize(name string, operands int, lower atomicLowering) {
	explicit(name, operands, 1, lower)
	for suffix, size := range sizeSuffixes {
		if size > 0 {
			explicit(strings.TrimSuffix(name, "_n")+suffix, operands, 1, func(l *lowerer, c call, u atomicUse) value {
				u.place = sized(u.place, size)
				return lower(l, c, u)
			})
		}
	}
}

func init() {
	load := func(l *lowerer, _ call, u atomicUse) value { return l.atomicLoad(u) }
	store := func(l *lowerer, c call, u atomicUse) value {
		l.atomicStore(u, l.value(c.args[1]))
		return nothing
	}
	exchange := func(l *lowerer, c call, u atomicUse) value { return l.exchange(u, l.value(c.args[1])) }
	reset := func(l *lowerer, _ call, u atomicUse) value {
		l.atomicStore(u, number(intType, 0))
		return nothing
	}
	testAndSet := func(l *lowerer, c call, u atomicUse) value {
		return l.convert(c.at, l.exchange(u, number(intType, 1)), boolType)
	}
	onByte := func(lower atomicLowering) atomicLowering {
		return func(l *lowerer, c call, u atomicUse) value {
			u.place.t = ucharType
			return lower(l, c, u)
		}
	}

	standard("load", 0, 1, load)
	standard("store", 1, 1, store)
	standard("exchange", 1, 1, exchange)
	standard("flag_test_and_set", 0, 1, onByte(testAndSet))
	standard("flag_clear", 0, 1, onByte(reset))
	for _, strength := range []string{"strong", "weak"} {
		standard("compare_exchange_"+strength, 2, 2, func(l *lowerer, c call, u atomicUse) value {
			return l.compareExchange(c, u, l.object(c.args[1]), l.value(c.args[2]), strength == "weak")
		})
	}
	fixed("atomic_init __c11_atomic_init", 1, lang.Plain, store)

	anySize("__atomic_load_n", 0, load)
	anySize("__atomic_store_n", 1, store)
	anySize("__atomic_exchange_n", 1, exchange)
	explicit("__atomic_test_and_set", 0, 1, onByte(testAndSet))
	explicit("__atomic_clear", 0, 1, onByte(reset))
	explicit("__atomic_load", 1, 1, func(l *lowerer, c call, u atomicUse) value {
		l.store(c.args[1], l.object(c.args[1]), l.atomicLoad(u))
		return nothing
	})
	explicit("__atomic_store", 1, 1, func(l *lowerer, c call, u atomicUse) value {
		l.atomicStore(u, l.load(c.args[1], l.object(c.args[1])))
		return nothing
	})
	explicit("__atomic_exchange", 2, 1, func(l *lowerer, c call, u atomicUse) value {
		l.store(c.args[2], l.object(c.args[2]), l.exchange(u, l.load(c.args[1], l.object(c.args[1]))))
		return nothing
	})
	explicit("__atomic_compare_exchange_n __atomic_compare_exchange", 3, 2, func(l *lowerer, c call, u atomicUse) value {
		expected, desired := l.object(c.args[1]), l.value(c.args[2])
		if !strings.HasSuffix(c.name, "_n") {
			desired = l.load(c.args[2], l.pointedTo(c.args[2], desired))
		}
		return l.compareExchange(c, u, expected, desired, !equals(l.number(c.args[3]), 0))
	})

	legacy("lock_test_and_set", 1, lang.Acquiring, "__atomic_exchange_n", "", exchange)
	legacy("lock_release", 0, lang.Releasing, "__atomic_store_n", ", 0", reset)
	for _, result := range []string{"bool", "val"} {
		legacy(result+"_compare_and_swap", 2, lang.SeqCst, "", "", func(l *lowerer, c call, u atomicUse) value {
			old, ok := l.compareAndSwap(u, l.value(c.args[1]), l.value(c.args[2]), false)
			if result == "bool" {
				return scalar(boolType, ok)
			}
			return old
		})
	}

	for name, combine := range map[string]lang.Operator{
		"add": lang.Add, "sub": lang.Sub, "and": lang.And, "or": lang.Or, "xor": lang.Xor, "nand": lang.Nand,
	} {
		standard("fetch_"+name, 1, 1, fetching(combine, true, false))
		anySize("__atomic_fetch_"+name, 1, fetching(combine, false, false))
		anySize("__atomic_"+name+"_fetch", 1, fetching(combine, false, true))
		legacy("fetch_and_"+name, 1, lang.SeqCst, "__atomic_fetch_"+name, "", fetching(combine, false, false))
		legacy(name+"_and_fetch", 1, lang.SeqCst, "__atomic_"+name+"_fetch", "", fetching(combine, false, true))
	}

	for name, operators := range map[string][2]lang.Operator{"min": {lang.Min, lang.UMin}, "max": {lang.Max, lang.UMax}} {
		byType := func(returnsNew bool) atomicLowering {
			return func(l *lowerer, c call, u atomicUse) value {
				if u.place.t.signed {
					return fetching(operators[0], false, returnsNew)(l, c, u)
				}
				return fetching(operators[1], false, returnsNew)(l, c, u)
			}
		}
		explicit("__atomic_fetch_"+name+" __c11_atomic_fetch_"+name, 1, 1, byType(false))
		explicit("__atomic_"+name+"_fetch", 1, 1, byType(true))
		legacy("fetch_and_"+name, 1, lang.SeqCst, "", "", fetching(operators[0], false, false))
		legacy("fetch_and_u"+name, 1, lang.SeqCst, "", "", fetching(operators[1], false, false))
	}

	define("atomic_thread_fence __atomic_thread_fence __c11_atomic_thread_fence", 1, func(l *lowerer, c call) value {
		l.threadFence(c, l.order(c.args[0]))
		return nothing
	})
	define("__sync_synchronize", 0, func(l *lowerer, c call) value {
		l.threadFence(c, lang.Const(int64(slices.Index(modeOfConstant[:], lang.SeqCst))))
		return nothing
	})
	for name, kinds := range map[string]lang.Kinds{
		"_mm_mfence __builtin_ia32_mfence": lang.AllKinds, "_mm_lfence __builtin_ia32_lfence": lang.LoadLoad, "_mm_sfence __builtin_ia32_sfence": lang.StoreStore,
		"_mm_pause __builtin_ia32_pause": 0,
	} {
		define(name, 0, func(l *lowerer, c call) value {
			l.writtenFence(c.at, kinds)
			return nothing
		})
	}
	define("atomic_signal_fence __atomic_signal_fence", 1, ignored(0))
	define("atomic_is_lock_free __atomic_is_lock_free __atomic_always_lock_free", anyNumber, ignored(1))
}

// fetching lowers an update. C counts a pointer's operand in elements, and GCC's builtins in bytes.
func fetching(combine lang.Operator, inElements, returnsNew bool) atomicLowering {
	return func(l *lowerer, c call, u atomicUse) value {
		t := u.place.t
		if isWide(t) && t.kind != recordKind {
			return l.fetchWide(c, u, combine, returnsNew)
		}
		operand := l.shared(c.at, l.number(c.args[1]))
		if !t.isScalar() {
			l.failf(c.at, "%s cannot be applied to %s", c.name, t)
		}
		if t.kind == pointerKind && inElements {
			operand = times(operand, l.stride(c.at, t))
		}
		if combine >= lang.Min && combine <= lang.UMax {
			operand = cut(operand, t.width())
		}
		result := l.fetch(u, combine, word{low: operand}).e
		if returnsNew {
			result = cut(lang.Binary(combine, result, operand), t.width())
		}
		return scalar(t, result)
	}
}

func (l *lowerer) fetchWide(c call, u atomicUse, combine lang.Operator, returnsNew bool) value {
	symbols := map[lang.Operator]string{lang.Add: "+", lang.Sub: "-", lang.And: "&", lang.Or: "|", lang.Xor: "^", lang.Nand: "&"}
	if symbols[combine] == "" {
		l.refusef(c.at, "%s is not supported on %s", c.name, u.place.t)
	}
	operand := l.convert(c.at, l.value(c.args[1]), u.place.t)
	operand.pieces = l.snapshots(c.at, operand.pieces)
	old, updated := l.updateByLoop(u, func(old value) value {
		result := l.arithmetic(c.at, symbols[combine], old, operand)
		if combine == lang.Nand {
			result = l.arithmetic(c.at, "^", result, number(intType, -1))
		}
		return result
	})
	if returnsNew {
		return updated
	}
	return old
}

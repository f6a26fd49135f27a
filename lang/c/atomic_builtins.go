package c

import (
	"strings"

	"fender/lang"
)

// atomic defines a function whose first argument points to the object, and whose last are orders.
func atomic(names string, operands, orders int, implied memoryOrder, lower func(*lowerer, call, atomicUse) value) {
	define(names, 1+operands+orders, func(l *lowerer, c call) value {
		return lower(l, c, atomicUse{at: c.at, place: l.object(c.args[0]), order: implied, orders: c.args[1+operands:]})
	})
}

// standard defines a function of stdatomic.h, and its _explicit form.
func standard(name string, operands, orders int, lower func(*lowerer, call, atomicUse) value) {
	atomic("atomic_"+name, operands, 0, seqCst, lower)
	atomic("atomic_"+name+"_explicit __c11_atomic_"+name, operands, orders, relaxed, lower)
}

// sync defines one of GCC's oldest builtins, which ignore any further arguments.
func sync(name string, operands int, order memoryOrder, lower func(*lowerer, call, atomicUse) value) {
	define("__sync_"+name, anyNumber, func(l *lowerer, c call) value {
		l.checkArguments(c, 1+operands, true)
		return lower(l, c, atomicUse{at: c.at, place: l.object(c.args[0]), order: order})
	})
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
	onByte := func(lower func(*lowerer, call, atomicUse) value) func(*lowerer, call, atomicUse) value {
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
	atomic("atomic_init __c11_atomic_init", 1, 0, relaxed, store)

	atomic("__atomic_load_n", 0, 1, relaxed, load)
	atomic("__atomic_store_n", 1, 1, relaxed, store)
	atomic("__atomic_exchange_n", 1, 1, relaxed, exchange)
	atomic("__atomic_test_and_set", 0, 1, relaxed, onByte(testAndSet))
	atomic("__atomic_clear", 0, 1, relaxed, onByte(reset))
	atomic("__atomic_load", 1, 1, relaxed, func(l *lowerer, c call, u atomicUse) value {
		l.store(c.args[1], l.object(c.args[1]), l.atomicLoad(u))
		return nothing
	})
	atomic("__atomic_store", 1, 1, relaxed, func(l *lowerer, c call, u atomicUse) value {
		l.atomicStore(u, l.load(c.args[1], l.object(c.args[1])))
		return nothing
	})
	atomic("__atomic_exchange", 2, 1, relaxed, func(l *lowerer, c call, u atomicUse) value {
		l.store(c.args[2], l.object(c.args[2]), l.exchange(u, l.load(c.args[1], l.object(c.args[1]))))
		return nothing
	})
	atomic("__atomic_compare_exchange_n __atomic_compare_exchange", 3, 2, relaxed, func(l *lowerer, c call, u atomicUse) value {
		expected, desired := l.object(c.args[1]), l.value(c.args[2])
		if !strings.HasSuffix(c.name, "_n") {
			desired = l.load(c.args[2], l.pointedTo(c.args[2], desired))
		}
		return l.compareExchange(c, u, expected, desired, !equals(l.number(c.args[3]), 0))
	})

	sync("lock_test_and_set", 1, acquire, exchange)
	sync("lock_release", 0, release, reset)
	for _, result := range []string{"bool", "val"} {
		sync(result+"_compare_and_swap", 2, seqCst, func(l *lowerer, c call, u atomicUse) value {
			old, ok := l.compareAndSwap(u, l.operandFor(u, l.value(c.args[1])), l.operandFor(u, l.value(c.args[2])), false)
			if result == "bool" {
				return scalar(boolType, ok)
			}
			return l.unpacked(c.at, u.place.t, old)
		})
	}

	for name, combine := range map[string]lang.Operator{
		"add": lang.Add, "sub": lang.Sub, "and": lang.And, "or": lang.Or, "xor": lang.Xor, "nand": lang.Nand,
	} {
		standard("fetch_"+name, 1, 1, fetching(combine, true, false))
		atomic("__atomic_fetch_"+name, 1, 1, relaxed, fetching(combine, false, false))
		atomic("__atomic_"+name+"_fetch", 1, 1, relaxed, fetching(combine, false, true))
		sync("fetch_and_"+name, 1, seqCst, fetching(combine, false, false))
		sync(name+"_and_fetch", 1, seqCst, fetching(combine, false, true))
	}

	define("atomic_thread_fence __atomic_thread_fence __c11_atomic_thread_fence", 1, func(l *lowerer, c call) value {
		l.eachOrder(atomicUse{at: c.at, orders: c.args}, func(u atomicUse) { l.writtenFence(c.at, l.mapping.fence(u.order)) })
		return nothing
	})
	for name, kinds := range map[string]lang.Kinds{
		"__sync_synchronize _mm_mfence": fullFence, "_mm_lfence": lang.LoadLoad, "_mm_sfence": lang.StoreStore,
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
func fetching(combine lang.Operator, inElements, returnsNew bool) func(*lowerer, call, atomicUse) value {
	return func(l *lowerer, c call, u atomicUse) value {
		t, operand := u.place.t, l.shared(c.at, l.number(c.args[1]))
		if !t.isScalar() {
			l.failf(c.at, "%s cannot be applied to %s", c.name, t)
		}
		if t.kind == pointerKind && inElements {
			operand = times(operand, l.stride(c.at, t))
		}
		result := l.fetch(u, combine, operand)
		if returnsNew {
			result = cut(lang.Binary(combine, result, operand), t.width())
		}
		return scalar(t, result)
	}
}

package c

import (
	"fmt"
	"strings"

	"fender/lang"
)

// These are the calls of harnesses written for GenMC, Nidhugg, Dartagnan and SV-COMP.
func init() {
	define("__VERIFIER_assume __CPROVER_assume __builtin_assume", 1, func(l *lowerer, c call) value {
		l.assume(c, l.test(c.args[0]))
		return nothing
	})
	// Loops need no bounds and no marks here.
	define(`__VERIFIER_loop_begin __VERIFIER_loop_bound __VERIFIER_spin_start __VERIFIER_spin_end __VERIFIER_make_cb
		__VERIFIER_make_inline __VERIFIER_method_begin __VERIFIER_method_end __VERIFIER_annotate_begin __VERIFIER_annotate_end`, anyNumber, ignored(0))
	define("__VERIFIER_atomic_begin", 0, (*lowerer).beginAtomic)
	define("__VERIFIER_atomic_end", 0, (*lowerer).endAtomic)
	define("__VERIFIER_tid", 0, func(*lowerer, call) value { return scalar(intType, plus(self, -1)) })
	define("__VERIFIER_spawn __VERIFIER_spawn_symmetric", anyNumber, func(l *lowerer, c call) value {
		l.checkArguments(c, 2, true)
		return l.spawn(c, c.args[0], c.args[1])
	})
	define("__VERIFIER_join __VERIFIER_join_symmetric", 1, func(l *lowerer, c call) value {
		thread := l.number(c.args[0])
		l.join(c, thread)
		return l.resultOf(c, thread)
	})

	fixed("__VERIFIER_racy_read", 0, lang.Relaxed, func(l *lowerer, _ call, u atomicUse) value { return l.atomicLoad(u) })
	fixed("__VERIFIER_racy_write", 1, lang.Relaxed, func(l *lowerer, c call, u atomicUse) value {
		l.atomicStore(u, l.value(c.args[1]))
		return nothing
	})

	// GenMC's hazard pointers have nothing to guard if what is retired is never freed.
	define("__VERIFIER_hp_alloc", 0, func(l *lowerer, c call) value {
		return addressOf(l.hidden(c.at, "(hazard pointer)", voidPointer, true))
	})
	define("__VERIFIER_hp_protect", 2, func(l *lowerer, c call) value {
		l.evaluate(c.args[:1])
		return l.atomicLoad(atomicUse{at: c.at, place: l.object(c.args[1]), mode: lang.Acquiring})
	})
	define("__VERIFIER_hp_clear __VERIFIER_hp_free", 1, ignored(0))
	define("__VERIFIER_hp_retire", 1, func(l *lowerer, c call) value {
		l.addCaveat("What __VERIFIER_hp_retire is given is never freed, so a missing hazard pointer is not found.")
		return ignored(0)(l, c)
	})

	define("__VERIFIER_nondet_bool __VERIFIER_nondet__Bool", 0, func(l *lowerer, c call) value { return scalar(boolType, l.choose(c.at, 0, 1)) })
	define("__VERIFIER_nondet_uchar", 0, func(l *lowerer, c call) value { return scalar(ucharType, l.choose(c.at, 0, 255)) })
	define("__VERIFIER_nondet_char", 0, func(l *lowerer, c call) value {
		return scalar(l.charType(), cut(l.choose(c.at, 0, 255), l.charType().width()))
	})
	for name, t := range map[string]*ctype{
		"short": integer("short", 2, true), "ushort": integer("unsigned short", 2, false), "int": intType,
		"uint": uintType, "unsigned": uintType, "unsigned_int": uintType, "u32": uintType, "long": longType,
		"ulong": ulongType, "size_t": ulongType, "longlong": longLongType, "ulonglong": ulongLongType,
	} {
		define("__VERIFIER_nondet_"+name, 0, func(l *lowerer, c call) value { return l.someValues(c, t, t.signed) })
	}
	define("rand", 0, func(l *lowerer, c call) value { return l.someValues(c, intType, false) })
	define("srand", 1, func(*lowerer, call) value { return nothing })
}

// someValues stands for any value of a type that is too wide to try in full, and says so.
func (l *lowerer) someValues(c call, t *ctype, mayBeNegative bool) value {
	if l.isStatic {
		return scalar(t, l.anyValue(c.at))
	}
	low, high := l.fileScope.names["__fender_nondet_min"].constant.Value, l.fileScope.names["__fender_nondet_max"].constant.Value
	if !mayBeNegative {
		low = max(low, 0)
	}
	if low > high || uint64(high-low) >= lang.MaxChoices {
		l.failf(c.at, "FENDER_NONDET_MIN to FENDER_NONDET_MAX must be from 1 to %d values", lang.MaxChoices)
	}
	l.addCaveat(fmt.Sprintf("%s is tried only with the values from %d to %d (-D FENDER_NONDET_MIN=N, -D FENDER_NONDET_MAX=N).", c.name, low, high))
	return scalar(t, cut(l.choose(c.at, low, high), t.width()))
}

func isAtomicSection(function string) bool { return strings.HasPrefix(function, "__VERIFIER_atomic_") }

// beginAtomic keeps out other atomic sections, by a lock. Code outside them still runs, so the
// program has at least the runs that its author meant.
func (l *lowerer) beginAtomic(c call) value {
	l.emit(c.at, lang.Instr{Op: lang.Fence, Mode: lang.SeqCst})
	l.lock(c.at, l.hidden(c.at, "(atomic section)", intType, false))
	return nothing
}

func (l *lowerer) endAtomic(c call) value {
	l.unlock(c.at, l.hidden(c.at, "(atomic section)", intType, false))
	l.emit(c.at, lang.Instr{Op: lang.Fence, Mode: lang.SeqCst})
	return nothing
}

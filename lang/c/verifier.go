package c

import (
	"strings"

	"fender/lang"
)

// These are the calls of harnesses for GenMC, Nidhugg, Dartagnan and SV-COMP that need to know C's
// types or conditions. The runtime has the others.
func init() {
	define("__VERIFIER_assume __CPROVER_assume __builtin_assume", 1, func(l *lowerer, c call) value {
		l.emit(c.at, lang.Instr{Op: lang.Assume, A: l.test(c.args[0]), Text: l.spell(c.at)})
		return nothing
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
}

func isAtomicSection(function string) bool { return strings.HasPrefix(function, "__VERIFIER_atomic_") }

package runtime

import "fender/lang"

// These are the calls of harnesses written for GenMC, Nidhugg, Dartagnan and SV-COMP.
func init() {
	define("__VERIFIER_assume __CPROVER_assume", "x void", func(c *call) *lang.Expr {
		c.assume(c.arg(0))
		return nil
	})
	define("__VERIFIER_assert", "x void", func(c *call) *lang.Expr {
		c.emit(lang.Instr{Op: lang.Assert, A: c.arg(0), Text: c.in.Text})
		return nil
	})
	// Loops need no bounds and no marks here.
	define(`__VERIFIER_loop_begin __VERIFIER_loop_bound __VERIFIER_spin_start __VERIFIER_spin_end __VERIFIER_make_cb
		__VERIFIER_make_inline __VERIFIER_method_begin __VERIFIER_method_end __VERIFIER_annotate_begin __VERIFIER_annotate_end`, ". int", nothing)

	// An atomic section keeps out other such sections, by a lock. Code outside them still runs, so the
	// program has at least the runs that its author meant.
	define("__VERIFIER_atomic_begin", " void", func(c *call) *lang.Expr {
		c.fullFence()
		c.lock(c.shared("(atomic section)", 1))
		return nil
	})
	define("__VERIFIER_atomic_end", " void", func(c *call) *lang.Expr {
		c.unlock(c.shared("(atomic section)", 1))
		c.fullFence()
		return nil
	})
}

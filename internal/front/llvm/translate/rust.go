package translate

import (
	"strings"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// This file has the stand-ins for the parts of Rust's library that would cost too much to run.

// settled are variables of Rust's library that hold one value in every run that is checked, or that
// cache what nothing here depends on. They are known by a part of their mangled name.
var settled = map[string]int64{
	"11main_thread4MAIN": 0, "18GLOBAL_PANIC_COUNT": 0, "19OUTPUT_CAPTURE_USED": 0, "14min_stack_size5DLSYM": 0,
	"spawn_unchecked03MIN": 1 << 21,
}

// settledValue returns what a variable always holds, if that is known. Without it, every thread would
// carry code for panics and for the environment.
func settledValue(name string) (value int64, isSettled bool) {
	for suffix, value := range settled {
		if strings.Contains(name, "_3std") && strings.Contains(name, suffix) {
			return value, true
		}
	}
	return 0, name == "__libc_single_threaded" || name == "__rustc_debug_gdb_scripts_section__"
}

// rustStandIn covers Rust's library, all of which has bodies.
func (t *translator) rustStandIn(s *ir.Symbol) standIn {
	if !strings.HasPrefix(s.Name, "_R") && !strings.HasPrefix(s.Name, "_ZN") && !strings.HasPrefix(s.Name, "__rdl_") {
		return nil
	}
	name := strings.TrimPrefix(t.Name(s), "__rustc::")
	if owner, method, isMethod := strings.Cut(strings.TrimPrefix(name, "<"), ">::"); isMethod { // as the older mangling has it
		name = owner + "::" + method
	}
	if Header(s).NoReturn && (strings.HasPrefix(name, "core::panicking::") || strings.HasPrefix(name, "std::panicking::")) {
		return violates("")
	}
	switch name {
	case "alloc::alloc::handle_alloc_error", "std::process::abort":
		return violates("")
	case "std::sys::pal::unix::stack_overflow::imp::make_handler", "std::sys::pal::unix::stack_overflow::imp::drop_handler",
		"std::sys::pal::unix::stack_overflow::Handler as core::ops::drop::Drop::drop":
		return gives(0)
	case "std::sys::thread_local::guard::key::enable": // it would only free the thread's handle
		return gives(0)
	case "std::sync::mpmc::utils::Backoff::spin_light", "std::sync::mpmc::utils::Backoff::spin_heavy":
		return gives(0) // they count their turns, so a channel's loops would never come back to a state
	case "std::sys::thread::unix::cgroups::quota", "std::sys::pal::unix::thread::cgroups::quota":
		return gives(-1) // none
	case "__rdl_alloc":
		return allocates
	case "__rdl_dealloc":
		return calls("free", 1)
	case "__rdl_alloc_zeroed":
		return func(t *translator, c *call) *ssa.Value { return t.library("calloc", ssa.Number(1), c.arg(0)) }
	case "__rdl_realloc":
		return reallocates
	case "std::process::exit":
		return calls("exit", 1)
	case "std::rt::lang_start_internal":
		return startsMain
	case "std::io::stdio::_print", "std::io::stdio::_eprint":
		return prints
	}
	return t.lockStandIn(name)
}

// lockStandIn gives Mutex and Condvar their documented meaning, in far fewer steps than their own code
// takes. A mutex is then only ever 0 or 1, which the copies that the library has inlined agree with.
func (t *translator) lockStandIn(name string) standIn {
	switch name {
	case "std::sys::sync::mutex::futex::Mutex::lock", "std::sys::sync::mutex::futex::Mutex::lock_contended":
		return calls("pthread_spin_lock", 1)
	case "std::sys::sync::mutex::futex::Mutex::unlock":
		return calls("pthread_spin_unlock", 1)
	}
	// A scope that polls for its threads has fewer states than one that sleeps.
	if strings.HasSuffix(name, "::park") && strings.HasPrefix(t.Name(t.symbol), "std::thread::scoped::scope") {
		return gives(0)
	}
	if strings.Contains(t.symbol.Name, "7barrier") { // it has inlined some of its Condvar, so it must keep the rest
		return nil
	}
	switch name {
	case "std::sys::sync::condvar::futex::Condvar::wait":
		return calls("__fender_word_wait", 2)
	case "std::sys::sync::condvar::futex::Condvar::wait_timeout":
		return calls("__fender_word_timed_wait", 2)
	case "std::sync::poison::condvar::Condvar::notify_one", "std::sync::condvar::Condvar::notify_one":
		return calls("__fender_word_signal", 1)
	case "std::sync::poison::condvar::Condvar::notify_all", "std::sync::condvar::Condvar::notify_all":
		return calls("__fender_word_broadcast", 1)
	}
	return nil
}

func reallocates(t *translator, c *call) *ssa.Value {
	old, oldSize, size := c.arg(0), c.arg(1), c.arg(3)
	fresh := t.library("malloc", size)
	t.Do(ssa.Move, nil, fresh, old, t.Binary(lang.UMin, oldSize, size))
	t.library("free", old)
	return fresh
}

// startsMain calls a &dyn Fn, without setting up signals and the guard of the stack.
func startsMain(t *translator, c *call) *ssa.Value {
	const callSlot = 5 * 8 // after drop, size, align, call_once and call_mut
	return t.Do(ssa.Call, nil, t.Do(ssa.Load, loadWord, t.At(c.arg(1), callSlot)), c.arg(0))
}

// prints formats its arguments, which reads them, and drops the text.
func prints(t *translator, c *call) *ssa.Value {
	for _, s := range t.module.Symbols {
		if strings.Contains(s.Name, "4core3fmt5write") && t.Name(s) == "core::fmt::write" {
			sink := t.support("__fender_sink")
			t.Do(ssa.Call, nil, append([]*ssa.Value{{Op: ssa.Address, Symbol: s}, sink, sink}, c.words...)...)
			return nil
		}
	}
	refuse("printing needs core::fmt::write, which the module lacks")
	return nil
}

// isInRustLibrary reports whether the function that is being translated is a part of Rust's std.
func (t *translator) isInRustLibrary() bool {
	name := strings.TrimPrefix(t.Name(t.symbol), "<")
	return strings.HasPrefix(name, "std::") && t.module.Lookup("rust_eh_personality") != nil
}

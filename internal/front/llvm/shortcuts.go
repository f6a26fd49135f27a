package llvm

import (
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/front/llvm/debug"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// This file simplifies steps inside the libraries' threads and locks, in ways that a program cannot
// tell. They are known by their debug information, since the library has inlined many of them.

var threadLibrary = lazy.Regexp(`std/src/(sys/(pal/unix/)?)?thread|/bits/std_thread\.h$`)

// startsThread reports whether an allocation is for a library's record of a thread. That gets an address
// of its own, and never one that was freed.
func (l *lowerer) startsThread(frames []*ir.Node) bool {
	for _, location := range frames {
		if l.IsUsers(location) {
			break
		}
		if threadLibrary().MatchString(debug.Path(location.Child("scope"))) {
			return true
		}
	}
	return false
}

var handleCounter = lazy.Regexp(`^(clone|drop)<std::thread::(thread::Inner|Inner|scoped::ScopeData)[,>]`)

// countsHandle reports whether an update counts the references to Rust's own record of a thread or a
// scope. Those are left uncounted, and so are never freed.
func countsHandle(frames []*ir.Node) bool {
	for _, location := range frames {
		if function := debug.Function(location); strings.HasSuffix(debug.Path(function), "alloc/src/sync.rs") {
			return handleCounter().MatchString(function.Text("name"))
		}
	}
	return false
}

// wakesScope reports whether an update unparks the thread that waits for a scope. That one polls.
func wakesScope(frames []*ir.Node) bool {
	isIn := func(name string) bool {
		return slices.ContainsFunc(frames, func(location *ir.Node) bool { return debug.Function(location).Text("name") == name })
	}
	return isIn("unpark") && isIn("decrement_num_running_threads")
}

// isInMutex reports whether an access is that of a method of the lock inside Rust's Mutex.
func isInMutex(frames []*ir.Node, method string) bool {
	return slices.ContainsFunc(frames, func(location *ir.Node) bool {
		function := debug.Function(location)
		return function.Text("name") == method && strings.HasSuffix(debug.Path(function), "std/src/sys/sync/mutex/futex.rs")
	})
}

// retries reports whether a weak compare-and-swap is in one of the loops of Rust's library, where a
// failure for no reason changes nothing.
func retries(frames []*ir.Node) bool {
	for _, location := range frames {
		if path := debug.Path(location.Child("scope")); !strings.HasSuffix(path, "core/src/sync/atomic.rs") {
			return strings.Contains(path, "library/std/src/") || strings.Contains(path, "library/alloc/src/")
		}
	}
	return false
}

// spareLibrary returns an access, or a cheaper instruction that does as well.
func (e *emitter) spareLibrary(in lang.Instr) lang.Instr {
	switch frames := e.at.frames; {
	case in.Op == lang.Fetch && (countsHandle(frames) || wakesScope(frames)):
		return lang.Instr{Op: lang.Assign, Dst: in.Dst, A: lang.Const(2)} // not the last reference, and not parked
	case in.Op == lang.Cas && isInMutex(frames, "lock"): // as package translate has it, where it is not inlined
		in.Blocks, in.Duty = true, lang.Locks
	case in.Op == lang.Fetch && isInMutex(frames, "unlock"):
		e.add(lang.Instr{Op: lang.Store, Mode: in.Mode, Place: in.Place, A: in.A, Duty: lang.Unlocks})
		return lang.Instr{Op: lang.Assign, Dst: in.Dst, A: lang.Const(1)}
	case in.Weak && retries(frames):
		succeeded := in.Succeeded
		in.Weak, in.Succeeded = false, 0
		e.add(in)
		return lang.Instr{Op: lang.Assign, Dst: succeeded, A: in.FoundExpected()}
	}
	return in
}

package translate

import (
	"regexp"
	"strings"

	"github.com/ianlancetaylor/demangle"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// This file has the stand-ins for what the runtime lacks, or what would cost too much to run.

// Name returns a symbol's name as the source spells it, with no parameters.
func (p *Program) Name(s *ir.Symbol) string {
	name, isKnown := p.names[s]
	if !isKnown {
		const longest = 10 // as a power of two
		name = s.Name
		if len(name) < 1<<(longest+2) {
			name = demangle.Filter(name, demangle.NoParams, demangle.NoTemplateParams, demangle.MaxLength(longest))
		}
		name = source.Printable(name)
		p.names[s] = name
	}
	return name
}

// emptyVariables belong to a library, and serve only as arguments or hold 0.
var emptyVariables = map[string]bool{
	"std::cout": true, "std::cerr": true, "std::clog": true, "stdout": true, "stderr": true, "environ": true,
	"__dso_handle": true, "__libc_single_threaded": true, "std::nothrow": true,
}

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

func gives(n int64) standIn { return func(*translator, *call) *ssa.Value { return ssa.Number(n) } }

func givesArgument(index int) standIn {
	return func(_ *translator, c *call) *ssa.Value { return c.arg(index) }
}

func violates(text string) standIn {
	return func(t *translator, _ *call) *ssa.Value {
		t.violate(text)
		return nil
	}
}

func allocates(t *translator, c *call) *ssa.Value {
	v := t.library("malloc", c.arg(0))
	v.Instr.Shape = t.host.Shape(t.module.Node(c.Allocates))
	return v
}

func frees(t *translator, c *call) *ssa.Value { return t.library("free", c.arg(0)) }

// systemStandIn covers the C library.
func systemStandIn(name string) standIn {
	switch name {
	case "getenv", "dlsym", "pthread_setname_np", "prctl", "sigaltstack", "getauxval":
		return gives(0)
	case "write":
		return givesArgument(2)
	case "getrandom":
		return func(t *translator, c *call) *ssa.Value {
			t.Do(ssa.Fill, nil, c.arg(0), ssa.Number(0), c.arg(1))
			return c.arg(1)
		}
	case "__assert_fail":
		return func(t *translator, c *call) *ssa.Value {
			t.violate("assert(" + source.Printable(t.text(c.arg(0))) + ")")
			return nil
		}
	case "__cxa_pure_virtual", "__cxa_deleted_virtual":
		return violates("the virtual function has a body")
	case "__fender_raise":
		return func(_ *translator, c *call) *ssa.Value {
			c.thrown = c.arg(0)
			return nil
		}
	}
	return nil
}

// output matches what writes to a stream, and returns the stream.
var output = regexp.MustCompile(`^std::(operator<<|endl|flush|__ostream_insert|(basic_)?ostream::(operator<<|put|write|flush|_M_insert))$`)

// cppStandIn covers what libstdc++ does not have in its headers. The rest of that is in support.cpp.
func cppStandIn(name string) standIn {
	switch {
	case name == "operator new", name == "operator new[]":
		return allocates
	case name == "operator delete", name == "operator delete[]":
		return frees
	case name == "std::terminate":
		return violates("std::terminate() is not called")
	case name == "std::__glibcxx_assert_fail":
		return violates("")
	case strings.HasPrefix(name, "std::ios_base::Init::"), name == "std::ios_base::sync_with_stdio",
		name == "std::allocator::allocator", name == "std::allocator::~allocator":
		return gives(0)
	case output.MatchString(name):
		return givesArgument(0)
	}
	return nil
}

// throwStandIn makes a throw a violation, if nothing could catch it.
func (t *translator) throwStandIn(s *ir.Symbol) standIn {
	throws := s.Name == "__cxa_throw" || s.Name == "__cxa_rethrow" ||
		strings.HasPrefix(s.Name, "_ZSt") && strings.HasPrefix(t.Name(s), "std::__throw_") && !s.Mentions("linkonce")
	switch {
	case throws && !t.Unwinds:
		return violates("")
	case throws && !Header(s).IsDefined:
		return func(t *translator, _ *call) *ssa.Value {
			refuse("the exception of %s is not supported", t.Name(s))
			return nil
		}
	}
	return nil
}

// rustStandIn covers Rust's library, all of which has bodies.
func (t *translator) rustStandIn(s *ir.Symbol) standIn {
	if !strings.HasPrefix(s.Name, "_R") && !strings.HasPrefix(s.Name, "_ZN") && !strings.HasPrefix(s.Name, "__rdl_") {
		return nil
	}
	name := strings.TrimPrefix(t.Name(s), "__rustc::")
	if Header(s).NoReturn && (strings.HasPrefix(name, "core::panicking::") || strings.HasPrefix(name, "std::panicking::")) {
		return violates("")
	}
	switch name {
	case "alloc::alloc::handle_alloc_error", "std::process::abort":
		return violates("")
	case "std::sys::pal::unix::stack_overflow::imp::make_handler", "std::sys::pal::unix::stack_overflow::imp::drop_handler",
		"<std::sys::pal::unix::stack_overflow::Handler as core::ops::drop::Drop>::drop":
		return gives(0)
	case "__rdl_alloc":
		return allocates
	case "__rdl_dealloc":
		return frees
	case "__rdl_alloc_zeroed":
		return func(t *translator, c *call) *ssa.Value { return t.library("calloc", ssa.Number(1), c.arg(0)) }
	case "__rdl_realloc":
		return reallocates
	case "std::process::exit":
		return func(t *translator, c *call) *ssa.Value { return t.library("exit", c.arg(0)) }
	case "std::rt::lang_start_internal":
		return startsMain
	case "std::io::stdio::_print", "std::io::stdio::_eprint":
		return prints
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

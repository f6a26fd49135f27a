package translate

import (
	"strings"

	"github.com/ianlancetaylor/demangle"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// This file has the stand-ins for what the runtime lacks of the C and C++ libraries.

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

// calls stands for a function of the runtime that takes the same first arguments.
func calls(name string, args int) standIn {
	return func(t *translator, c *call) *ssa.Value { return t.library(name, c.words[:min(args, len(c.words))]...) }
}

func allocates(t *translator, c *call) *ssa.Value {
	v := t.library("malloc", c.arg(0))
	v.Instr.Shape = t.host.Shape(t.module.Node(c.Allocates))
	return v
}

// systemStandIn covers the C library.
func systemStandIn(name string) standIn {
	switch name {
	case "getenv", "dlsym", "pthread_setname_np", "prctl", "sigaltstack", "getauxval":
		return gives(0)
	case "sched_getaffinity":
		return gives(-1)
	case "sysconf":
		const pageSize, processors = 30, 2
		return func(t *translator, c *call) *ssa.Value {
			return t.Select(t.With(lang.Eq, c.arg(0), pageSize), ssa.Number(4096), ssa.Number(processors))
		}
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
var output = lazy.Regexp(`^std::(operator<<|endl|flush|__ostream_insert|(basic_)?ostream::(operator<<|put|write|flush|_M_insert))$`)

// cppStandIn covers what libstdc++ does not have in its headers. The rest of that is in support/library.cpp.
func cppStandIn(name string) standIn {
	switch {
	case name == "operator new", name == "operator new[]":
		return allocates
	case name == "operator delete", name == "operator delete[]":
		return calls("free", 1)
	case name == "std::terminate":
		return violates("std::terminate() is not called")
	case name == "std::__glibcxx_assert_fail":
		return violates("")
	case strings.HasPrefix(name, "std::ios_base::Init::"), name == "std::ios_base::sync_with_stdio", strings.HasPrefix(name, "std::uncaught_exception"),
		name == "std::allocator::allocator", name == "std::allocator::~allocator":
		return gives(0)
	case output().MatchString(name):
		return givesArgument(0)
	}
	return nil
}

// headerStandIn replaces functions that libstdc++ has in its headers.
func headerStandIn(name string) standIn {
	switch strings.TrimPrefix(name, "std::__detail::") {
	// Notifying always wakes, as the standard promises. The library counts the waiters to save a system
	// call, and its version 12 reads that count too early after a store that only releases.
	case "__waiter_pool_base::_M_waiting":
		return gives(1)
	case "__waiter_pool_base::_M_enter_wait", "__waiter_pool_base::_M_leave_wait":
		return gives(0)
	case "_Prime_rehash_policy::_M_bkt_for_elements": // it divides floats
		return givesArgument(1)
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

package llvm

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/front/compiler"
)

// These turn a result into a number. An option or a result that has no value gives -1.
const (
	cppResults = `template <class F> static long __fender_result(F f) { if constexpr (__is_same(decltype(f()), void)) { f(); return 0; }` +
		` else { auto r = f(); if constexpr (__is_class(decltype(r))) return r ? (long)*r : -1; else return (long)r; } }`
	cResults = `#define __fender_result(e) __builtin_choose_expr(__builtin_types_compatible_p(__typeof__(e), void), ((e), 0),` +
		` (long)__builtin_choose_expr(__builtin_types_compatible_p(__typeof__(e), void), 0, (e)))`
	rustResults = `#[allow(warnings)] trait FenderResult: Sized { const VOID: bool = false; fn word(self) -> i64;` +
		` fn is_void(_: impl FnOnce() -> Self) -> bool { Self::VOID } }` +
		` impl FenderResult for () { const VOID: bool = true; fn word(self) -> i64 { 0 } }` +
		` impl<T: FenderResult> FenderResult for Option<T> { fn word(self) -> i64 { self.map_or(-1, T::word) } }` +
		` impl<T: FenderResult, E> FenderResult for core::result::Result<T, E> { fn word(self) -> i64 { self.ok().word() } }` +
		` macro_rules! fender_results { ($($t:ty)*) => { $(impl FenderResult for $t { fn word(self) -> i64 { self as i64 } })* } }` +
		` fender_results!(bool char u8 i8 u16 i16 u32 i32 u64 i64 usize isize);`
)

// addsMain reports whether rustc needs a main that the user has not written.
func (l *lowerer) addsMain() bool {
	return l.isRust && !l.editor.DefinesMain(l.main) && (len(l.pragmas) > 0 || !strings.Contains(l.main.Text, "main"))
}

// pragmaCode is what follows the main file: a line for all the pragmas, and then one for each.
func (l *lowerer) pragmaCode() string {
	lines := []string{"", ""}
	switch {
	case len(l.pragmas) == 0:
	case l.isRust:
		lines[1] = rustResults
	case l.config.Language == "c":
		lines[1] = cResults
	default:
		lines[1] = cppResults
	}
	if l.addsMain() {
		lines[1] += " fn main() {}"
	}
	for _, p := range l.pragmas {
		lines = append(lines, l.functionsOf(p))
	}
	return strings.Join(lines, "\n")
}

func (l *lowerer) pragmaOnLine(line int) *numbered {
	if len(l.pragmas) == 0 || line < l.main.Lines() {
		return nil
	}
	index := line - (l.main.At(len(l.main.Text)).Line() + 1)
	if index < 0 {
		return nil
	}
	return &l.pragmas[min(max(index-1, 0), len(l.pragmas)-1)]
}

func (p numbered) name(part string) string {
	return fmt.Sprintf("__fender_pragma%d%s", p.index, part)
}

// functionsOf writes a function that evaluates a pragma, one for each end of a range, and one
// that says whether an operation returns nothing.
func (l *lowerer) functionsOf(p numbered) string {
	switch p.Word {
	case "client":
		return ""
	case "init", "always", "final":
		return l.function(p.name(""), nil, p.Text)
	}
	var code, cast string
	for i, arg := range p.Args {
		if low, high, isRange := arg.Range(); isRange {
			code += l.function(p.name(fmt.Sprint("low", i)), nil, low) + l.function(p.name(fmt.Sprint("high", i)), nil, high)
		}
	}
	if l.isRust {
		cast = " as _"
	}
	call, params := p.Call(cast)
	isVoid := "__is_same(decltype(" + call + "), void)"
	if l.isRust {
		isVoid = "FenderResult::is_void(|| " + call + ")"
	} else if l.config.Language == "c" {
		isVoid = "__builtin_types_compatible_p(__typeof__(" + call + "), void)"
	}
	return code + l.function(p.name(""), params, call) + l.function(p.name("void"), params, isVoid)
}

func (l *lowerer) function(name string, params []string, expression string) string {
	var list []string
	for _, param := range params {
		if l.isRust {
			list = append(list, param+": i64")
		} else {
			list = append(list, "long "+param)
		}
	}
	switch typed := strings.Join(list, ", "); {
	case l.isRust: // the static keeps the function in the module
		return fmt.Sprintf(`#[allow(warnings)] #[unsafe(no_mangle)] fn %s(%s) -> i64 { FenderResult::word(unsafe { %s }) } `+
			`#[allow(warnings)] #[used] static %[1]s_used: fn(%[2]s) -> i64 = %[1]s; `, name, typed, expression)
	case l.config.Language == "c":
		return fmt.Sprintf(`long %s(%s) { return __fender_result((%s)); } `, name, typed, expression)
	default:
		return fmt.Sprintf(`extern "C" long %s(%s) { return __fender_result([&] { return (%s); }); } `, name, typed, expression)
	}
}

var errorLine = lazy.Regexp(`([^\s:]+):(\d+):\d+`)

// blamePragma points at the pragma whose code a compiler has rejected, if it has.
func (l *lowerer) blamePragma(err error) error {
	failure, isCompilers := errors.AsType[*compiler.Error](err)
	if !isCompilers {
		return err
	}
	for _, match := range errorLine().FindAllStringSubmatch(failure.Output, -1) {
		line, _ := strconv.Atoi(match[2])
		isMain := strings.HasSuffix(compiler.Absolute(l.main.Name), strings.TrimLeft(match[1], "./"))
		if p := l.pragmaOnLine(line); p != nil && isMain {
			return fmt.Errorf("%w\n%w", p.At.Errorf("this does not compile"), err)
		}
	}
	return err
}

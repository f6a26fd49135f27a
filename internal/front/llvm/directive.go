package llvm

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/compiler"
)

// A directive is a comment such as "// fender op p = push(fresh)". Its expressions are in the file's
// own language. Each directive becomes one line of functions, which is compiled after the file.
type directive struct {
	at    source.Pos
	index int
	word  string
	text  string // what follows the word

	letter       rune
	callee, role string
	args         []string
}

var (
	directiveSyntax = lazy.Regexp(`^\s*(?:#pragma\s+)?fender:?\s+(op|client|init|always|final)\b\s*(.*?)[\s;]*$`)
	pragmaSyntax    = lazy.Regexp(`(?m)^[ \t]*#[ \t]*pragma[ \t]+(fender\b.*?)[ \t]*(?://.*|/\*.*)?$`)
	operationSyntax = lazy.Regexp(`^(\pL)\s*=\s*(.+\))\s*(?:by\s+(\S+))?$`)
)

func (l *lowerer) readDirectives() error {
	if l.isText {
		return nil
	}
	texts, places := l.editor.Comments(l.main)
	for _, match := range pragmaSyntax().FindAllStringSubmatchIndex(l.main.Text, -1) {
		texts, places = append(texts, l.main.Text[match[2]:match[3]]), append(places, l.main.At(match[0]))
	}
	for i, text := range texts {
		parts := directiveSyntax().FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		d := directive{at: places[i], index: len(l.directives), word: parts[1], text: parts[2]}
		if d.text == "" {
			return d.at.Errorf("fender %s needs something after it", d.word)
		}
		if d.word == "op" && !d.parseOperation() {
			return d.at.Errorf("an operation is written like this: // fender op p = stack.push(fresh)")
		}
		l.directives = append(l.directives, d)
	}
	return nil
}

// parseOperation splits the call at the brackets that end it.
func (d *directive) parseOperation() bool {
	parts := operationSyntax().FindStringSubmatch(d.text)
	if parts == nil {
		return false
	}
	d.letter, _ = utf8.DecodeRuneInString(parts[1])
	call, depth := parts[2], 0
	d.role = parts[3]
	for i, end := len(call)-1, len(call)-1; i > 0; i-- {
		switch call[i] {
		case ')', ']', '}':
			depth++
		case '(', '[', '{':
			depth--
		}
		if depth == 0 || depth == 1 && call[i] == ',' {
			if arg := strings.TrimSpace(call[i+1 : end]); arg != "" {
				d.args = slices.Insert(d.args, 0, arg)
			}
			end = i
		}
		if depth == 0 {
			d.callee = strings.TrimSpace(call[:i])
			return true
		}
	}
	return false
}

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
	return l.isRust && !l.editor.DefinesMain(l.main) && (len(l.directives) > 0 || !strings.Contains(l.main.Text, "main"))
}

// directiveCode is what follows the main file: a line for all the directives, and then one for each.
func (l *lowerer) directiveCode() string {
	lines := []string{"", ""}
	switch {
	case len(l.directives) == 0:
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
	for _, d := range l.directives {
		lines = append(lines, l.functionsOf(d))
	}
	return strings.Join(lines, "\n")
}

func (l *lowerer) directiveOnLine(line int) *directive {
	if len(l.directives) == 0 || line < l.main.Lines() {
		return nil
	}
	index := line - (l.main.At(len(l.main.Text)).Line() + 1)
	if index < 0 {
		return nil
	}
	return &l.directives[min(max(index-1, 0), len(l.directives)-1)]
}

func (d directive) name(part string) string {
	return fmt.Sprintf("__fender_directive%d%s", d.index, part)
}

// functionsOf writes a function that evaluates a directive, one for each end of a range, and one
// that says whether an operation returns nothing.
func (l *lowerer) functionsOf(d directive) string {
	switch d.word {
	case "client":
		return ""
	case "init", "always", "final":
		return l.function(d.name(""), nil, d.text)
	}
	var code string
	var params []string
	args := slices.Clone(d.args)
	for i, arg := range args {
		low, high, isRange := strings.Cut(arg, "..")
		if isRange {
			code += l.function(d.name(fmt.Sprint("low", i)), nil, low) + l.function(d.name(fmt.Sprint("high", i)), nil, strings.TrimPrefix(high, "="))
		}
		if isRange || arg == "fresh" {
			args[i] = fmt.Sprint("fender_argument", i)
			params = append(params, args[i])
			if l.isRust {
				args[i] += " as _"
			}
		}
	}
	call := d.callee + "(" + strings.Join(args, ", ") + ")"
	isVoid := "__is_same(decltype(" + call + "), void)"
	if l.isRust {
		isVoid = "FenderResult::is_void(|| " + call + ")"
	} else if l.config.Language == "c" {
		isVoid = "__builtin_types_compatible_p(__typeof__(" + call + "), void)"
	}
	return code + l.function(d.name(""), params, call) + l.function(d.name("void"), params, isVoid)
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

// blameDirective points at the directive whose code a compiler has rejected, if it has.
func (l *lowerer) blameDirective(err error) error {
	failure, isCompilers := errors.AsType[*compiler.Error](err)
	if !isCompilers {
		return err
	}
	for _, match := range errorLine().FindAllStringSubmatch(failure.Output, -1) {
		line, _ := strconv.Atoi(match[2])
		isMain := strings.HasSuffix(compiler.Absolute(l.main.Name), strings.TrimLeft(match[1], "./"))
		if d := l.directiveOnLine(line); d != nil && isMain {
			return fmt.Errorf("%w\n%w", d.at.Errorf("this does not compile"), err)
		}
	}
	return err
}

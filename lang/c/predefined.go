package c

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
)

// predefined writes the macros that clang 19 has for the target. Those that all targets share, and
// that follow no pattern, are in include/predefined.h.
func (t target) predefined() (string, error) {
	var text strings.Builder
	text.WriteString(builtInText("predefined.h"))
	define := func(name, value string) { text.WriteString("#define " + name + " " + value + "\n") }
	defineIntegerTypes(define, t.defines("__WCHAR_UNSIGNED__"))
	standard, err := standardMacros(t.flags.Standard)
	for _, macro := range slices.Concat(strings.Fields(t.macros), t.extensions(), standard, t.optionMacros()) {
		name, value, _ := strings.Cut(macro, "=")
		define(name, cmp.Or(value, "1"))
	}
	return text.String(), err
}

func defineIntegerTypes(define func(name, value string), unsignedWide bool) {
	type form struct {
		spelling, most, suffix string
		bits                   int
	}
	signed := map[int]form{
		8: {"signed char", "127", "", 8}, 16: {"short", "32767", "", 16}, 32: {"int", "2147483647", "", 32},
		64: {"long int", "9223372036854775807", "L", 64},
	}
	unsigned := map[int]form{
		8: {"unsigned char", "255", "", 8}, 16: {"unsigned short", "65535", "", 16}, 32: {"unsigned int", "4294967295", "U", 32},
		64: {"long unsigned int", "18446744073709551615", "UL", 64},
	}
	add := func(name string, f form, hasWidth, hasSuffix bool) {
		define("__"+name+"_TYPE__", f.spelling)
		define("__"+name+"_MAX__", f.most+f.suffix)
		if hasWidth {
			define("__"+name+"_WIDTH__", fmt.Sprint(f.bits))
		}
		if hasSuffix {
			define("__"+name+"_C_SUFFIX__", f.suffix)
		}
	}
	for bits := 8; bits <= 64; bits *= 2 {
		for _, family := range []string{"INT", "INT_LEAST", "INT_FAST"} {
			add(fmt.Sprint(family, bits), signed[bits], family != "INT", family == "INT")
			add(fmt.Sprint("U", family, bits), unsigned[bits], false, family == "INT")
		}
	}
	add("INTMAX", signed[64], true, true)
	add("UINTMAX", unsigned[64], true, true)
	add("INTPTR", signed[64], true, false)
	add("UINTPTR", unsigned[64], true, false)
	add("PTRDIFF", signed[64], true, false)
	add("SIZE", unsigned[64], true, false)
	add("WINT", unsigned[32], true, false)
	add("WCHAR", map[bool]form{false: signed[32], true: unsigned[32]}[unsignedWide], true, false)
	for name := range strings.FieldsSeq("BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER") {
		define("__GCC_ATOMIC_"+name+"_LOCK_FREE", "2")
		define("__CLANG_ATOMIC_"+name+"_LOCK_FREE", "2")
	}
}

var standardVersions = map[string]string{
	"89": "", "90": "", "1990": "", "199409": "199409L", "99": "199901L", "9x": "199901L", "1999": "199901L", "11": "201112L", "1x": "201112L",
	"2011": "201112L", "17": "201710L", "18": "201710L", "2017": "201710L", "2018": "201710L", "23": "202311L", "2x": "202311L", "2y": "202400L",
}

func standardMacros(standard string) (macros []string, err error) {
	year, isGNU := strings.CutPrefix(cmp.Or(standard, "gnu17"), "gnu")
	version, known := standardVersions[strings.TrimPrefix(strings.TrimPrefix(year, "c"), "iso9899:")]
	switch {
	case !known:
		return nil, source.Pos{}.Errorf("-std=%s is not a standard of C: write one such as c11 or gnu17", standard)
	case version == "":
		macros = []string{"__GNUC_GNU_INLINE__"}
	default:
		macros = []string{"__GNUC_STDC_INLINE__", "__STDC_VERSION__=" + version}
	}
	if isGNU {
		return append(macros, "linux", "unix"), nil
	}
	return append(macros, "__STRICT_ANSI__"), nil
}

// optionMacros leaves __NO_INLINE__ defined at any -O, so that libc declares its functions and does not define them.
func (t target) optionMacros() (macros []string) {
	level := "-O0"
	for _, flag := range t.flags.Others {
		switch {
		case strings.HasPrefix(flag, "-O"):
			level = flag
		case flag == "-pthread":
			macros = append(macros, "_REENTRANT")
		case flag == "-fopenmp":
			macros = append(macros, "_OPENMP=202011")
		}
	}
	if level != "-O0" {
		macros = append(macros, "__OPTIMIZE__")
	}
	if t.unsignedChar {
		macros = append(macros, "__CHAR_UNSIGNED__")
	}
	return macros
}

var macroName = lazy.Regexp(`^[\pL_$][\pL\d_$]*(\([\w\s,.]*\))?$`)

// commandLine writes the flags -U, -D and -include as directives.
func (t target) commandLine() (string, error) {
	var lines strings.Builder
	for _, name := range t.flags.Undefines {
		if !macroName().MatchString(name) {
			return "", source.Pos{}.Errorf("-U %s does not name a macro", name)
		}
		fmt.Fprintf(&lines, "#undef %s\n", name)
	}
	for _, name := range slices.Sorted(maps.Keys(t.flags.Defines)) {
		value := t.flags.Defines[name]
		if !macroName().MatchString(name) || strings.ContainsAny(value, "\r\n") || strings.HasSuffix(value, `\`) {
			return "", source.Pos{}.Errorf("-D %s=%s does not define a macro: write NAME or NAME=VALUE", name, value)
		}
		fmt.Fprintf(&lines, "#define %s %s\n", name, value)
	}
	lines.WriteString("#undef _FORTIFY_SOURCE\n") // it only swaps libc's functions for ones that check bounds, as every access does here
	for _, name := range t.flags.ForcedIncludes {
		if strings.ContainsAny(name, "\"\r\n") {
			return "", source.Pos{}.Errorf("-include %q does not name a header", name)
		}
		fmt.Fprintf(&lines, "#include \"%s\"\n", name)
	}
	return lines.String(), nil
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// What clang says that it has. If a header then uses what is lacking here, that is refused, which
// is better than checking a fallback that no build uses.
var (
	clangFeatures = setOf(`c_alignas c_alignof c_atomic c_generic_selections c_static_assert c_thread_local tls enumerator_attributes
		attribute_deprecated_with_message attribute_unavailable_with_message attribute_overloadable attribute_ext_vector_type nullability`)
	clangExtensions = setOf(`gnu_asm gnu_asm_goto_with_outputs c_attributes statement_attributes_with_gnu_syntax`)
	clangAttributes = setOf(`alias align_value aligned alloc_align alloc_size always_inline annotate artificial assume_aligned btf_type_tag
		capability acquire_capability release_capability requires_capability assert_capability guarded_by lockable no_thread_safety_analysis
		cleanup cold common const constructor counted_by deprecated destructor diagnose_if disable_tail_calls enable_if error ext_vector_type
		fallthrough flag_enum flatten format format_arg gnu_inline hot ifunc leaf malloc may_alias minsize mode musttail naked no_builtin
		no_instrument_function no_sanitize no_sanitize_address no_sanitize_memory no_sanitize_thread no_stack_protector nocommon nodebug
		noduplicate noescape noinline nomerge nonnull noreturn nothrow optnone overloadable packed preserve_most pure retain returns_nonnull
		returns_twice section sentinel target target_clones tls_model transparent_union unavailable uninitialized unused used vector_size
		visibility warn_unused_result warning weak weakref`)
	standardAttributes = map[string]int64{
		"deprecated": 201904, "fallthrough": 201910, "maybe_unused": 202106, "nodiscard": 202003, "noreturn": 202202, "_Noreturn": 202202,
	}
	clangBuiltins = lazy.Regexp(`^(__builtin_((clz|ctz|ffs|popcount|parity|clrsb)(l|ll|g)?|bswap(16|32|64)|bitreverse\d+|rotate(left|right)\d+|` +
		`[su]?(add|sub|mul)(l|ll)?_overflow|(add|sub)c(b|s|l|ll)?|expect(_with_probability)?|unpredictable|unreachable|(debug)?trap|assume(_aligned)?|` +
		`prefetch|constant_p|choose_expr|types_compatible_p|classify_type|offsetof|(dynamic_)?object_size|alloca|va_(arg|start|end|copy)|` +
		`mem(cpy|move|set|cmp|chr)|mem(cpy|set)_inline|str(n?cmp|n?cpy|len|chr)|malloc|calloc|realloc|free|abort|l{0,2}abs|printf|` +
		`(frame|return)_address|readcyclecounter|align_(up|down)|is_aligned|is(nan|inf|finite)|nontemporal_(load|store)|FILE|LINE|FUNCTION)|` +
		`__(c11_)?atomic_\w+|__sync_\w+)$`)
)

// has answers __has_builtin and its kin.
func (t target) has(question, name string) int64 {
	bare, holds := strings.TrimSuffix(strings.TrimPrefix(name, "__"), "__"), false
	switch question {
	case "__has_builtin":
		holds = clangBuiltins().MatchString(name) || t.target == "x86" && strings.HasPrefix(name, "__builtin_ia32_") ||
			t.target == "armv8" && strings.HasPrefix(name, "__builtin_arm_")
	case "__has_feature":
		holds = clangFeatures[bare]
	case "__has_extension":
		holds = clangFeatures[bare] || clangExtensions[bare]
	case "__has_attribute":
		holds = clangAttributes[bare]
	case "__has_c_attribute":
		_, scoped, isScoped := strings.Cut(strings.ReplaceAll(name, " ", ""), "::")
		if !isScoped {
			return standardAttributes[bare]
		}
		holds = clangAttributes[strings.Trim(scoped, "_")]
	case "__has_warning":
		holds = true
	case "__is_identifier":
		holds = keywords[name] == notKeyword
	}
	if holds {
		return 1
	}
	return 0
}

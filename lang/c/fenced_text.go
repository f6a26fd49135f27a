package c

import (
	"fmt"
	"strings"

	"fender/lang"
)

// The fenced forms of the library's functions. They need no header. In a body, @ is the fence, which
// comes before each access and after the last.

const fencedPrefix = "fenced_"

type fencedFunction struct{ result, params, body string }

// byCells moves the widest aligned cells, so that it tears no number or pointer. Its operands are
// the addresses that must be aligned, the offset of the next cell, and what to do with a CELL there.
// The second test of each size keeps gcc from warning of a wide access to a short string.
func byCells(addresses, offset, step string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "for (size = 8; size > n - i || (%s) %% size; size /= 2) {}\n", strings.ReplaceAll(addresses, "#", offset))
	for _, size := range []int{8, 4, 2, 1} {
		cell := fmt.Sprintf("typedef volatile __UINT%d_TYPE__ __attribute__((__may_alias__)) cell;", 8*size)
		fmt.Fprintf(&text, "    if (size == %d && n - i >= %[1]d) { %s %s }\n", size, cell, strings.ReplaceAll(step, "#", offset))
	}
	return "for (; i < n; i += size) {\n    " + text.String() + "}\n"
}

const (
	bothAligned = "((__UINTPTR_TYPE__)a + #) | ((__UINTPTR_TYPE__)b + #)"
	copyCell    = "cell c = (@, *(const cell *)((const char *)b + #)); @; *(cell *)((char *)a + #) = c;"
	copyByte    = "x = (@, b[i]); @; a[i] = x;"
	compare     = "x = (@, ((const unsigned char *)a)[i]); y = (@, ((const unsigned char *)b)[i]);"
)

func fillWith(pattern string) string {
	return "size_t size;\n" + byCells("(__UINTPTR_TYPE__)a + #", "i", "@; *(cell *)((char *)a + #) = (cell)("+pattern+");")
}

func duplicateWhile(goesOn string) string {
	return "size_t n = 0;\nchar x, *a;\nwhile (" + goesOn + ") n++;\na = __builtin_malloc(n + 1);\n" +
		"for (; a && i <= n; i++) { x = i < n ? (@, b[i]) : 0; @; a[i] = x; }\nreturn @, a;"
}

var (
	fencedZeroing    = fencedFunction{"void ", "void *a, size_t n", fillWith("0") + "@;"}
	fencedComparison = fencedFunction{"int ", "const void *a, const void *b, size_t n", "int x = 0, y = 0;\nfor (; i < n && x == y; i++) { " + compare + " }\nreturn @, x - y;"}
)

var fencedFunctions = map[string]fencedFunction{
	"memcpy": {"void *", "void *a, const void *b, size_t n", "size_t size;\n" + byCells(bothAligned, "i", copyCell) + "return @, a;"},
	"memmove": {"void *", "void *a, const void *b, size_t n", "size_t size;\n" +
		"if ((__UINTPTR_TYPE__)a - (__UINTPTR_TYPE__)b < n) " + byCells(bothAligned, "(n - i - size)", copyCell) +
		byCells(bothAligned, "i", copyCell) + "return @, a;"},
	"memset":         {"void *", "void *a, int c, size_t n", fillWith("(unsigned char)c * 0x0101010101010101ull") + "return @, a;"},
	"bzero":          fencedZeroing,
	"explicit_bzero": fencedZeroing,
	"memcmp":         fencedComparison,
	"bcmp":           fencedComparison,
	"strcmp":         {"int ", "const char *a, const char *b", "int x = 1, y = 1;\nfor (; x && x == y; i++) { " + compare + " }\nreturn @, x - y;"},
	"strncmp":        {"int ", "const char *a, const char *b, size_t n", "int x = 1, y = 1;\nfor (; i < n && x && x == y; i++) { " + compare + " }\nreturn @, x - y;"},
	"strlen":         {"size_t ", "const char *a", "while (@, a[i]) i++;\nreturn @, i;"},
	"strnlen":        {"size_t ", "const char *a, size_t n", "while (i < n && (@, a[i])) i++;\nreturn @, i;"},
	"strcpy":         {"char *", "char *a, const char *b", "char x = 1;\nfor (; x; i++) { " + copyByte + " }\nreturn @, a;"},
	"stpcpy":         {"char *", "char *a, const char *b", "char x = 1;\nfor (; x; i++) { " + copyByte + " }\nreturn @, a + i - 1;"},
	"strncpy":        {"char *", "char *a, const char *b, size_t n", "char x = 1;\nfor (; i < n; i++) { if (x) x = (@, b[i]); @; a[i] = x; }\nreturn @, a;"},
	"strcat": {"char *", "char *to, const char *b",
		"char x = 1, *a = to;\nwhile (@, *a) a++;\nfor (; x; i++) { " + copyByte + " }\nreturn @, to;"},
	"strncat": {"char *", "char *to, const char *b, size_t n",
		"char x = 1, *a = to;\nwhile (@, *a) a++;\nfor (; x; i++) { x = i < n ? (@, b[i]) : 0; @; a[i] = x; }\nreturn @, to;"},
	"strdup":  {"char *", "const char *b", duplicateWhile("@, b[n]")},
	"strndup": {"char *", "const char *b, size_t most", duplicateWhile("n < most && (@, b[n])")},
	"memchr": {"void *", "const void *a, int c, size_t n",
		"while (i < n && (@, ((const char *)a)[i]) != (char)c) i++;\nreturn @, i < n ? (char *)a + i : (char *)0;"},
	"strchr": {"char *", "const char *a, int c",
		"char x;\nwhile ((x = (@, a[i])) && x != (char)c) i++;\nreturn @, x == (char)c ? (char *)a + i : (char *)0;"},
	"strrchr": {"char *", "const char *a, int c",
		"char x = 1, *last = 0;\nfor (; x; i++) if ((x = (@, a[i])) == (char)c) last = (char *)a + i;\nreturn @, last;"},
	"strstr": {"char *", "const char *a, const char *b", "char x = 1, y;\nfor (;; a++) {\n" +
		"    for (i = 0; (y = (@, b[i])) && (x = (@, a[i])) == y; i++) {}\n    if (!x || !y) return @, y ? (char *)0 : (char *)a;\n}"},
}

// fencedClocks fill a struct, which is then copied. They are macros, since the struct is not declared yet.
var fencedClocks = map[string]struct{ tag, params, args, success string }{
	"gettimeofday":  {"timeval", "to, zone", "&fenced_time, zone", "== 0"},
	"clock_gettime": {"timespec", "clock, to", "clock, &fenced_time", "== 0"},
	"timespec_get":  {"timespec", "to, base", "&fenced_time, base", "!= 0"},
}

// wrappers are the macros that go around an operand. The comma drops the qualifiers of a type.
var wrappers = map[gapKind]struct{ prefix, purpose, params, body string }{
	aroundOperand: {"FENCED_", "A value, with a fence on each side.", "...",
		"__auto_type fenced_value = (@, (__VA_ARGS__));\n@;\nfenced_value;"},
	insideLoad: {"FENCED_LOAD_", "The value of a struct, with a fence between its loads.", "...",
		"__typeof__((void)0, (__VA_ARGS__)) fenced_copy;\nCOPY((void *)&fenced_copy, (const void *)&(__VA_ARGS__), sizeof fenced_copy);\nfenced_copy;"},
	insideStore: {"FENCED_STORE_", "The assignment of a struct, with a fence between its stores.", "to, ...",
		"__typeof__((void)0, (to)) fenced_source = (__VA_ARGS__);\nCOPY((void *)&(to), &fenced_source, sizeof fenced_source);\nfenced_source;"},
}

func hasFencedForm(function string) bool {
	_, isFunction := fencedFunctions[function]
	_, isClock := fencedClocks[function]
	return isFunction || isClock
}

func modeSuffix(mode lang.Mode) string {
	return strings.TrimPrefix(spellOrder(mode, false), "memory_order_")
}

func fencedName(function string, mode lang.Mode) string {
	return fencedPrefix + function + "_" + modeSuffix(mode)
}

func wrapperName(kind gapKind, mode lang.Mode) string {
	return wrappers[kind].prefix + strings.ToUpper(modeSuffix(mode))
}

func withFences(code string, mode lang.Mode) string {
	fence := "__atomic_thread_fence(" + spellOrder(mode, true) + ")"
	code = strings.ReplaceAll(code, "size_t", "__SIZE_TYPE__")
	return strings.ReplaceAll(strings.ReplaceAll(code, "COPY", fencedName("memcpy", mode)), "@", fence)
}

// fencedDefinition has a guard, since a header and a file that includes it may both get one.
func fencedDefinition(function string, mode lang.Mode) string {
	f, name := fencedFunctions[function], fencedName(function, mode)
	body := strings.ReplaceAll("\nsize_t i = 0;\n"+f.body, "\n", "\n    ")
	code := withFences(fmt.Sprintf("static __inline__ %s%s(%s) {%s\n}", f.result, name, f.params, body), mode)
	return fmt.Sprintf("#ifndef %s\n#define %[1]s\n/* %s, with a fence between its accesses. */\n%s\n#endif\n", strings.ToUpper(name), function, code)
}

func wrapperDefinition(kind gapKind, mode lang.Mode) string {
	w := wrappers[kind]
	return macroDefinition(wrapperName(kind, mode), w.purpose, w.params, withFences(w.body, mode))
}

func clockDefinition(function string, mode lang.Mode) string {
	c := fencedClocks[function]
	body := fmt.Sprintf("struct %s fenced_time;\nint fenced_result = %s(%s);\nif (fenced_result %s) COPY(to, &fenced_time, sizeof fenced_time);\n@;\nfenced_result;",
		c.tag, function, c.args, c.success)
	return macroDefinition(fencedName(function, mode), function+", with a fence between its stores.", c.params, withFences(body, mode))
}

func macroDefinition(name, purpose, params, body string) string {
	body = strings.ReplaceAll("\n"+body, "\n", " \\\n    ")
	return fmt.Sprintf("#ifndef %s\n/* %s */\n#define %[1]s(%[3]s) (__extension__({%s }))\n#endif\n", name, purpose, params, body)
}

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
func byCells(addresses, offset, step string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "for (size = 8; size > n - i || (%s) %% size; size /= 2) {}\n", strings.ReplaceAll(addresses, "#", offset))
	for _, size := range []int{8, 4, 2, 1} {
		cell := fmt.Sprintf("typedef volatile __UINT%d_TYPE__ __attribute__((__may_alias__)) cell;", 8*size)
		fmt.Fprintf(&text, "    if (size == %d) { %s %s }\n", size, cell, strings.ReplaceAll(step, "#", offset))
	}
	return "for (; i < n; i += size) {\n    " + text.String() + "}\n"
}

const (
	bothAligned = "((__UINTPTR_TYPE__)a + #) | ((__UINTPTR_TYPE__)b + #)"
	copyCell    = "cell c = (@, *(const cell *)((const char *)b + #)); @; *(cell *)((char *)a + #) = c;"
	copyByte    = "x = (@, b[i]); @; a[i] = x;"
	compare     = "x = (@, ((const unsigned char *)a)[i]); y = (@, ((const unsigned char *)b)[i]);"
)

var fencedFunctions = map[string]fencedFunction{
	"memcpy": {"void *", "void *a, const void *b, size_t n", "size_t size;\n" + byCells(bothAligned, "i", copyCell) + "return @, a;"},
	"memmove": {"void *", "void *a, const void *b, size_t n", "size_t size;\n" +
		"if ((__UINTPTR_TYPE__)a - (__UINTPTR_TYPE__)b < n) " + byCells(bothAligned, "(n - i - size)", copyCell) +
		byCells(bothAligned, "i", copyCell) + "return @, a;"},
	"memset": {"void *", "void *a, int c, size_t n", "size_t size;\n" +
		byCells("(__UINTPTR_TYPE__)a + #", "i", "@; *(cell *)((char *)a + #) = (cell)((unsigned char)c * 0x0101010101010101ull);") + "return @, a;"},
	"memcmp":  {"int ", "const void *a, const void *b, size_t n", "int x = 0, y = 0;\nfor (; i < n && x == y; i++) { " + compare + " }\nreturn @, x - y;"},
	"strcmp":  {"int ", "const char *a, const char *b", "int x = 1, y = 1;\nfor (; x && x == y; i++) { " + compare + " }\nreturn @, x - y;"},
	"strncmp": {"int ", "const char *a, const char *b, size_t n", "int x = 1, y = 1;\nfor (; i < n && x && x == y; i++) { " + compare + " }\nreturn @, x - y;"},
	"strlen":  {"size_t ", "const char *a", "while (@, a[i]) i++;\nreturn @, i;"},
	"strnlen": {"size_t ", "const char *a, size_t n", "while (i < n && (@, a[i])) i++;\nreturn @, i;"},
	"strcpy":  {"char *", "char *a, const char *b", "char x = 1;\nfor (; x; i++) { " + copyByte + " }\nreturn @, a;"},
	"stpcpy":  {"char *", "char *a, const char *b", "char x = 1;\nfor (; x; i++) { " + copyByte + " }\nreturn @, a + i - 1;"},
	"strncpy": {"char *", "char *a, const char *b, size_t n", "char x = 1;\nfor (; i < n; i++) { if (x) x = (@, b[i]); @; a[i] = x; }\nreturn @, a;"},
	"strcat": {"char *", "char *to, const char *b",
		"char x = 1, *a = to;\nwhile (@, *a) a++;\nfor (; x; i++) { " + copyByte + " }\nreturn @, to;"},
	"strncat": {"char *", "char *to, const char *b, size_t n",
		"char x = 1, *a = to;\nwhile (@, *a) a++;\nfor (; x; i++) { x = i < n ? (@, b[i]) : 0; @; a[i] = x; }\nreturn @, to;"},
	"strdup": {"char *", "const char *b", "size_t n = 0;\nchar x, *a;\nwhile (@, b[n]) n++;\na = __builtin_malloc(n + 1);\n" +
		"for (; a && i <= n; i++) { x = i < n ? (@, b[i]) : 0; @; a[i] = x; }\nreturn @, a;"},
	"memchr": {"void *", "const void *a, int c, size_t n",
		"while (i < n && (@, ((const char *)a)[i]) != (char)c) i++;\nreturn @, i < n ? (char *)a + i : (char *)0;"},
	"strchr": {"char *", "const char *a, int c",
		"char x;\nwhile ((x = (@, a[i])) && x != (char)c) i++;\nreturn @, x == (char)c ? (char *)a + i : (char *)0;"},
	"strrchr": {"char *", "const char *a, int c",
		"char x = 1, *last = 0;\nfor (; x; i++) if ((x = (@, a[i])) == (char)c) last = (char *)a + i;\nreturn @, last;"},
	"strstr": {"char *", "const char *a, const char *b", "char x = 1, y;\nfor (;; a++) {\n" +
		"    for (i = 0; (y = (@, b[i])) && (x = (@, a[i])) == y; i++) {}\n    if (!x || !y) return @, y ? (char *)0 : (char *)a;\n}"},
}

func fencedName(function string, mode lang.Mode) string {
	return fencedPrefix + function + "_" + strings.TrimPrefix(spellOrder(mode, false), "memory_order_")
}

// fencedDefinition has a guard, since a header and a file that includes it may both get one.
func fencedDefinition(function string, mode lang.Mode) string {
	f, name := fencedFunctions[function], fencedName(function, mode)
	body := strings.ReplaceAll("\nsize_t i = 0;\n"+f.body, "\n", "\n    ")
	code := fmt.Sprintf("static __inline__ %s%s(%s) {%s\n}", f.result, name, f.params, body)
	code = strings.NewReplacer("size_t", "__SIZE_TYPE__", "@", "__atomic_thread_fence("+spellOrder(mode, true)+")").Replace(code)
	return fmt.Sprintf("#ifndef %s\n#define %[1]s\n/* %s, with a fence between its accesses. */\n%s\n#endif\n", strings.ToUpper(name), function, code)
}

package c_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/lang/c"
)

// In each program, @ marks the place of the error.
var refusals = map[string]string{
	"float f; int main() { return @f; }": "floating point is not supported",
	`int main() { @asm("cpuid"); }`:      "the instruction `cpuid` is not supported",
	`void f(void) {} __attribute__((section(".init_array.5"))) void @(*p)(void) = f; int main() {}`: "the section \".init_array.5\" is not supported",
	`int main() { int r; @asm("" : "=r"(r)); }`:                                                     "gives its output 0 no value",
	"int getpid(void); int main() { return @getpid(); }":                                            "external function getpid is not supported",
	"int main() { @pthread_mutex_lok(0); }":                                                         "(closest: pthread_mutex_lock)",
	"extern int far; int main() { return @far; }":                                                   "declared but not defined",
	"#include @<atomic>\n":                                                                          "a name that ends in .cpp",
	"std@::atomic<int> x;":                                                                          "a name that ends in .cpp",
	"#include @\"missing.h\"\n":                                                                     "name its folder with -I",
	"_Atomic struct { long a, b, c; } s, t; int main() { s = @t; }":                                 "24 bytes is not supported",
	"int main() { void *p = @&&here; here:; }":                                                      "address of a label",
	"int count; int main() { return @cuont; }":                                                      "unknown name cuont (closest: count)",
	"struct s { int next; } v; int main() { return @v.nxet; }":                                      "struct s has no member nxet (closest: next)",
	"int f(int a) { return a; } int main() { @f(1, 2); }":                                           "f takes 1 argument, and is given 2",
	"int main() { @break; }":                                                                        "outside any loop",
	"int x; int y = @x; int main() { return y; }":                                                   "not a constant",
	"int a[2] = { 1, 2, @3 }; int main() { return a[0]; }":                                          "too many initial values",
	"int x; int main() { __atomic_load_n(&x, @9); }":                                                "9 is not a memory order",
	"@_Static_assert(sizeof(int) == 2, \"\");":                                                      "static assertion is false",
	"int x; long @x;":                                                                               "declared differently",
	"char big[1 << 21]; int main() { return @big[0]; }":                                             "larger than the limit",
	"double d; int main() { return @d * 2 > 1; }":                                                   "floating point is not supported",
	"typedef int v __attribute__((vector_size(16))); v a, b; int main() { a = @b; }":                "a vector is not supported",
	"int main() { int f() { return 1; } return @f(); }":                                             "inside a function",
	"int far(void), (*p)(void) = @far; int main() { return p(); }":                                  "external function far",
	"int main() {\n#pragma @omp parallel\n{} }":                                                     "#pragma omp parallel is not supported",
	"#pragma @redefine_extname a b\n":                                                               "is not supported",
	"#@elsif X\n":                                                                                   "the directive #elsif is not supported (closest: elif)",
	"#@embed \"data\"\n":                                                                            "#embed is not supported",
	"@uint32_t x;":                                                                                  "unknown type uint32_t: #include <stdint.h>",
	"typedef int node_t; int main() { @nod_t *n = 0; }":                                             "unknown type nod_t (closest: node_t)",
	"int f(int a, @thing b);":                                                                       "unknown type thing",
	"struct s { @thing *next; };":                                                                   "unknown type thing",
	"int main() { return (@thing)1; }":                                                              "unknown type thing",
	"@int x;":                                                                                       "nothing to run",
	"#line 500 \"elsewhere.c\"\nint main() { return @nobody; }":                                     "unknown name",
	"#pragma @fender clint \"a\"\n":                                                                 "(closest: client)",
	"#pragma @fender op push\n":                                                                     "written like this",
	"#pragma @fender op p = push(fresh)\n#pragma fender client \"p\"":                               "external function push",
	"void f() {}\n#pragma @fender op p = f(1 +)\n":                                                  "unexpected",
	"void f() {}\n#pragma @fender init f\n":                                                         "write f()",
	"void f() {}\n#pragma fender op p = f()\n#pragma @fender client \"p|q\"":                        "unknown operation q",
	"int f() { return 1; }\n#pragma @fender final f()\n":                                            "can only read shared variables",
	"int x = " + strings.Repeat("(", 256) + "@(1;":                                                  "nest deeper than the limit of 256",
	"#define A(x) x x x x x x x x\n#define B(x) A(A(A(x)))\nint x = @B(" + strings.Repeat("!", 100) + ")1;": "longer than the limit",
}

func TestRefusals(t *testing.T) {
	for marked, message := range refusals {
		s, err := load.Parse(source.New("test.c", strings.Replace(marked, "@", "", 1)), load.Config{Model: model(t, "tso")})
		if err == nil {
			_, err = job.Check(t.Context(), s, job.Options{Jobs: 1})
		}
		got, ok := errors.AsType[*source.Error](err)
		if !ok || !strings.Contains(got.Message, message) || got.Pos.File.Name != "test.c" || got.Pos.Offset != strings.Index(marked, "@") {
			t.Errorf("%s\nwant %q, got %v", marked, message, err)
		}
	}
}

func TestDefinesAndIncludeFolders(t *testing.T) {
	folder := writeFiles(t, map[string]string{"own/sizes.h": "enum { SIZE = TWICE(N) };"})
	file := source.New("test.c", "#include <sizes.h>\nint cells[SIZE]; int main() { return cells[0]; }")
	config := c.Config{Includes: []string{filepath.Join(folder, "own")}, Defines: map[string]string{"N": "3", "TWICE(x)": "2 * x"}}
	if program, err := c.Parse(file, config); err != nil || program.Vars[0].Shape.Size != 24 {
		t.Errorf("got %v", err)
	}
	own := source.New("test.c", "#define N 2\n#include \""+filepath.ToSlash(folder)+"/own/sizes.h\"\nint main() {}")
	if program, err := c.Parse(own, config); err != nil || len(program.Warnings) != 1 || program.Warnings[0].Pos.Line() != 1 {
		t.Errorf("want a warning that -D has no effect, got %v", err)
	}
	config.Defines["N"] = "3\n#error"
	if _, err := c.Parse(file, config); err == nil || !strings.Contains(err.Error(), "does not define a macro") {
		t.Errorf("got %v", err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean, _ := examples.Read("treiber.c")
	text := "/* Café */ " + clean.Text
	want := subject(t, text, "rmo").Program.Listing()
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	legacy, _ := charmap.Windows1252.NewEncoder().String(text)
	for name, saved := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": utf16, "Windows-1252": legacy,
		"no-break spaces": strings.ReplaceAll(text, " ", "\u00a0"), "no last line end": strings.TrimSpace(text),
	} {
		file, err := source.Decode("test.c", []byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		if got := subjectOf(t, file, "rmo").Program.Listing(); got != want {
			t.Errorf("%s: got\n%s", name, got)
		}
	}
}

package llvm

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

func TestPragmas(t *testing.T) {
	const pragmas = `
// fender init add(LIMIT)
// fender op a = add(1..LIMIT) by adder
// fender op r = read()
// fender client "a2|a1r"
// fender final read() == 6 || read() > 100
`
	for name, text := range map[string]string{
		"count.cpp": `const int LIMIT = 3; int count;
void add(int n) { __atomic_fetch_add(&count, n, __ATOMIC_RELAXED); }
int read() { return __atomic_load_n(&count, __ATOMIC_RELAXED); }`,
		"count.rs": `use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
const LIMIT: u8 = 3; static COUNT: AtomicU8 = AtomicU8::new(0);
fn add(n: u8) { COUNT.fetch_add(n, Relaxed); }
fn read() -> u8 { COUNT.load(Relaxed) }`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			program := parse(t, source.New(name, text+pragmas))
			add, read := program.Operations[0], program.Operations[1]
			if !slices.Equal(add.Args, []lang.Arg{{Low: 1, High: 3}}) || add.Role != "adder" || add.HasValue || !read.HasValue {
				t.Errorf("the operations are %+v", program.Operations)
			}
			if len(program.Outcome) != 1 || !strings.EqualFold(program.Outcome[0].Name, "[count]") {
				t.Errorf("an outcome is %+v", program.Outcome)
			}
			expect(t, program.WithClient(program.Clients[0]), "c11", "safe")
			expect(t, program.WithClient(must(program.ParseClient("a2|a2"))(t)), "c11", "fails")
		})
	}
}

func TestNoPropertyIsPassedOver(t *testing.T) {
	parse(t, source.New("probe.cpp", "int main() {}"))
	t.Chdir(t.TempDir())
	if err := os.WriteFile("rules.h", []byte("#pragma fender final x == 1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"/* fender final x == 1 */":                   "1 properties",
		"/// Fender: final x == 1;":                   "1 properties",
		"#pragma fender final x == \\\n 1 // at last": "1 properties",
		"/*\n#pragma fender final x == 1\n*/":         "0 properties",
		"// #pragma fender final x == 1":              "0 properties",
		"// // fender final x == 1":                   "0 properties",
		"// fender finds no fault (so far)":           "0 properties",
		"// fender fianl x == 1":                      "test.cpp:2:1: expected one of op, client, init, always, final after fender (closest: final)",
		"#pragma fender finally x == 1":               "test.cpp:2:1: expected one of",
		`#include "rules.h"`:                          "rules.h:1:1: fender final belongs in test.cpp",
	} {
		program, err := Parse(t.Context(), source.New("test.cpp", "int x; int main() {}\n"+line+"\n"), Config{Language: "cpp"})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(len(program.Final), " properties")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s", line, got)
		}
	}
}

func TestErrorsAndRefusals(t *testing.T) {
	parse(t, source.New("probe.cpp", "int main() {}"))
	for text, want := range map[string]string{
		"int f();":                                         "test.cpp:1:1: there is nothing to run",
		"int f();\n// fender op a = g()":                   "test.cpp:2:1: this does not compile",
		"// fender op f()":                                 "test.cpp:1:1: an operation is written like this",
		"int main() { return x; }":                         "test.cpp:1:21: error: use of undeclared identifier 'x'",
		"int x; int main() {}\n// fender final ++x":        "test.cpp:2:1: fender final can only read",
		"int f(int); int main() { return f(1); }":          "test.cpp:1:33: f has no body",
		"double d; int main() { return d * 2 > 1; }":       "test.cpp:1:33: floating-point arithmetic is not supported",
		"int f(), x; int main() { return x ? f() : 0; }":   "states",
		"char big[1 << 21]; int main() { return big[0]; }": "test.cpp:1:40: big is larger than the limit",
	} {
		program, err := Parse(t.Context(), source.New("test.cpp", text), Config{Language: "cpp"})
		var got string
		if err != nil {
			got = err.Error()
		} else {
			_, got = verdict(t, program, "c11")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

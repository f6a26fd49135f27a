package llvm

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

var scenario = regexp.MustCompile(`(?m)^(?:void|fn) ((?:safe|fails|hangs|races)_\w+)\(`)

// Each file is compiled once, with an operation for each of its functions.
func TestTheStandardLibraries(t *testing.T) {
	for _, name := range []string{"library.cpp", "exceptions.cpp", "library.rs"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := must(source.Read("testdata/" + name))(t)
			text := file.Text
			for i, match := range scenario.FindAllStringSubmatch(text, -1) {
				text += fmt.Sprintf("// fender op %c = %s()\n", 'а'+i, match[1]) // Cyrillic has enough letters in a row
			}
			program := parse(t, source.New(file.Name, text))
			for _, op := range program.Operations {
				name := program.Procs[op.Proc].Name
				t.Run(name, func(t *testing.T) {
					alone := *program
					alone.Threads = append(slices.Clone(program.Threads), lang.Thread{Name: "main", Proc: op.Proc, Phase: lang.Concurrent, Alone: true})
					want, _, _ := strings.Cut(name, "_")
					expect(t, &alone, "c11", want)
				})
			}
		})
	}
}

// The other tests use the clang that is found first.
func TestEachInstalledClang(t *testing.T) {
	const text = `#include <new>
extern "C" void abort();
struct Base { virtual int get() { return 1; } };
struct Derived : Base { __int128 wide = 2; int get() override { return wide; } };
thread_local int seen;
int main() {
    Base *object = new Derived;
    __atomic_fetch_add(&seen, object->get(), __ATOMIC_RELAXED);
    try { throw seen; } catch (int n) { if (n == 2) abort(); }
}
`
	for version := 16; version <= 22; version++ {
		if path, err := exec.LookPath(fmt.Sprint("clang++-", version)); err == nil {
			t.Setenv("CXX", path)
			program := parse(t, source.New("small.cpp", text))
			if got, reason := verdict(t, program, "c11"); !strings.HasPrefix(reason, "small.cpp:9:53: `abort()` fails") {
				t.Errorf("%s: %s: %s", path, got, reason)
			}
		}
	}
}

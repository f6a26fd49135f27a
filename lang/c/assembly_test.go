package c_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// Each program asserts what its instructions compute. Power has no model that runs, so it gets sc.
var assemblyModels = map[string]string{"x86": "tso", "aarch64": "armv8", "riscv": "rvwmo", "power": "sc"}

func TestAssemblyComputes(t *testing.T) {
	for name, modelName := range assemblyModels {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("testdata", "assembly", name+".c")
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if got := check(t, subjectOf(t, source.New(path, string(text)), modelName)); got.Verdict != answer.Safe {
				t.Errorf("it is %s", got.Verdict)
			}
			// No run may be lost on the way, or the assertions would hold for nothing.
			ending := strings.TrimSuffix(string(text), "return 0;\n}\n") + "assert(0);\n}\n"
			if got := check(t, subjectOf(t, source.New(path, ending), modelName)); got.Verdict != answer.Violated {
				t.Errorf("the end is not reached: %s", got.Verdict)
			}
		})
	}
}

func TestTheProcessorAgreesOnAssembly(t *testing.T) {
	name, ok := map[string]string{"amd64": "x86", "arm64": "aarch64"}[runtime.GOARCH]
	if !ok {
		t.Skip("there is no program for", runtime.GOARCH)
	}
	binary := filepath.Join(t.TempDir(), "run")
	gcc(t, "-O1", "-o", binary, filepath.Join("testdata", "assembly", name+".c"))
	if output, err := exec.Command(binary).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

// twoThreads runs a body in each of two threads, and then asserts a condition.
func twoThreads(first, second, holds string) string {
	return headers + fmt.Sprintf(`volatile int x, y; int a, b;
void *f(void *arg) { int r = 1, s; %s; return 0; }
void *g(void *arg) { int r = 1, s; %s; return 0; }
int main() { pthread_t t, u; pthread_create(&t, 0, f, 0); pthread_create(&u, 0, g, 0); pthread_join(t, 0); pthread_join(u, 0); assert(%s); }
`, first, second, holds)
}

func TestAssemblyOrders(t *testing.T) {
	counts := func(increment string) string { return twoThreads(increment, increment, "x == 2") }
	passes := func(publish, read string) string {
		return twoThreads("x = 1; "+publish, read+"; b = x", "!a || b")
	}
	for _, c := range []struct {
		name, model, text string
		want              answer.Verdict
	}{
		{"a locked increment", "tso", counts(`asm("lock incl %0" : "+m"(x))`), answer.Safe},
		{"one with no lock", "tso", counts(`asm("incl %0" : "+m"(x))`), answer.Violated},
		{"an exchange is a fence", "tso", twoThreads(`asm("xchg %1, %0" : "+m"(x), "+r"(r)); a = y`, `asm("xchg %1, %0" : "+m"(y), "+r"(r)); b = x`, "a || b"), answer.Safe},
		{"a move is none", "tso", twoThreads(`asm("mov %1, %0" : "=m"(x) : "r"(r)); a = y`, `asm("mov %1, %0" : "=m"(y) : "r"(r)); b = x`, "a || b"), answer.Violated},
		{"an exclusive loop", "armv8", counts(`asm("1: ldxr %w0, %2; add %w0, %w0, 1; stxr %w1, %w0, %2; cbnz %w1, 1b" : "=&r"(r), "=&r"(s), "+Q"(x))`), answer.Safe},
		{"an exclusive store may fail", "armv8", twoThreads(`asm("ldxr %w0, %2; stxr %w1, %w0, %2" : "=&r"(r), "=&r"(a), "+Q"(x))`, "", "!a"), answer.Violated},
		{"a loop that counts its failures", "armv8", twoThreads(`asm("1: eor %w0, %w0, 1; ldxr %w1, %2; stxr %w1, wzr, %2; cbnz %w1, 1b" : "+r"(a), "=&r"(s), "+Q"(x))`, "", "a"), answer.Violated},
		{"release and acquire", "armv8", passes(`asm("stlr %w1, %0" : "=Q"(y) : "r"(1))`, `asm("ldar %w0, %1" : "=r"(a) : "Q"(y))`), answer.Safe},
		{"release alone", "armv8", passes(`asm("stlr %w1, %0" : "=Q"(y) : "r"(1))`, `asm("ldr %w0, %1" : "=r"(a) : "Q"(y))`), answer.Violated},
		{"annotated updates", "rvwmo", passes(`asm("amoswap.w.rl zero, %1, %0" : "+A"(y) : "r"(1))`, `asm("amoor.w.aq %0, zero, %1" : "=r"(a), "+A"(y))`), answer.Safe},
		{"plain updates", "rvwmo", passes(`asm("amoswap.w zero, %1, %0" : "+A"(y) : "r"(1))`, `asm("amoor.w.aq %0, zero, %1" : "=r"(a), "+A"(y))`), answer.Violated},
	} {
		if got := check(t, subject(t, c.text, c.model)).Verdict; got != c.want {
			t.Errorf("%s is %s, not %s", c.name, got, c.want)
		}
	}
}

func TestAssemblyNamesItsProcessorsModel(t *testing.T) {
	for _, c := range []struct{ statement, model, want string }{
		{`asm("lock incl %0" : "+m"(x))`, "c11", "no meaning under c11: this is x86-64 code, so use --model tso"},
		{`asm("dmb ish")`, "c11", "use --model armv8"},
		{`asm("lock incl %0" : "+m"(x))`, "armv8", "x86-64 code, which does not run under armv8: use --model tso"},
		{`asm("amoadd.w zero, zero, %0" : "+A"(x))`, "tso", "use --model rvwmo"},
	} {
		s, err := load.Parse(source.New("test.c", "int x; int main() { "+c.statement+"; }"), load.Config{Model: model(t, c.model)})
		if err == nil {
			_, err = job.Check(t.Context(), s, job.Options{Jobs: 1})
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s under %s gives %v, not %q", c.statement, c.model, err, c.want)
		}
	}
}

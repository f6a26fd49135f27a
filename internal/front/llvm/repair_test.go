package llvm_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/front/compiler"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/suites"
)

func check(t *testing.T, err error) {
	t.Helper()
	if _, isMissing := errors.AsType[compiler.MissingError](err); isMissing {
		suites.Missing(t, "%v", err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) *source.File {
	t.Helper()
	file, err := source.Read(path)
	check(t, err)
	return file
}

func write(t *testing.T, path, text string) {
	t.Helper()
	check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)))
}

// repair runs a command, which compiles and checks its own repair, and returns the lines that it adds.
func repair(t *testing.T, run job.Job, file *source.File, config load.Config) string {
	t.Helper()
	subject, err := load.ParseContext(t.Context(), file, config)
	check(t, err)
	analysis, err := run(t.Context(), subject, job.Options{Jobs: 1})
	check(t, err)
	patch, err := analysis.Patch()
	if err != nil || len(patch) == 0 {
		t.Fatalf("no repair: %v\n%s", err, answer.Text(&analysis.Result, false))
	}
	var added []string
	for line := range strings.Lines(string(patch)) {
		if strings.HasPrefix(line, "+") && !strings.HasPrefix(line, "+++") {
			added = append(added, strings.TrimSpace(line[1:]))
		}
	}
	return strings.Join(added, "\n")
}

func expectLines(t *testing.T, got string, want ...string) {
	t.Helper()
	if got != strings.Join(want, "\n") {
		t.Errorf("the repair adds\n%s\n\nand not\n%s", got, strings.Join(want, "\n"))
	}
}

func TestWeakeningWritesOutImplicitOrders(t *testing.T) {
	t.Parallel()
	file := source.New("implicit.cpp", `#include <atomic>
#include <pthread.h>
int data;
std::atomic<int> ready, uses;
void *writer(void *) {
    data = 1;
    std::atomic_thread_fence(std::memory_order_seq_cst);
    ready = 1;
    uses++;
    return nullptr;
}
int main() {
    pthread_t thread;
    pthread_create(&thread, nullptr, writer, nullptr);
    while (!ready)
        ;
    return data;
}
`)
	expectLines(t, repair(t, job.Weaken, file, load.Config{}),
		"ready.store(1, std::memory_order_release);", "uses.fetch_add(1, std::memory_order_relaxed);", "while (!ready.load(std::memory_order_acquire))")
}

func TestLLVMTextIsRepairedWithNoCompiler(t *testing.T) {
	t.Setenv("PATH", "")
	expectLines(t, repair(t, job.Infer, read(t, "testdata/handoff.ll"), load.Config{}),
		"store atomic i8 1, ptr @flag release, align 1", "%seen = load atomic i8, ptr @flag acquire, align 1")
}

func TestRepairsLandInHeadersAndOtherUnits(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	write(t, folder+"/flag.h", "extern int flag, data;\ninline int seen() { return __atomic_load_n(&flag, __ATOMIC_RELAXED); }\n")
	write(t, folder+"/writer.c", "int flag, data;\r\nvoid *writer(void *p) { data = 1;\r\n__atomic_store_n(&flag, 1, __ATOMIC_RELAXED);\r\nreturn p; }\r\n")
	write(t, folder+"/main.cpp", "\uFEFF#include <pthread.h>\n#include \"flag.h\"\nextern \"C\" void *writer(void *);\n"+
		"int main() { pthread_t t; pthread_create(&t, 0, writer, 0); return seen() ? data : 0; }\n")
	expectLines(t, repair(t, job.Infer, read(t, folder+"/main.cpp"), load.Config{With: []string{folder + "/writer.c"}}),
		"inline int seen() { return __atomic_load_n(&flag, __ATOMIC_ACQUIRE); }", "__atomic_store_n(&flag, 1, __ATOMIC_RELEASE);")
}

// relaxed copies a library's file, with the first order after some text relaxed.
func relaxed(t *testing.T, from, to, after, order, relaxedOrder string) {
	t.Helper()
	data, err := os.ReadFile(from)
	if err != nil {
		suites.Missing(t, "Debian's package is not installed: %v", err)
	}
	before, rest, _ := strings.Cut(string(data), after)
	write(t, to, before+after+strings.Replace(rest, order, relaxedOrder, 1))
}

func TestInferRestoresAnOrderOfBoost(t *testing.T) {
	t.Parallel()
	const header = "/boost/lockfree/spsc_queue.hpp"
	folder := t.TempDir()
	relaxed(t, "/usr/include"+header, folder+header, "bool push(T const & t, T * buffer", "memory_order_release", "memory_order_relaxed")
	expectLines(t, repair(t, job.Infer, read(t, "testdata/libraries/boost.cpp"), load.Config{Includes: []string{folder}}),
		"write_index_.store(next, memory_order_release);")
}

func TestInferRestoresAFenceOfMoodycamel(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	relaxed(t, "/usr/include/readerwriterqueue/readerwriterqueue.h", folder+"/readerwriterqueue/readerwriterqueue.h",
		"bool inner_enqueue(U&& element)", "fence(memory_order_release)", "fence(memory_order_relaxed)")
	config := load.Config{Includes: []string{folder}}
	config.Flags.SystemIncludes = []string{"/usr/include/readerwriterqueue"}
	expectLines(t, repair(t, job.Infer, read(t, "testdata/libraries/moodycamel.cpp"), config), "fence(memory_order_release);")
}

func TestInferRestoresAnOrderOfACrate(t *testing.T) {
	const registry = "/usr/share/cargo/registry"
	for _, c := range []struct{ crate, file, after, want string }{
		{"spin", "src/mutex/spin.rs", "Drop for SpinMutexGuard", "self.lock.store(false, Ordering::Release);"},
		{"crossbeam-queue", "src/array_queue.rs", "slot.value.get().write", "slot.stamp.store(tail + 1, Ordering::Release);"},
	} {
		t.Run(c.crate, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			originals, _ := filepath.Glob(registry + "/" + c.crate + "-[0-9]*")
			if len(originals) == 0 {
				suites.Missing(t, "Debian's librust-%s-dev is not installed", c.crate)
			}
			check(t, os.CopyFS(folder+"/copy", os.DirFS(originals[0])))
			relaxed(t, originals[0]+"/"+c.file, folder+"/copy/"+c.file, c.after, "Ordering::Release", "Ordering::Relaxed")
			write(t, folder+"/harness/Cargo.toml", fmt.Sprintf("[package]\nname = 'harness'\nedition = '2021'\n[dependencies]\n%s = { path = '%s/copy' }\n", c.crate, folder))
			write(t, folder+"/.cargo/config.toml", "[source.crates-io]\nreplace-with = 'debian'\n[source.debian]\ndirectory = '"+registry+"'\n")
			main := folder + "/harness/examples/two.rs"
			write(t, main, read(t, "testdata/libraries/"+c.crate+".rs").Text)
			expectLines(t, repair(t, job.Infer, read(t, main), load.Config{}), c.want)
		})
	}
}

package c_test

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/suites"
	"fender/lang"
	"fender/lang/c"
)

// linked reads main.c with the other files, each with a macro FILE of its own number.
func linked(t *testing.T, files map[string]string, with ...string) (*lang.Program, error) {
	t.Helper()
	t.Chdir(writeFiles(t, files))
	config := c.Config{Model: model(t, "tso")}
	for i, path := range with {
		config.With = append(config.With, build.Unit{Path: path, Flags: build.Flags{Defines: map[string]string{"FILE": fmt.Sprint(i + 1)}}})
	}
	return c.Parse(source.New("main.c", files["main.c"]), config)
}

func TestSourceFilesAreLinked(t *testing.T) {
	const part = "#include \"shared.h\"\nstatic int own = FILE; static int next(void) { return own++ + twice(total); }\n"
	program, err := linked(t, map[string]string{
		"shared.h": "struct box { long a, b; }; extern int total, table[]; int one(void); struct box two(struct box); inline int twice(int n) { return 2 * n; }",
		"one.c":    part + "int total = 10, table[] = { 4, 5 }; int one(void) { return next(); } __attribute__((weak)) int hook(void) { return 0; }",
		"two.c":    part + "int total; struct box two(struct box b) { b.b = next(); return b; } int hook(void) { return 7; } void unused(void) { not C; }",
		"main.c": `#include <assert.h>
			#include "shared.h"
			static int own = 100; int hook(void);
			int main() { assert(one() == 21 && one() == 22 && two((struct box){ 1 }).b == 22 && own == 100 && table[1] == 5 && hook() == 7); }`,
	}, "one.c", "two.c", "./one.c")
	if err != nil {
		t.Fatal(err)
	}
	if a := check(t, &load.Subject{Program: program, Model: model(t, "tso")}); a.Verdict != answer.Safe {
		t.Error(answer.Text(&a.Result, false))
	}
	if want := []string{"shared.h", "one.c", "two.c"}; !slices.Equal(program.Inputs[len(program.Inputs)-3:], want) {
		t.Errorf("the inputs are %v", program.Inputs)
	}
}

func TestHeadersFunctionThatCannotBeParsedIsRefusedWhenCalled(t *testing.T) {
	header := filepath.Join(writeFiles(t, map[string]string{"odd.h": "static int odd(int n) {\n_BitInt(7) b = n; return b; }"}), "odd.h")
	const program = "#include %q\nint on = %d; int main() { return on && odd(1); }"
	expect(t, fmt.Sprintf(program, header, 0), "sc", "")
	_, err := job.Check(t.Context(), subject(t, fmt.Sprintf(program, header, 1), "sc"), job.Options{})
	if err == nil || !strings.Contains(err.Error(), "odd.h:2:") {
		t.Errorf("got %v", err)
	}
}

func TestLinkingErrors(t *testing.T) {
	const main = "int f(void); int main() { return f(); }"
	for other, message := range map[string]string{"int main() {}": "main is defined twice", "int f = 1;": "declared differently"} {
		if _, err := linked(t, map[string]string{"main.c": main, "other.c": other}, "other.c"); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("with %s, got %v", other, err)
		}
	}
	if _, err := linked(t, map[string]string{"main.c": main}, "missing.c"); err == nil || !strings.Contains(err.Error(), "missing.c") {
		t.Errorf("got %v", err)
	}
}

func parseWithFlags(t testing.TB, text, modelName, flagText string) (*lang.Program, error) {
	t.Helper()
	flags, err := build.ParseFlags(flagText)
	if err != nil {
		t.Fatal(err)
	}
	return c.Parse(source.New("test.c", text+"\nint main() {}"), c.Config{Model: model(t, modelName), Flags: flags})
}

func TestOrderOfHeaders(t *testing.T) {
	t.Chdir(writeFiles(t, map[string]string{
		"root/usr/include/stdio.h": "#define FROM_SYSTEM 1", "root/usr/include/stdatomic.h": "#error the built-in one wins",
		"root/usr/include/aarch64-linux-gnu/sys/types.h": "", "root/usr/include/wrapped.h": "#define INNER 1",
		"mine/wrapped.h": "#include_next <wrapped.h>\n#define OUTER 1", "forced.h": "#define FORCED 1",
	}))
	const text = `#include <stdio.h>
		#include <stdatomic.h>
		#include <wrapped.h>
		_Static_assert(FROM_SYSTEM && INNER && OUTER && FORCED && __aarch64__ && (char)-1 > 0);
		#ifdef linux
		#error
		#endif`
	for name, warning := range map[string]string{"armv8": "", "c11": "", "tso -D__aarch64__ -funsigned-char": "configured for AArch64, and the model is of x86-64"} {
		name, more, _ := strings.Cut(name, " ")
		program, err := parseWithFlags(t, text, name, "--sysroot root -I mine -include forced.h -U linux "+more)
		if err != nil {
			t.Fatal(err)
		}
		if got := program.Warnings.Error(); !strings.Contains(got, warning) || warning == "" && got != "" {
			t.Errorf("under %s, the warnings are %q", name, got)
		}
	}
}

func TestBuiltInHeadersNeedNothingInstalled(t *testing.T) {
	headers, _ := filepath.Glob("include/*.h")
	var text strings.Builder
	for _, path := range headers {
		if name := filepath.Base(path); !strings.HasPrefix(name, "pre") {
			fmt.Fprintf(&text, "#include <%s>\n", name)
		}
	}
	program, err := parseWithFlags(t, text.String()+"pthread_mutex_t m; struct timespec s; FILE *f; __m128i v; uint8x16x2_t n;", "tso", "-nostdinc")
	if err != nil || len(program.Inputs) > 0 {
		t.Errorf("got %v", err)
	}
}

// Whatever the model, names of libc's that a program does not ask for stay its own.
func TestInstalledHeaders(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil {
		suites.Missing(t, "gcc, which comes with libc's headers, is not installed")
	}
	const text = `#define _GNU_SOURCE
		#include <limits.h>
		#include <signal.h>
		#include <stdint.h>
		#include <pthread.h>
		#include <string.h>
		#include <sys/socket.h>
		int index, sleep; enum { read, write };
		_Static_assert(sizeof(intptr_t) == 8 && PATH_MAX > 0 && sizeof(struct sockaddr) == 16 && sizeof(sigset_t) == 128 && __GLIBC__);`
	for _, name := range []string{"sc", "tso", "armv8", "rvwmo", "power"} {
		if program, err := parseWithFlags(t, text, name, ""); err != nil || len(program.Warnings) > 0 {
			t.Errorf("under %s, got %v", name, err)
		}
	}
}

func elseIfs(count int) *source.File {
	var text strings.Builder
	text.WriteString("#include <assert.h>\nint pick(int n) { int r = -1; if (n >= 0) ")
	for i := range count {
		fmt.Fprintf(&text, "if (n == %d) r = %d;\nelse ", i, 2*i)
	}
	fmt.Fprintf(&text, "r = 1; else r = 3; return r; }\nint main() { assert(pick(%d) == 2 * %[1]d && pick(%d) == 1 && pick(-1) == 3); }", count-1, count)
	return source.New("test.c", text.String())
}

func TestLongChainOfElseIfs(t *testing.T) {
	if a := check(t, subjectOf(t, elseIfs(2500), "sc")); a.Verdict != answer.Safe {
		t.Error(answer.Text(&a.Result, false))
	}
}

func TestReadingStopsAtALimit(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("out of time")
	cancel(cause)
	if _, err := c.ParseContext(ctx, elseIfs(100), c.Config{}); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkElseIfs(b *testing.B) {
	for _, count := range []int{3000, 30000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for file := elseIfs(count); b.Loop(); {
				if _, err := c.Parse(file, c.Config{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkHeaders(b *testing.B) {
	root := suites.Sysroot(b, "amd64")
	flags := fmt.Sprintf("--sysroot %s -I %[1]s/usr/include/dpdk -I %[1]s/usr/include/x86_64-linux-gnu/dpdk -march=corei7", root)
	for _, header := range []string{"stdlib.h", "ck_pr.h", "ck_spinlock.h", "rte_ring.h"} {
		b.Run(header, func(b *testing.B) {
			for b.Loop() {
				if _, err := parseWithFlags(b, "#include <"+header+">", "tso", flags); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

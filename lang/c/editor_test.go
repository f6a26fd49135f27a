package c_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/examples"
	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/lang"
)

func emit(t testing.TB, program *lang.Program, repairs []lang.Repair) *source.File {
	t.Helper()
	fenced, err := implement.Emit(program, repairs)
	if err != nil {
		t.Fatal(err)
	}
	return fenced
}

func fenceEverySite(program *lang.Program) (repairs []lang.Repair) {
	for site := range program.Sites {
		repairs = append(repairs, lang.Repair{Site: site, Kinds: lang.AllKinds, Access: lang.None, Name: "it"})
	}
	return repairs
}

func TestFencesAreWrittenInTheFilesStyle(t *testing.T) {
	const prefix = "#include <stdatomic.h>\nvolatile int x, y;\n#define TWICE x = 1; x = 2\n#define SET(v) do { v = 1; } while (0)\nint main() {\n"
	// In the wanted text, F; is a fence, and G is one with its comment. The first and last sites are left out.
	for before, after := range map[string]string{
		"\tx = 1;\n\ty = 1;\n":                     "\tx = 1;\n\tG\n\ty = 1;\n",
		"  x = 1; y = 1;\n":                        "  x = 1; F; y = 1;\n",
		"  if (x) y = 1;\n":                        "  if (x) { F; y = 1; F; }\n",
		"  if (x)\n    y = 1; // why\n":            "  if (x) {\n    G\n    y = 1; // why\n    G\n  }\n",
		"  while (x);\n":                           "  while (x) { F; }\n",
		"  while (x) {\n  }\n":                     "  while (x) {\n      G\n  }\n",
		"  if (x) while (y)\n    x = 0;\n":         "  if (x) { F; while (y) {\n    G\n    x = 0;\n    G\n  }\n      G\n  }\n",
		"  if (x) SET(y); else if (y) {}\n":        "  if (x) { F; SET(y); F; } else { F; if (y) {F; } F; }\n",
		"  if (x) TWICE;\n":                        "  if (x) TWICE;\n",
		"  int a = x, b = y, c = a;\n":             "  int a = x, b = (F, y), c = a;\n",
		"  for (x = 0; y;) {}\n":                   "  for (x = 0; (F, y);) {F; }\n",
		"  y = x && y;\n":                          "  y = x && (F, y);\n",
		"  switch (x) case 1: y = 1;\n":            "  switch (x) { F; case 1: F; y = 1; F; }\n",
		"  if (x)\n#if 1\n    y = 1;\n#endif\n":    "  if (x)\n#if 1\n    {\n    G\n    y = 1;\n    G\n  }\n#endif\n",
		"  y = ({ int r = x; r + 1; }) /* a */;\n": "  y = ({ F; int r = x; F; r + 1; }) /* a */;\n",
	} {
		program := subject(t, prefix+before+"}\n", "rmo").Program
		repairs := slices.DeleteFunc(fenceEverySite(program), func(r lang.Repair) bool { return program.Sites[r.Site].Intrusive })
		got := emit(t, program, repairs[1:len(repairs)-1]).Text
		const fence = "atomic_thread_fence(memory_order_seq_cst)"
		short := strings.NewReplacer(fence+"; /* needs it */", "G", fence, "F").Replace(got)
		if diff := cmp.Diff(prefix+after+"}\n", short); diff != "" {
			t.Errorf("(-want +got)\n%s", diff)
		}
	}
}

// flow lists the fences and accesses of a program, each with those that can come next.
func flow(program *lang.Program) (lines []string) {
	for _, proc := range slices.SortedFunc(slices.Values(program.Procs), func(a, b *lang.Proc) int { return strings.Compare(a.Name, b.Name) }) {
		numbers := map[int]int{}
		for pc, in := range proc.Code {
			if in.Op == lang.Fence || in.Op.IsAccess() || in.Op == lang.Invoke {
				numbers[pc] = len(numbers)
			}
		}
		for pc, in := range proc.Code {
			if _, counts := numbers[pc]; !counts {
				continue
			}
			var next []int
			seen := map[int]bool{}
			for stack := proc.Successors(nil, pc); len(stack) > 0; {
				at := stack[len(stack)-1]
				stack = stack[:len(stack)-1]
				if number, counts := numbers[at]; counts && !seen[at] {
					next = append(next, number)
				} else if !seen[at] {
					stack = proc.Successors(stack, at)
				}
				seen[at] = true
			}
			slices.Sort(next)
			lines = append(lines, fmt.Sprint(proc.Name, numbers[pc], in.Op, in.Kinds, in.Order, next))
		}
	}
	return lines
}

// A fence in the text must be passed exactly when its site was.
func TestEverySiteMeansWhatIsWrittenThere(t *testing.T) {
	var files []*source.File
	for _, name := range examples.Names() {
		if file, _ := examples.Read(name); filepath.Ext(name) == ".c" {
			files = append(files, file)
		}
	}
	paths, _ := filepath.Glob("testdata/sequential/*.c")
	for _, path := range append(paths, "testdata/layout.c") {
		file, err := source.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	for _, file := range files {
		t.Run(file.Name, func(t *testing.T) {
			t.Parallel()
			program := subjectOf(t, file, "rmo").Program
			all := fenceEverySite(program)
			for stride := 3; stride > 0; stride-- {
				repairs := slices.DeleteFunc(slices.Clone(all), func(r lang.Repair) bool {
					// A fence in a macro is also in the uses that have no access in front of it, and so no site.
					at := program.Sites[r.Site].At
					return r.Site%stride != 0 || strings.HasPrefix(at, "after ") && strings.Contains(at, "in the macro")
				})
				fenced := emit(t, program, repairs)
				if diff := cmp.Diff(flow(implement.Apply(program, repairs)), flow(subjectOf(t, fenced, "rmo").Program)); diff != "" {
					t.Fatalf("(-sites +text)\n%s\n%s", diff, fenced.Text)
				}
			}
			compiles(t, emit(t, program, all).Text)
		})
	}
}

func TestTheIncludeIsAddedWhereItIsSafe(t *testing.T) {
	const code, line = "volatile int x;\nint main() { x = 1; }\n", "#include <stdatomic.h>\n"
	for before, after := range map[string]string{
		"":                                          line,
		"/* Title */\n#define _GNU_SOURCE\n":        "/* Title */\n#define _GNU_SOURCE\n" + line,
		"#define A \\\n 1\n#include <stdio.h>\n":    "#define A \\\n 1\n" + line + "#include <stdio.h>\n",
		"#if 0\n#include <stdio.h>\n#endif\n":       line + "#if 0\n#include <stdio.h>\n#endif\n",
		"#ifndef N\n#define N 2\n#endif\n":          line + "#ifndef N\n#define N 2\n#endif\n",
		"/*\n#include <stdio.h>\n*/\n":              "/*\n#include <stdio.h>\n*/\n" + line,
		line:                                        line,
		"typedef struct { int n; } atomic_int;\n":   "typedef struct { int n; } atomic_int;\n",
		"#define atomic_load(p) (*(p))\nint own;\n": "#define atomic_load(p) (*(p))\nint own;\n",
	} {
		program := subject(t, before+code, "rmo").Program
		got := emit(t, program, fenceEverySite(program)).Text
		if !strings.HasPrefix(got, after+"volatile") || strings.Contains(got, line) == strings.Contains(got, "__atomic_thread_fence") {
			t.Errorf("from\n%s\ngot\n%s", before, got)
		}
	}
}

func TestOrdersAreStrengthened(t *testing.T) {
	const main = "\nint main() { RUN(p, q); assert(%s); }"
	for _, test := range []struct{ text, want string }{
		{`int d, f, a, b; THREAD(p) { d = 1; __atomic_store_n(&f, 1, __ATOMIC_RELAXED); return 0; }
			THREAD(q) { a = __atomic_load_n(&f, 0); b = d; return 0; }` + fmt.Sprintf(main, "!a || b"),
			"(&f, 1, __ATOMIC_RELEASE) (&f, __ATOMIC_ACQUIRE)"},
		// STLR and LDAR are the same instructions either way, but only seq_cst promises this.
		{`atomic_int x, y; int a, b;
			THREAD(p) { atomic_store_explicit(&x, 1, memory_order_relaxed); a = atomic_load_explicit(&y, memory_order_relaxed); return 0; }
			THREAD(q) { y = 1; b = x; return 0; }` + fmt.Sprintf(main, "a || b"),
			"(&x, 1, memory_order_seq_cst) (&y, memory_order_seq_cst)"},
		{`atomic_int f; int d, a, b; THREAD(p) { d = 1; f = 1; return 0; }
			THREAD(q) { int e = 1; a = atomic_compare_exchange_strong_explicit(&f, &e, 2, memory_order_release, memory_order_relaxed); b = d; return 0; }` +
			fmt.Sprintf(main, "!a || b"), "memory_order_acq_rel, memory_order_acquire)"},
		{"#define LOAD(x) atomic_load_explicit(&x, memory_order_relaxed)\n" + `atomic_int f; int d, a, b; THREAD(p) { d = 1; f = 1; return 0; }
			THREAD(q) { a = LOAD(f); b = d; return 0; }` + fmt.Sprintf(main, "!a || b"), "(&x, memory_order_acquire)"},
	} {
		s := subject(t, headers+test.text, "armv8")
		a := infer(t, s, job.Options{NoConstraints: true})
		fenced := emit(t, s.Program, a.Repairs).Text
		for want := range strings.SplitSeq(test.want, ") ") {
			if a.Verdict != answer.Fixable || !strings.Contains(fenced, want) {
				t.Errorf("want %q in\n%s\n%s", want, fenced, answer.Text(&a.Result, false))
			}
		}
		compiles(t, fenced)
	}
}

func TestRepairsInHeaders(t *testing.T) {
	folder := writeFiles(t, map[string]string{
		"main.c": `#include <assert.h>
#include <pthread.h>
#include "lib/all.h"
#include "lib/box.h"
#include "untouched.h"
static void *writer(void *arg) { publish(ANSWER); return arg; }
int main(void) { pthread_t t; pthread_create(&t, 0, writer, 0); if (ready) assert(data == ANSWER); }
`,
		"untouched.h": "#define ANSWER 42\n",
		"lib/all.h":   "#ifndef ALL_H\n#define ALL_H\n#include \"box.h\"\n#endif\n",
		"lib/cells.h": "#ifndef CELLS_H\n#define CELLS_H\n#include \"all.h\"\nvolatile int data, ready;\n#endif\n",
		"lib/box.h":   "#pragma once\r\n#include \"cells.h\"\r\nstatic void publish(int v)\r\n{\r\n\tdata = v;\r\n\tready = 1;\r\n}",
	})
	file, err := source.Read(filepath.Join(folder, "main.c"))
	if err != nil {
		t.Fatal(err)
	}
	s := subjectOf(t, file, "pso")
	a := infer(t, s, job.Options{})
	if a.Verdict != answer.Fixable || len(a.Repairs) != 1 || filepath.Base(a.Placements[0].Fences[0].File) != "box.h" || a.Placements[0].Fences[0].Line != 6 {
		t.Fatal(answer.Text(&a.Result, false))
	}
	fenced := emit(t, s.Program, a.Repairs)
	if verdict := check(t, subjectOf(t, fenced, "pso")).Verdict; verdict != answer.Safe || !strings.Contains(fenced.Text, `#include "untouched.h"`) {
		t.Errorf("this is %s:\n%s", verdict, fenced.Text)
	}
	compiles(t, strings.Replace(fenced.Text, `#include "untouched.h"`, "#define ANSWER 42", 1))
}

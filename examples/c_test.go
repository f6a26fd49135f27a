package examples_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/examples"
	"fender/implement"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// cTwins are the C examples that make the same accesses as an .rlx one, in the same order.
var cTwins = map[string]string{
	"c/chase-lev.c": "chase-lev.rlx", "c/mcs-lock.c": "bugs/mcs-lock.rlx", "c/ms-queue.c": "ms-queue.rlx",
	"c/seqlock.c": "bugs/seqlock.rlx", "c/treiber.c": "treiber.rlx",
}

// cFewestFences has the others, under each of modelNames. These are the tool's own answers.
var cFewestFences = map[string][4]int{
	"c/peterson.c": {0, 1, 3, 3}, "c/spsc-ring.c": {0, 0, 1, 2}, "c/ticket-lock.c": {0, 0, 1, 1},
}

// inferC also tests that each fence is needed, and that the emitted file is safe and compiles.
func inferC(t *testing.T, name, modelName string, options job.Options) *job.Analysis {
	t.Helper()
	s := subject(t, name, modelName, nil)
	s.Program.Warnings = nil // of plain accesses to nodes that are not yet shared
	options.Buffer, options.NoRecheck = new(answer.Buffer(10)), true
	a := inferFewest(t, s, options)
	fenced, err := implement.Emit(s.Program, a.Repairs)
	if err != nil {
		t.Fatal(err)
	}
	again, err := load.Parse(fenced, load.Config{Model: s.Model})
	if err != nil {
		t.Fatal(err)
	}
	if verdict := check(t, again, options).Verdict; verdict != answer.Safe {
		t.Errorf("this is %s:\n%s", verdict, fenced.Text)
	}
	if _, err := exec.LookPath("gcc"); err == nil && len(a.Repairs) > 0 {
		file := filepath.Join(t.TempDir(), "fenced.c")
		if err := os.WriteFile(file, fenced.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
		if output, err := exec.Command("gcc", "-std=c11", "-Wall", "-Werror", "-Wno-unknown-pragmas", "-c", "-o", file+".o", file).CombinedOutput(); err != nil {
			t.Errorf("gcc: %v\n%s", err, output)
		}
	}
	return a
}

// withoutLines leaves what does not depend on where the accesses are written.
func withoutLines(r row) row {
	var sizes []string
	for _, clause := range r.Formula {
		sizes = append(sizes, fmt.Sprint(len(clause)))
	}
	slices.Sort(sizes)
	r.File, r.Formula = "", [][]string{sizes}
	return r
}

func TestCAgreesWithItsTwin(t *testing.T) {
	for name, twin := range cTwins {
		for _, want := range readRows(t) {
			if want.File != twin {
				continue
			}
			t.Run(name+"/"+want.Model, func(t *testing.T) {
				t.Parallel()
				got := asRow(inferC(t, name, want.Model, job.Options{}))
				if diff := cmp.Diff(withoutLines(want), withoutLines(got)); diff != "" {
					t.Errorf("(-%s +%s)\n%s", twin, name, diff)
				}
			})
		}
	}
}

// The critical section in C has accesses, which must also stay in front of the unlock.
func TestPetersonsLockAgreesWithItsTwin(t *testing.T) {
	const endOfLock = 20
	twinLines := map[int]int{12: 7, 13: 8, 15: 10, 16: 11}
	for _, modelName := range modelNames {
		want := asRow(inferFewest(t, subject(t, "peterson.rlx", modelName, nil), job.Options{Buffer: new(answer.Buffer(10))}))
		a := inferC(t, "c/peterson.c", modelName, job.Options{})
		a.Formula = slices.DeleteFunc(a.Formula, func(clause []int) bool { return a.Constraints[clause[0]].First > endOfLock })
		for i, c := range a.Constraints {
			a.Constraints[i].First, a.Constraints[i].Then = twinLines[c.First], twinLines[c.Then]
		}
		if diff := cmp.Diff(want.Formula, asRow(a).Formula); diff != "" {
			t.Errorf("under %s (-rlx +c)\n%s", modelName, diff)
		}
	}
}

func TestFewestFencesInC(t *testing.T) {
	for name, counts := range cFewestFences {
		for i, want := range counts {
			t.Run(name+"/"+modelNames[i], func(t *testing.T) {
				t.Parallel()
				if a := inferC(t, name, modelNames[i], job.Options{NoConstraints: true}); fenceCount(a) != want {
					t.Errorf("want %d fences, got %s", want, answer.Text(&a.Result, false))
				}
			})
		}
	}
}

func TestATicketLockNeedsAnAcquireAndAReleaseOnARM(t *testing.T) {
	a := inferC(t, "c/ticket-lock.c", "armv8", job.Options{NoConstraints: true})
	var got []string
	for _, annotation := range a.Placements[0].Annotations {
		got = append(got, fmt.Sprint(annotation.Name, " ", annotation.Line))
	}
	if !slices.Equal(got, []string{"ldar 21", "stlr 28"}) || fenceCount(a) != 0 {
		t.Error(answer.Text(&a.Result, false))
	}
}

var wholeAllocator = flag.Bool("allocator", false, "also search the allocator under tso, and sample it with smaller superblocks")

func TestTheAllocator(t *testing.T) {
	t.Parallel()
	verdicts := map[string]answer.Verdict{"sc": answer.Safe, "pso": answer.Violated}
	// The lines are those of the stores that a later compare-and-swap must not overtake.
	const newDescriptor, retire, newSuperblock, release = 74, 87, 185, 211
	needed := map[string][]int{"3": {newDescriptor, newSuperblock, release}}
	if *wholeAllocator {
		verdicts["tso"], needed["2"] = answer.Safe, []int{newDescriptor, retire, newSuperblock, release}
	}
	for modelName, want := range verdicts {
		if a := check(t, subject(t, "c/allocator.c", modelName, nil), job.Options{}); a.Verdict != want {
			t.Error(answer.Text(&a.Result, false))
		}
	}
	for blocks, lines := range needed {
		s := subject(t, "c/allocator.c", "pso", map[string]string{"BLOCKS": blocks})
		a, err := job.Infer(t.Context(), s, job.Options{Engine: job.Sample, NoRecheck: true})
		if err != nil {
			t.Fatal(err)
		}
		got := slices.DeleteFunc([]int{newDescriptor, retire, newSuperblock, release}, func(line int) bool {
			return !slices.ContainsFunc(a.Constraints, func(c answer.Constraint) bool { return c.First == line })
		})
		if fenceCount(a) != len(lines) || !slices.Equal(got, lines) {
			t.Errorf("with %s blocks, want a fence and a constraint for each of the lines %v:\n%s", blocks, lines, answer.Text(&a.Result, false))
		}
	}
}

func TestEachCExampleHasAnAnswer(t *testing.T) {
	for _, name := range examples.Names() {
		if _, counted := cFewestFences[name]; path.Ext(name) == ".c" && !counted && cTwins[name] == "" && name != "c/allocator.c" {
			t.Errorf("%s has no expected answer: add it to cFewestFences", name)
		}
	}
}

package c_test

import (
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/lang"
	"fender/rlx"
)

// A shown value is one that a program has written to the variable of testdata/sequential/show.h.
type shown struct {
	at    source.Pos
	value int64
}

// runAlone runs main on the machine, in program order.
func runAlone(t *testing.T, file *source.File, modelName string) (values []shown) {
	t.Helper()
	s := subjectOf(t, file, modelName)
	machine := rlx.New(s.Program, rlx.Config{Model: s.Model})
	it, memory := machine.NewInterpreter(), map[int64]int64{}
	for state := it.Start(0, s.Program.Threads[0]); ; {
		view := it.View(state)
		if view.Ended {
			return values
		}
		if view.Fault.Kind != rlx.NoFault {
			t.Fatalf("%v: %v", view.Fault.Instr.Pos, view.Fault)
		}
		step := &view.Steps[0]
		value, written := memory[step.Addr]
		if !written {
			value, _ = machine.InitialValue(step.Addr)
		}
		result := it.Take(state, step, rlx.Input{Value: value})
		if state = rlx.State(result.Next); !result.Writes || step.Effect == rlx.Release {
			continue
		}
		memory[step.Addr] = result.Written
		if object, _, _ := machine.Locate(step.Addr); object.Var != lang.None && s.Program.Vars[object.Var].Name == "shown" {
			values = append(values, shown{step.Instr.Pos, result.Written})
		}
	}
}

func compareWithGCC(t *testing.T, path, modelName string, flags ...string) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program")
	gcc(t, append(flags, "-w", "-fwrapv", "-pthread", "-o", program, path)...)
	output, err := exec.Command(program).Output()
	if err != nil {
		t.Fatal(err)
	}
	file, err := source.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	want, got := strings.Fields(string(output)), runAlone(t, file, modelName)
	if len(want) == 0 || len(got) != len(want) {
		t.Errorf("%d values are shown, and gcc's build shows %d", len(got), len(want))
	}
	for i, s := range got[:min(len(got), len(want))] {
		if strconv.FormatInt(s.value, 10) != want[i] {
			t.Fatal(s.at.Errorf("this is %d, and gcc's build gives %s", s.value, want[i]))
		}
	}
}

func TestSequentialProgramsAgreeWithGCC(t *testing.T) {
	paths, _ := filepath.Glob("testdata/sequential/*.c")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := source.Read(path)
			if err != nil {
				t.Fatal(err)
			}
			// The search also knows of uninitialised memory, and of accesses of mixed size.
			if a := check(t, subjectOf(t, file, "rmo")); a.Verdict != answer.Safe {
				t.Error(answer.Text(&a.Result, false))
			}
			compareWithGCC(t, path, "tso", "-fsigned-char")
			compareWithGCC(t, path, "rvwmo", "-funsigned-char")
		})
	}
}

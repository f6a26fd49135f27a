package fender_test

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"fender"
	"fender/examples"
	"fender/internal/job/answer"
)

func TestResultHasTheCommandsJSON(t *testing.T) {
	for want := range reflect.TypeFor[answer.Result]().Fields() {
		if got, _ := reflect.TypeFor[fender.Result]().FieldByName(want.Name); got.Tag != want.Tag {
			t.Errorf("%s has the tag %s, not %s", want.Name, got.Tag, want.Tag)
		}
	}
}

func load(t *testing.T, example, models string) *fender.Program {
	t.Helper()
	file, _ := examples.Read(example)
	program, err := fender.Load(example, file.Bytes(), models, nil)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestSeveralModels(t *testing.T) {
	program := load(t, "message-passing.rlx", "tso,pso")
	each, err := fender.CheckEach(t.Context(), program, fender.Options{})
	if err != nil || len(each) != 2 || each[0].Verdict != fender.Safe || each[1].Verdict != fender.Violated {
		t.Fatal(each, err)
	}
	if worst, err := fender.Check(t.Context(), program, fender.Options{}); err != nil || worst.Model != "pso" {
		t.Fatal(worst, err)
	}
	_, fenced, err := fender.Infer(t.Context(), program, fender.Options{})
	if err == nil {
		program, err = fender.Load("fenced.rlx", fenced, "tso,pso", nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	if again, err := fender.Check(t.Context(), program, fender.Options{}); err != nil || again.Verdict != fender.Safe {
		t.Fatal(again, err)
	}
}

func TestEnginesAndCosts(t *testing.T) {
	program := load(t, "store-buffering.rlx", "tso")
	for _, engine := range []string{"exhaustive", "sample", "static"} {
		result, _, err := fender.Infer(t.Context(), program, fender.Options{Engine: engine, Cost: "count"})
		if err != nil || result.Placements[0].Cost != 2 || (result.Sample != nil) != (engine == "sample") || (result.Static != nil) != (engine == "static") {
			t.Errorf("%s: %+v, %v", engine, result, err)
		}
	}
	for _, bad := range []fender.Options{{Engine: "magic"}, {Cost: "dollars"}, {Runs: 5}} {
		if _, _, err := fender.Infer(t.Context(), program, bad); err == nil {
			t.Errorf("%+v is accepted", bad)
		}
	}
}

func TestIncludes(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(folder+"/answer.h", []byte("#define ANSWER (SIX * 7)\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	const text = "#include <assert.h>\n#include <answer.h>\nint main(void) { assert(ANSWER == 42); }\n"
	program, err := fender.LoadBuild(t.Context(), "main.c", []byte(text), fender.Build{Models: []string{"c11"}, Includes: []string{folder}, CFlags: "-DSIX=6 -O2"})
	if err != nil {
		t.Fatal(err)
	}
	if result, err := fender.Check(t.Context(), program, fender.Options{}); err != nil || result.Verdict != fender.Safe {
		t.Fatal(result, err)
	}
}

func TestSweep(t *testing.T) {
	swept, fenced, err := fender.Sweep(t.Context(), load(t, "treiber.rlx", "pso"), fender.Options{}, fender.Plan{Ops: 2, Threads: 2})
	if err != nil || swept.Verdict != fender.Fixable || len(swept.Forcing) == 0 || !strings.Contains(string(fenced), "fence store-store") {
		t.Fatal(swept, err)
	}
}

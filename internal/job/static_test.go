package job

import (
	"context"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	"fender/models"
	"fender/spec"
)

// staticFencesSuffice has the exhaustive engine check the source that the static engine emits. It
// reports whether that proved anything: the program must be correct under SC, and small enough.
func staticFencesSuffice(t interface{ Fatalf(string, ...any) }, file *source.File, model string, kind spec.Kind) bool {
	under := func(name string) *load.Subject {
		m, err := models.Load(name)
		if err != nil {
			t.Fatalf("%v", err)
		}
		subject, err := load.Parse(file, load.Config{Model: m})
		if err != nil {
			t.Fatalf("%v", err)
		}
		return subject
	}
	options := Options{Engine: Static, Spec: kind}
	options.Placing.Limit = 1
	fenced, err := Infer(context.Background(), under(model), options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	if fenced.Verdict == answer.Incomplete {
		if len(fenced.Static.Open) == 0 {
			t.Fatalf("%s under %s: %s", file.Name, model, fenced.Reason)
		}
		return false
	}
	repaired, err := fenced.Subject.Repaired(fenced.Repairs)
	if err != nil {
		t.Fatalf("%v", err)
	}
	search := Options{Spec: kind, Buffer: new(answer.Buffer(4)), MaxStates: 30_000, Jobs: 1}
	if sc, err := Check(context.Background(), under("sc"), search); err != nil || sc.Verdict != answer.Safe {
		return false
	}
	checked, err := Check(context.Background(), repaired, search)
	if err != nil {
		t.Fatalf("%v", err)
	}
	if checked.Verdict == answer.Violated {
		t.Fatalf("spec %s:\n%s\n%s", kind, repaired.Program.File.Text, answer.Text(&checked.Result, false))
	}
	return checked.Verdict == answer.Safe
}

func TestStaticFencesSufficeForTheExamples(t *testing.T) {
	proved := 0
	for _, name := range examples.Names() {
		if strings.HasPrefix(name, "compiled/") { // each takes seconds to compile
			continue
		}
		file, _ := examples.Read(name)
		if _, err := load.Parse(file, load.Config{}); err != nil { // it is for another command
			continue
		}
		for model, kind := range map[string]spec.Kind{"tso": spec.Linearizable, "rmo": spec.Outcomes, "armv8": spec.SC} {
			if staticFencesSuffice(t, file, model, kind) {
				proved++
			}
		}
	}
	if t.Logf("%d proved of %d examples under 3 models", proved, len(examples.Names())); proved < 50 {
		t.Error("too few were proved")
	}
}

func TestStaticFencesKeepLinearizability(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randprog.Source(randprog.All|randprog.OnlyClients).Draw(t, "source")
		model := rapid.SampledFrom([]string{"tso", "pso", "rmo", "armv8", "rvwmo"}).Draw(t, "model")
		staticFencesSuffice(t, source.New("random.rlx", text), model, spec.Linearizable)
	})
}

package job

import (
	"strings"
	"testing"

	"fender/internal/job/answer"
)

// With rounds this short the first fences are often too few. What the recheck then finds must be learnt from.
func TestAFailedRecheckAddsFences(t *testing.T) {
	subject, mended := exampleUnder(t, "bugs/seqlock.rlx", "rmo"), 0
	for seed := range uint64(30) {
		options := Options{Engine: Sample, Sampling: Sampling{Runs: 40, Seed: seed}, NoConstraints: true}
		rechecked, err := Infer(t.Context(), subject, options)
		if err != nil || rechecked.Verdict == answer.Incomplete {
			t.Fatal(seed, rechecked, err)
		}
		options.NoRecheck = true
		first, _ := Infer(t.Context(), subject, options)
		if len(rechecked.SiteFormula) > len(first.SiteFormula) {
			mended++
		}
	}
	if mended == 0 {
		t.Error("no recheck has added a clause")
	}
}

func TestALongClientIsJudgedByItsParts(t *testing.T) {
	const client = "(pptpt|ptptp|tpptp|pttpp|tptpt|ppttt)"
	options := Options{Engine: Sample, Clients: []string{client}, Sampling: Sampling{Runs: 3000}}
	found, err := Check(t.Context(), exampleUnder(t, "treiber.rlx", "pso"), options)
	if err != nil || found.Verdict != answer.Violated || found.Sample.Parts == 0 || strings.Count(found.Trace.Client, "|") != 1 {
		t.Fatal(err, answer.Text(&found.Result, false))
	}
}

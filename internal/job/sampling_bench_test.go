package job

import (
	"testing"

	"fender/examples"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/spec"
)

func exampleUnder(tb testing.TB, name, modelName string) *load.Subject {
	tb.Helper()
	file, _ := examples.Read(name)
	return subjectUnder(tb, file, modelName)
}

// The deque has its fences, so every run goes to its end, and has its results judged.
func BenchmarkSampleRate(b *testing.B) {
	subject := exampleUnder(b, "chase-lev.rlx", "rmo")
	found, err := Infer(b.Context(), subject, Options{NoConstraints: true, NoRecheck: true})
	if err == nil {
		subject, err = subject.Repaired(found.Repairs)
	}
	if err != nil {
		b.Fatal(err)
	}
	options := Options{Engine: Sample, Clients: []string{"(pptt|ss)"}, Sampling: Sampling{Runs: 200_000}}
	var runs int64
	for b.Loop() {
		checked, err := Check(b.Context(), subject, options)
		if err != nil || checked.Verdict != answer.Untriggered {
			b.Fatal(checked, err)
		}
		runs += checked.Stats.Runs
	}
	b.ReportMetric(float64(runs)/b.Elapsed().Seconds(), "runs/s")
}

// Each is a whole inference, with the default settings, for 8 threads and 40 operations.
func BenchmarkSampleLargeClient(b *testing.B) {
	for _, large := range []struct{ name, client string }{
		{"chase-lev.rlx", "(ppptpptpptpt|ssss|ssss|ssss|ssss|ssss|ssss|ssss)"},
		{"ms-queue.rlx", "(eeded|edede|deede|eddee|deded|eeddd|dedee|ededd)"},
		{"treiber.rlx", "(pptpt|ptptp|tpptp|pttpp|tptpt|ppttt|tptpp|ptptt)"},
	} {
		for _, kind := range []spec.Kind{spec.SC, spec.Linearizable} {
			b.Run(large.name+"/"+kind.String(), func(b *testing.B) {
				subject := exampleUnder(b, large.name, "rmo")
				for b.Loop() {
					found, err := Infer(b.Context(), subject, Options{Engine: Sample, Clients: []string{large.client}, Spec: kind})
					if err != nil || found.Verdict != answer.Fixable {
						b.Fatal(found, err)
					}
					b.ReportMetric(float64(len(found.Repairs)), "fences")
					b.ReportMetric(float64(found.Stats.Runs), "runs")
				}
			})
		}
	}
}

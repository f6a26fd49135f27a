package examples_test

import (
	"fmt"
	"path"
	"testing"

	"fender/examples"
	"fender/implement"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
)

// fencesOf spells the verdict and the best placement.
func fencesOf(t testing.TB, name, modelName string, options job.Options) string {
	t.Helper()
	file, _ := examples.Read(name)
	model, err := models.Load(modelName)
	if err != nil {
		t.Fatal(err)
	}
	s, err := load.Parse(file, load.Config{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	options.Placing = implement.Options{Limit: 1}
	a, err := job.Infer(t.Context(), s, options)
	switch {
	case err == nil && a.Verdict == answer.Incomplete && options.MaxStates > 0:
		t.Skip("too large for the exhaustive engine")
	case err != nil || a.Verdict == answer.Incomplete:
		t.Fatal(name, modelName, err, a)
	case a.Verdict == answer.Safe && options.Engine == job.Sample:
		t.Fatalf("sampling calls %s safe", name)
	case a.Verdict == answer.Safe || a.Verdict == answer.Untriggered:
		return "none"
	}
	return fmt.Sprintf("%s %+v", a.Verdict, a.Repairs)
}

func sampled(seed uint64) job.Options {
	return job.Options{Engine: job.Sample, Sampling: job.Sampling{Seed: seed}}
}

func TestSamplingFindsTheExhaustiveFences(t *testing.T) {
	for name, model := range map[string]string{
		"bugs/seqlock.rlx": "rmo", "bugs/parker.rlx": "tso", "deep-buffer.rlx": "tso", "peterson.rlx": "pso",
		"treiber.rlx": "rmo", "message-passing.rlx": "armv8", "c/seqlock.c": "rvwmo",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := sampled(0)
			options.Sampling.Runs = 2000
			if got, want := fencesOf(t, name, model, options), fencesOf(t, name, model, job.Options{}); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

// A run of this benchmark is a seed: `make seeds` gives each example 20, with the default settings.
// It fails where more than one in 20 misses the exhaustive engine's fences.
func BenchmarkSeeds(b *testing.B) {
	for _, name := range examples.Names() {
		for _, model := range []string{"tso", "pso", "rmo"} {
			if path.Ext(name) == ".gcl" {
				continue
			}
			b.Run(path.Base(name)+"/"+model, func(b *testing.B) {
				exhaustive := job.Options{NoConstraints: true, NoRecheck: true, MaxStates: 1_000_000}
				if name == "deep-buffer.rlx" { // under rmo, the search's own bound hides what sampling finds
					exhaustive.Buffer = new(answer.Buffer(32))
				}
				want := fencesOf(b, name, model, exhaustive)
				var seeds, misses uint64
				for ; b.Loop(); seeds++ {
					if got := fencesOf(b, name, model, sampled(seeds)); got != want {
						misses++
						b.Logf("seed %d gives %s, not %s", seeds, got, want)
					}
				}
				if b.ReportMetric(float64(misses), "misses"); 20*misses > seeds {
					b.Errorf("%d seeds of %d miss", misses, seeds)
				}
			})
		}
	}
}

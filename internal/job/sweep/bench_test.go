package sweep

import (
	"testing"

	"fender/examples"
	"fender/internal/job"
	"fender/internal/job/clients"
	"fender/internal/job/load"
	"fender/models"
)

func sweepOf(t testing.TB, name, modelName string, bounds clients.Bounds) (*load.Subject, job.Options) {
	t.Helper()
	file, found := examples.Read(name)
	model, err := models.Load(modelName)
	if !found || err != nil {
		t.Fatal(name, err)
	}
	subject, err := load.Parse(file, load.Config{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	var options job.Options
	options.Placing.Limit = job.DefaultLimit
	if options.Clients, err = clients.All(subject.Program, bounds); err != nil {
		t.Fatal(err)
	}
	return subject, options
}

// BenchmarkSweepChaseLev is fender sweep chase-lev.rlx --model rmo --init 2 --ops 5 --threads 2.
func BenchmarkSweepChaseLev(b *testing.B) {
	for _, c := range []struct {
		name                     string
		noConstraints, noRecheck bool
	}{{"whole", false, false}, {"no-constraints", true, false}, {"no-recheck-either", true, true}} {
		b.Run(c.name, func(b *testing.B) {
			subject, options := sweepOf(b, "chase-lev.rlx", "rmo", clients.Bounds{Init: 2, Ops: 5, Threads: 2})
			options.NoConstraints, options.NoRecheck = c.noConstraints, c.noRecheck
			for b.Loop() {
				swept, err := Run(b.Context(), subject, options, Plan{})
				if err != nil {
					b.Fatal(err)
				}
				if len(swept.Repairs) != 6 {
					b.Fatalf("%s, with %d fences and not 6", swept.Verdict, len(swept.Repairs))
				}
				b.ReportMetric(float64(len(swept.Rows)), "clients")
				b.ReportMetric(float64(swept.Stats.States), "states")
			}
		})
	}
}

package job

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	"fender/models"
)

func subjectUnder(t interface{ Fatal(...any) }, file *source.File, modelName string) *load.Subject {
	model, err := models.Load(modelName)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := load.Parse(file, load.Config{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	return subject
}

// The fences in each thread, under TSO and PSO.
var fencesForEveryBound = []struct {
	name     string
	tso, pso int
}{
	{"bakery.rlx", 2, 2}, {"burns.rlx", 1, 1}, {"clh-lock.rlx", 0, 1}, {"dekker.rlx", 1, 2}, {"dijkstra.rlx", 1, 1},
	{"heartbeat.rlx", 0, 1}, {"lamport-fast.rlx", 2, 3}, {"peterson.rlx", 1, 2}, {"sense-barrier.rlx", 0, 1}, {"szymanski.rlx", 2, 2},
}

func TestLocksAreAnsweredForEveryBound(t *testing.T) {
	for _, row := range fencesForEveryBound {
		for model, want := range map[string]int{"tso": row.tso, "pso": row.pso} {
			file, _ := examples.Read(row.name)
			found, err := Infer(t.Context(), subjectUnder(t, file, model), Options{Buffer: new(answer.Unbounded)})
			if err != nil {
				t.Fatal(err)
			}
			if len(found.Repairs) != want || found.Established != answer.Exact || found.Buffer != answer.Unbounded || found.BufferReached {
				t.Errorf("%s under %s: %s", row.name, model, answer.Text(&found.Result, false))
			}
		}
	}
}

func BenchmarkEveryBound(b *testing.B) {
	for _, row := range fencesForEveryBound {
		for _, model := range []string{"tso", "pso"} {
			b.Run(fmt.Sprintf("%s/%s", row.name, model), func(b *testing.B) {
				file, _ := examples.Read(row.name)
				for b.Loop() {
					if _, err := Infer(b.Context(), subjectUnder(b, file, model), Options{Buffer: new(answer.Unbounded)}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestWhatIsEnoughForEveryBoundIsSafeAtEach(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randprog.Stores().Draw(t, "source")
		t.Log("\n" + text)
		subject := subjectUnder(t, source.New("stores.rlx", text), rapid.SampledFrom([]string{"pso", "tso", "ibm370"}).Draw(t, "model"))
		options := Options{Buffer: new(answer.Unbounded), MaxStates: 2000, NoConstraints: true, NoRecheck: true, Jobs: 1}
		options.Placing.Limit = 1
		found, err := Infer(t.Context(), subject, options)
		if err != nil {
			t.Fatal(err)
		}
		if found.Verdict != answer.Safe && found.Verdict != answer.Fixable {
			return
		}
		fenced, err := subject.Repaired(found.Repairs)
		if err != nil {
			t.Fatal(err)
		}
		for _, bound := range []answer.Buffer{3, 13, 24} {
			checked, err := Check(t.Context(), fenced, Options{Buffer: &bound, MaxStates: 5000, Jobs: 1})
			if err != nil || checked.Verdict == answer.Violated {
				t.Fatal(err, answer.Text(&found.Result, false), answer.Text(&checked.Result, false))
			}
		}
	})
}

package execution_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/execution"
	"fender/internal/testkit/axioms"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
	"fender/models"
)

func load(t testing.TB, name string) *models.Model {
	t.Helper()
	model, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestAxiomsAgreeWithTheirMatrices(t *testing.T) {
	languages := []*models.Model{load(t, "rc11"), load(t, "c11")}
	rapid.Check(t, func(t *rapid.T) {
		program, model := axioms.Draw(t, 8), rapid.SampledFrom(languages).Draw(t, "model")
		program.Enumerate(func(c axioms.Candidate) bool {
			want, races := axioms.Judge(c.Execution, model.Language)
			if got := c.IsConsistent(model); got != want {
				t.Fatalf("consistent under %s: got %t for %v of\n%s", model.Name, got, c.Values, program.Litmus(""))
			}
			if want && c.IsWhole {
				if got := c.Races(model); !slices.Equal(got, races) {
					t.Fatalf("got the races %v, want %v, in\n%s", got, races, program.Litmus(""))
				}
				checkInterleaving(t, c.Execution, model)
			}
			return want
		})
	})
}

// checkInterleaving makes sure that the steps keep to program order, that a read follows its write,
// and that an execution which sequential consistency allows has no stale read.
func checkInterleaving(t *rapid.T, x *execution.Execution, model *models.Model) {
	steps, last, placed := x.Linearise(model), map[int]int{}, map[int]bool{execution.Initial: true}
	strongest := slices.Repeat([]execution.Strength{{Mode: lang.SeqCst}}, len(x.Events))
	isSequential := x.NewJudge(model).Allows(strongest, nil)
	for _, step := range steps {
		e := x.Events[step.Event]
		if step.Event < last[e.Thread] || placed[step.Event] || e.Kind == execution.Read && !placed[e.Sources[0]] {
			t.Fatalf("event %d is out of place in %v", step.Event, steps)
		}
		if e.Kind == execution.Read && isSequential && x.Missed(step.Event, steps) != lang.None {
			t.Fatalf("read %d is stale for no reason in %v", step.Event, steps)
		}
		last[e.Thread], placed[step.Event] = step.Event, true
	}
	if len(steps) != len(x.Events) {
		t.Fatalf("%d steps for %d events", len(steps), len(x.Events))
	}
}

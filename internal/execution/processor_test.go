package execution_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/execution"
	"fender/internal/testkit/axioms"
	"fender/lang"
	"fender/models"
)

// The steps of a processor's run must replay on one memory, overtake only as the model's table allows,
// and not at all if the threads can be interleaved.
func TestStepsOfAProcessorReplay(t *testing.T) {
	sc, weak := load(t, "sc"), []*models.Model{load(t, "tso"), load(t, "pso"), load(t, "armv8"), load(t, "rvwmo"), load(t, "ibm370")}
	rapid.Check(t, func(t *rapid.T) {
		program, model := axioms.Draw(t, 8), rapid.SampledFrom(weak).Draw(t, "model")
		program.Enumerate(func(c axioms.Candidate) bool {
			isAllowed := c.IsConsistent(model)
			if isAllowed && c.IsWhole {
				steps := c.Linearise(model)
				replay(t, c.Execution, steps, model)
				overtakes := slices.ContainsFunc(steps, func(step execution.Step) bool { return step.Overtakes != nil })
				if overtakes == c.IsConsistent(sc) {
					t.Fatalf("overtakes is %t under %s in %v of\n%s", overtakes, model.Name, steps, program.Litmus(""))
				}
			}
			return isAllowed
		})
	})
}

func replay(t *rapid.T, x *execution.Execution, steps []execution.Step, model *models.Model) {
	written := make([]int, len(x.Cells))
	for _, step := range steps {
		e := x.Events[step.Event]
		for _, earlier := range step.Overtakes {
			first := x.Events[earlier]
			kinds := lang.KindsBetween(
				lang.Access{Reads: first.Kind == execution.Read, Writes: first.Kind == execution.Write},
				lang.Access{Reads: e.Kind == execution.Read, Writes: e.Kind == execution.Write})
			if kinds&^model.Relaxes != 0 {
				t.Fatalf("%s does not let %d overtake %d in %v", model.Name, step.Event, earlier, steps)
			}
		}
		if !e.IsAccess() {
			continue
		}
		writes := append([]int{execution.Initial}, x.Cells[e.Cells[0]].Writes...)
		if e.Kind == execution.Write {
			written[e.Cells[0]]++
		}
		latest := writes[written[e.Cells[0]]]
		isForwarded := e.Kind == execution.Read && model.Forwards && slices.Contains(step.Overtakes, e.Sources[0])
		if e.Kind == execution.Write && latest != step.Event || e.Kind == execution.Read && latest != e.Sources[0] && !isForwarded {
			t.Fatalf("event %d does not fit the memory under %s in %v", step.Event, model.Name, steps)
		}
	}
}

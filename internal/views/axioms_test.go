package views_test

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/space"
	"fender/internal/testkit/axioms"
	_ "fender/internal/testkit/seeded"
	"fender/internal/views"
	"fender/lang/litmus"
	"fender/models"
)

// The machine must find the final states and the races that a list of all execution graphs has.
func TestMachineAgreesWithTheAxioms(t *testing.T) {
	for _, language := range []string{"rc11", "c11"} {
		model, err := models.Load(language)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(language, rapid.MakeCheck(func(t *rapid.T) {
			drawn := axioms.Draw(t, 8)
			text := drawn.Litmus("exists (x=0)")
			program, err := litmus.Parse(source.New("random.litmus", text))
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
			program = mapping.Apply(program, model)
			stateOf := func(value func(part int) int64) (state string) {
				for i, observable := range program.Outcome {
					state += fmt.Sprintf("%s=%d; ", observable.Name, value(i))
				}
				return state
			}

			want, isRacy := map[string]bool{}, false
			drawn.Enumerate(func(c axioms.Candidate) bool {
				isConsistent, races := axioms.Judge(c.Execution, language)
				if isConsistent && c.IsWhole {
					want[stateOf(func(i int) int64 { return c.Values[program.Outcome[i].Name] })] = true
					isRacy = isRacy || races != nil
				}
				return isConsistent
			})

			var lock sync.Mutex
			got := map[string]bool{}
			note := func(end space.End) bool {
				lock.Lock()
				defer lock.Unlock()
				got[stateOf(func(i int) int64 { return end.Eval(program.Outcome[i].Value) })] = true
				return true
			}
			result, err := views.Check(t.Context(), program, views.Config{Model: model, Lenient: true, Accepts: note}, explore.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if !maps.Equal(got, want) || result.Racy != isRacy {
				t.Fatalf("%s\nthe machine lacks %q, and has too many: %q; racy is %t, and should be %t", text, without(want, got), without(got, want), result.Racy, isRacy)
			}
		}))
	}
}

func without(all, others map[string]bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(state string) bool { return others[state] })
}

package conformance

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/job"
	"fender/internal/job/load"
)

// Each suite is run as a user would run it. If the buffer machine can run it too, so it does.
var suiteModels = []struct {
	suite, model string
	hasBuffers   bool
}{
	{"x86", "sc", true}, {"x86", "ibm370", true}, {"x86", "tso", true},
	{"x86", "pso", true}, {"x86", "rmo", true}, {"x86", "rmo-coherent", true},
	{"riscv", "rvwmo", true}, {"aarch64", "armv8", true}, {"chains-aarch64", "armv8", false},
	{"mixed-aarch64", "armv8", false}, {"mixed-x86_64", "tso", false},
	{"c11", "rc11", false}, {"c11-public", "rc11", false},
}

// In these tests herd7's x86tso-mixed.cat lets an xchg read its own write, which no exchange does. Each
// has the number of states that are left once `rmw` is added to that model's axiom "internal".
var exchangesWithItself = map[string]int{
	"x64m-0005": 6, "x64m-0018": 4, "x64m-0030": 4, "x64m-0033": 4, "x64m-0049": 13, "x64m-0057": 3,
	"x64m-0078": 6, "x64m-0102": 3, "x64m-0121": 6, "x64m-0133": 4, "x64m-0134": 3, "x64m-0141": 3,
	"x64m-0155": 3, "x64m-0159": 3, "x64m-0169": 4, "x64m-0179": 10, "x64m-0208": 4,
}

func TestEveryFinalStateIsHerds(t *testing.T) {
	for _, c := range suiteModels {
		t.Run(c.suite+"-"+c.model, func(t *testing.T) {
			t.Parallel()
			verdicts, config, compared := readVerdicts(t, c.suite, c.model), under(t, c.model), 0
			for _, file := range readSuite(t, c.suite) {
				want, answered := verdicts[file.Name]
				if !answered {
					continue
				}
				subject, err := load.Parse(file, config)
				must(t, err)
				compareWithHerd(t, subject, job.Options{Jobs: 1}, want)
				if c.hasBuffers {
					compareWithHerd(t, subject, job.Options{Jobs: 1, KeepsToBuffers: true}, want)
				}
				compared++
			}
			if compared != len(verdicts) {
				t.Errorf("%d tests were compared, of %d", compared, len(verdicts))
			}
		})
	}
}

func compareWithHerd(t *testing.T, subject *load.Subject, options job.Options, want verdict) {
	listed, err := job.Outcomes(t.Context(), subject, options)
	must(t, err)
	if listed.Verdict != "" || listed.BufferReached {
		t.Fatal(want.File, "is not listed in full:", listed.Reason, listed.Warnings)
	}
	got := verdict{want.File, listed.Name, listed.Observation, slices.Sorted(slices.Values(listed.States)), listed.Race != nil && *listed.Race}
	want.States = slices.Sorted(slices.Values(want.States))
	if left, ok := exchangesWithItself[want.Name]; ok {
		if len(got.States) != left {
			t.Errorf("%s has %d states, not %d", want.File, len(got.States), left)
		}
		want.States = slices.DeleteFunc(want.States, func(state string) bool { return !slices.Contains(got.States, state) })
	}
	if !slices.Equal(got.States, want.States) || got.Observation != want.Observation || got.Name != want.Name || got.Race != want.Race {
		t.Errorf("with %+v (-herd7 +fender):\n%s", options, cmp.Diff(want, got))
	}
}

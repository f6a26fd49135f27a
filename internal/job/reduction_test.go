package job

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	"fender/models"
	"fender/spec"
)

// The whole job, with clients and specifications, gives one answer with and without the reductions.
func TestTunedJobAgreesWithPlain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randprog.Source(rapid.SampledFrom([]randprog.Features{randprog.All | randprog.OnlyClients, randprog.All}).Draw(t, "features")).Draw(t, "source")
		t.Log("\n" + text)
		model, err := models.Load(rapid.SampledFrom([]string{"rmo", "pso", "tso", "armv8", "rvwmo", "rmo-coherent", "ibm370", "sc"}).Draw(t, "model"))
		if err != nil {
			t.Fatal(err)
		}
		subject, err := load.Parse(source.New("random.rlx", text), load.Config{Model: model})
		if err != nil {
			t.Fatal(err)
		}
		options := Options{
			Buffer: new(answer.Buffer(rapid.IntRange(1, 3).Draw(t, "buffer"))),
			Spec:   rapid.SampledFrom([]spec.Kind{spec.SC, spec.Linearizable, spec.Outcomes, spec.Safety}).Draw(t, "spec"),
			Local:  rapid.IntRange(0, 3).Draw(t, "placement") == 3, Plain: true, MaxStates: 20_000, Jobs: 2,
		}
		options.Placing.Limit = 2
		plain, err := Infer(t.Context(), subject, options)
		if err != nil {
			t.Fatal(err)
		}
		options.Plain, options.MaxStates = false, 0
		tuned, err := Infer(t.Context(), subject, options)
		if err != nil || tuned.Verdict == answer.Incomplete {
			t.Fatal(err, tuned.Reason)
		}
		if plain.Verdict == answer.Incomplete {
			t.Skip(plain.Reason)
		}
		essence := func(a *Analysis) []any { return []any{a.Verdict, a.SiteFormula, a.PairFormula, a.Repairs} }
		if diff := cmp.Diff(essence(plain), essence(tuned), cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("(-plain +tuned):\n%s", diff)
		}

		checked, err := Check(t.Context(), subject, options)
		if err != nil {
			t.Fatal(err)
		}
		if isSafe := checked.Verdict == answer.Safe; isSafe != (plain.Verdict == answer.Safe) || isSafe != (checked.Trace == nil) {
			t.Fatalf("check says %s, with trace %v; infer says %s", checked.Verdict, checked.Trace, plain.Verdict)
		}
	})
}

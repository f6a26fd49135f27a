package explore

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

func TestAMemoChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.All), drawConfig(t)
		if len(program.Clients) > 0 {
			program = program.WithClient(program.Clients[0])
			config.History = rapid.Bool().Draw(t, "history")
		}
		config.Folding = rapid.SampledFrom([]space.Folding{space.FoldInOrder, space.FoldNothing}).Draw(t, "folding")
		infer := func(after int) string {
			in := newInference(t.Context(), space.New(program, config), nil, Options{MaxStates: 20_000})
			in.memoAfter = after
			inference, err := in.complete()
			return fmt.Sprint(formulaOf(inference), inference.Stats, err)
		}
		if diff := cmp.Diff(infer(-1), infer(1)); diff != "" {
			t.Fatalf("(-without +with):\n%s", diff)
		}
	})
}

func TestDisjointWorkAddsNoStates(t *testing.T) {
	const text = `const N = 2
		shared cells[4 * N], done
		thread P[N] {
		  while i < 4 { load r = cells[4 * self + i]; store cells[4 * self + i] = r + 1; swap r = cells[4 * self + i], r + 2; i = i + 1 }
		  assert r == 1
		}`
	for _, name := range []string{"sc", "tso", "pso", "rmo", "armv8", "rvwmo"} {
		program := must(lang.Parse(source.New("t.rlx", text), map[string]string{"N": "32"}))
		config := space.Config{Config: rlx.Config{Model: must(models.Load(name)), Buffer: 10}, Hangs: true}
		result := must(Check(t.Context(), space.New(program, reduced(config, space.FoldAll)), Options{MaxStates: 1000}))
		if result.Found() || result.Held || result.States != 1 {
			t.Errorf("under %s: %+v", name, result)
		}
	}
}

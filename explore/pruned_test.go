package explore

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/examples"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

func TestThePrunedGraphHasThePlainFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.Threads), drawConfig(t)
		plain := plainGraph(t, space.New(program, config), nil)
		pruned := must(Pruned(t.Context(), space.New(program, config), Options{}, nil))
		want, got := formulaOf(must(plain.Infer(t.Context()))), formulaOf(must(pruned.Infer(t.Context())))
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" || pruned.States > plain.States {
			t.Fatalf("%d states of %d (-plain +pruned):\n%s", pruned.States, plain.States, diff)
		}
	})
}

// The whole graph has over seven million states.
func TestThePrunedGraphOfDekkerIsSmall(t *testing.T) {
	for _, atoms := range []rlx.Atoms{rlx.PairAtoms, rlx.SiteAtoms} {
		file, _ := examples.Read("dekker.rlx")
		program := must(lang.Parse(file, nil))
		config := space.Config{Config: rlx.Config{Model: must(models.Load("rmo")), Buffer: 10, Atoms: atoms}, Hangs: true}
		want := formulaOf(must(Infer(t.Context(), space.New(program, reduced(config, space.FoldInOrder)), nil, Options{})))
		pruned := must(Pruned(t.Context(), space.New(program, config), Options{MaxStates: 50_000}, nil))
		t.Log(pruned.Stats)
		if diff := cmp.Diff(want, must(pruned.Solve(t.Context())).Formula); diff != "" {
			t.Errorf("(-tuned +pruned):\n%s", diff)
		}
	}
}

package explore

import (
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// Whatever a bounded search finds, the abstraction finds too, and at no greater cost.
func TestAbstractionCoversEveryBound(t *testing.T) {
	storesOnly := &models.Model{Name: "stores only", Relaxes: lang.StoreStore, Forwards: true}
	tables := []*models.Model{must(models.Load("pso")), must(models.Load("tso")), must(models.Load("ibm370")), storesOnly}
	rapid.Check(t, func(t *rapid.T) {
		var program *lang.Program
		if rapid.IntRange(0, 3).Draw(t, "sort") < 3 {
			text := randprog.Stores().Draw(t, "source")
			t.Log("\n" + text)
			program = must(lang.Parse(source.New("stores.rlx", text), nil))
		} else {
			program = randprog.Draw(t, randprog.Threads)
		}
		config := drawConfig(t)
		config.Model = tables[rapid.IntRange(0, len(tables)-1).Draw(t, "table")]
		abstract := reduced(config, space.FoldInOrder)
		abstract.Buffer, abstract.Exact = 100, rapid.IntRange(1, 3).Draw(t, "exact")
		options := Options{MaxStates: 30_000}
		enough, err := Infer(t.Context(), space.New(program, abstract), nil, options)
		if limit.Is(err) {
			t.Skip(err)
		}
		if enough.Held {
			t.Fatal("the abstraction is not finite")
		}
		for _, config.Buffer = range []int{2, 5, 9} {
			needed, _ := Infer(t.Context(), space.New(program, config), nil, options)
			for _, finding := range needed.Findings {
				if !formulaOf(enough).Implies(finding.Clause) {
					t.Fatalf("buffer %d needs %+v, but the abstraction asks only for %v", config.Buffer, finding, formulaOf(enough))
				}
			}
		}

		abstract.Atoms, abstract.Folding = rlx.NoAtoms, space.FoldAll
		checked, err := Check(t.Context(), space.New(program, abstract), options)
		if err == nil && checked.Found() != (len(enough.Findings) > 0) {
			t.Fatalf("a check finds %v, and inference %v", checked.Violation, enough.Findings)
		}
	})
}

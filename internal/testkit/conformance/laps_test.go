package conformance

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/rlx"
)

func TestIdleLapsAddNothingToTheFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program := randprog.Draw(t, randprog.Threads)
		config := space.Config{Hangs: true, Config: rlx.Config{
			Model:  under(t, rapid.SampledFrom([]string{"armv8", "rvwmo"}).Draw(t, "model")).Model,
			Atoms:  rapid.SampledFrom([]rlx.Atoms{rlx.PairAtoms, rlx.SiteAtoms}).Draw(t, "atoms"),
			Buffer: 4,
		}}
		formula := func() (formula avoid.Formula) {
			found, err := explore.Infer(t.Context(), space.New(program, config), nil, explore.Options{MaxStates: 20_000})
			if limit.KindOf(err) == limit.States {
				t.Skip(err)
			}
			must(t, err)
			for _, finding := range found.Findings {
				formula = append(formula, finding.Clause)
			}
			return formula.Minimal()
		}
		got := formula()
		config.EveryLap = true
		if diff := cmp.Diff(formula(), got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("(-every lap +reduced):\n%s", diff)
		}
	})
}

package learn

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/avoid"
	"fender/explore"
	"fender/implement"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/rlx"
)

func drawProcessorTarget(t *rapid.T, features randprog.Features, models ...string) Target {
	program := randprog.Draw(t, features&^randprog.Labels)
	name := rapid.SampledFrom(models).Draw(t, "model")
	t.Log(name)
	return targetOf(t, program, modelNamed(t, name))
}

// wholeFormula asks the buffer machine. It skips a program that its bound does not suffice for.
func wholeFormula(t *rapid.T, target Target, atoms rlx.Atoms) (formula avoid.Formula) {
	config := space.Config{Config: rlx.Config{Model: target.Model, Buffer: 8, Atoms: atoms}, Hangs: true, Folding: space.FoldInOrder}
	inference, err := explore.Infer(t.Context(), space.New(target.Program, config), nil, explore.Options{MaxStates: 20_000})
	if err != nil || inference.Held {
		t.Skip("too large")
	}
	for _, finding := range inference.Findings {
		formula = append(formula, finding.Clause)
	}
	return formula.Minimal()
}

func TestPlacementsAreThoseOfTheBufferMachine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		target, options := drawProcessorTarget(t, randprog.Threads, "armv8", "rvwmo", "pso", "tso", "rmo", "ibm370"), implement.Options{Limit: 3}
		formula, placer := wholeFormula(t, target, rlx.SiteAtoms), implement.NewPlacer(target.Program, target.Model, options)
		isUnfixable := placer.Add(formula) != nil
		got, err := Infer(t.Context(), []Target{target}, Options{Placing: options})
		if err != nil || isUnfixable != (got.Unfixable != nil) {
			t.Fatalf("got %+v, %v, where unfixable should be %t", got, err, isUnfixable)
		}
		if isUnfixable {
			return
		}
		want, err := placer.Best(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		ignored := cmpopts.IgnoreFields(lang.Repair{}, "Paired")
		if diff := cmp.Diff(want.Placements[0].Changes(), got.Placements[0].Changes(), ignored); diff != "" {
			t.Fatal(formula, got.Formula, diff)
		}
		for _, placement := range got.Placements {
			moved := placement.Changes()
			for i, repair := range placement.Repairs {
				moved[i].Site = rapid.SampledFrom(append([]int{repair.Site}, repair.EqualSites...)).Draw(t, "site")
			}
			for _, clause := range formula {
				if !slices.ContainsFunc(clause, func(atom avoid.Atom) bool { return placer.Meets(moved, atom) }) {
					t.Fatalf("%+v does not meet %v", moved, clause)
				}
			}
		}
	})
}

func TestConstraintsAreThoseOfTheBufferMachine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Where loads are coherent, the buffer machine never counts one as overtaking another of its cell,
		// and the axioms do if both read one write. That changes no outcome, only the constraints.
		target := drawProcessorTarget(t, randprog.Threads&^randprog.Updates, "rmo", "pso", "tso", "ibm370")
		want := wholeFormula(t, target, rlx.PairAtoms)
		got, isComplete, err := Constraints(t.Context(), target, 30_000)
		if err != nil {
			t.Fatal(err)
		}
		for _, clause := range got.Formula {
			if !want.Implies(clause) {
				t.Fatalf("%v is not needed by %v", clause, want)
			}
		}
		if diff := cmp.Diff(want, got.Formula.Minimal()); isComplete && diff != "" {
			t.Fatal(diff)
		}
	})
}

package views_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/internal/views"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
	"fender/rlx"
	"fender/spec"
)

var small = explore.Options{MaxStates: 4000}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func drawModel(t *rapid.T, names string) *models.Model {
	name := rapid.SampledFrom(strings.Fields(names)).Draw(t, "model")
	return must(models.Load(name))
}

func skipIfInexact(t *rapid.T, held bool, err error) {
	if limit.Is(err) || held {
		t.Skip("too large")
	} else if err != nil {
		t.Fatal(err)
	}
}

// An answer is all that two searches of a program must agree on.
type answer struct {
	Fails, Hangs, Racy bool
	States             []string
}

func statesOf(census *spec.Census) (states []string) {
	for _, state := range census.States() {
		states = append(states, state.Text)
	}
	return states
}

func askViews(t *rapid.T, program *lang.Program, config views.Config) (a answer) {
	check := func(program *lang.Program, config views.Config) views.Result {
		result, err := views.Check(t.Context(), program, config, small)
		skipIfInexact(t, result.Held, err)
		if result.Found() && !result.Execution.NewJudge(config.Model).Allows(nil, nil) {
			t.Fatalf("the axioms forbid the run to %+v", result.Violation)
		}
		return result
	}
	a.Fails = check(program, config).Found()
	if config.Hangs = true; !a.Fails {
		a.Hangs = check(program, config).Found()
	}
	census := spec.NewCensus(program, lang.Const(1))
	config.Hangs, config.Lenient, config.IgnoresFaults, config.Accepts = false, true, true, census.Recorder()
	a.Racy = check(census.Program, config).Racy
	a.States = statesOf(census)
	return a
}

func askBuffers(t *rapid.T, program *lang.Program, model *models.Model) (a answer) {
	check := func(states *space.Space) bool {
		graph, err := explore.Plain(t.Context(), states, small, nil)
		skipIfInexact(t, graph.Stats.Held, err)
		return len(graph.Bad) > 0
	}
	config := space.Config{Config: rlx.Config{Model: model, Buffer: 20}}
	a.Fails = check(space.New(program, config))
	if config.Hangs = true; !a.Fails {
		a.Hangs = check(space.New(program, config))
	}
	census := spec.NewCensus(program, lang.Const(1))
	config.Hangs, config.IgnoresFaults = false, true
	check(census.Space(config))
	a.States = statesOf(census)
	return a
}

func TestViewsAgreeWithThePlainSearchOfBuffers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := drawModel(t, "armv8 rvwmo tso pso rmo rmo-coherent ibm370 sc")
		program := randprog.Draw(t, randprog.Threads&^randprog.Labels)
		if !views.Covers(program, views.Config{Model: model}) {
			t.Skip("it has an invariant")
		}
		want := askBuffers(t, program, model)
		got := askViews(t, program, views.Config{Model: model})
		if want.Fails { // a run that fails has no final state, but the machines stop it at different points
			want.States, got.States = nil, nil
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("(-buffers +views)\n%s", diff)
		}
	})
}

func TestPromisesMissNoLoadBuffering(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model, text := drawModel(t, "armv8 rvwmo rmo-coherent"), randprog.LoadBuffering().Draw(t, "source")
		t.Log(model.Name + "\n" + text)
		program := must(lang.Parse(source.New("ring.rlx", text), nil))
		if diff := cmp.Diff(askBuffers(t, program, model), askViews(t, program, views.Config{Model: model})); diff != "" {
			t.Fatalf("(-buffers +views)\n%s", diff)
		}
	})
}

func compareWithPlain(t *rapid.T, program *lang.Program, model *models.Model) {
	want := askViews(t, program, views.Config{Model: model, Plain: true})
	got := askViews(t, program, views.Config{Model: model})
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-plain +reduced)\n%s", diff)
	}
}

func TestReductionsChangeNothingUnderTheLanguage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := drawModel(t, "c11 rc11")
		compareWithPlain(t, mapping.Apply(randprog.Draw(t, randprog.Threads), model), model)
	})
}

func drawC(t *rapid.T, model *models.Model) *lang.Program {
	text := randprog.C().Draw(t, "source")
	t.Log(model.Name + "\n" + text)
	program := must(c.Parse(source.New("random.c", text), c.Config{Model: model}))
	out := slices.IndexFunc(program.Vars, func(v lang.Var) bool { return v.Name == "out" })
	for i := range int64(3) {
		result := &lang.Expr{Op: lang.Memory, Value: 4, A: lang.AddrOf(out), B: lang.Const(4 * i)}
		program.Outcome = append(program.Outcome, lang.Observable{Name: string(rune('a' + i)), Value: result, Number: true})
	}
	return program
}

func TestReductionsChangeNothingInC(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := drawModel(t, "c11 armv8 rvwmo rc11 tso")
		compareWithPlain(t, drawC(t, model), model)
	})
}

func TestSampledViolationsAreReal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := views.Config{Model: drawModel(t, "c11 armv8 tso"), Hangs: true}
		program := drawC(t, config.Model)
		sampled := must(views.Sample(t.Context(), program, config, views.Sampling{Runs: 50}, explore.Options{}))
		searched, err := views.Check(t.Context(), program, config, small)
		skipIfInexact(t, searched.Held, err)
		if sampled.Found() && (!searched.Found() || !sampled.Execution.NewJudge(config.Model).Allows(nil, nil)) {
			t.Fatalf("sampling finds %+v, which cannot happen", sampled.Violation)
		}
	})
}

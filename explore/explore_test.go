package explore

import (
	"context"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/avoid"
	"fender/examples"
	"fender/internal/base/limit"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

func drawConfig(t *rapid.T) space.Config {
	runnable := slices.DeleteFunc(models.All(), func(m *models.Model) bool { return m.StaticOnly || m.Language != "" })
	slices.Reverse(runnable) // rapid favours the first, and the weak models test more
	model := runnable[rapid.IntRange(0, len(runnable)-1).Draw(t, "model")]
	t.Log(model.Name)
	return space.Config{
		Config: rlx.Config{
			Model: model, Buffer: rapid.SampledFrom([]int{2, 3, 1, 10}).Draw(t, "buffer"),
			Atoms: rapid.SampledFrom([]rlx.Atoms{rlx.SiteAtoms, rlx.PairAtoms}).Draw(t, "atoms"),
		},
		Hangs: rapid.IntRange(0, 3).Draw(t, "hangs") < 3,
	}
}

func reduced(config space.Config, folding space.Folding) space.Config {
	config.Folding, config.Symmetry = folding, true
	return config
}

func plainGraph(t *rapid.T, states *space.Space, onEdge func(from, to int, move space.Move)) *Graph {
	graph, err := Plain(t.Context(), states, Options{MaxStates: 20_000}, onEdge)
	if limit.Is(err) {
		t.Skip("too large for the plain search")
	} else if err != nil {
		t.Fatal(err)
	}
	return graph
}

func formulaOf(inference Inference) (formula avoid.Formula) {
	for _, finding := range inference.Findings {
		formula = append(formula, finding.Clause)
	}
	return formula
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestInferAgreesWithPlain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.Threads), drawConfig(t)
		want := formulaOf(must(plainGraph(t, space.New(program, config), nil).Infer(t.Context())))
		for _, config := range []space.Config{config, reduced(config, space.FoldInOrder)} {
			got := formulaOf(must(Infer(t.Context(), space.New(program, config), nil, Options{})))
			if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Fatalf("folding %d (-plain +tuned):\n%s", config.Folding, diff)
			}
		}
		// Programs this small seldom get as far as the shortcut, so try it before every pass.
		in := newInference(t.Context(), space.New(program, reduced(config, space.FoldInOrder)), nil, Options{})
		short := newShortcut(in)
		err := in.runPasses(func() (bool, error) { return short.try(10 * in.work()), nil })
		short.end()
		if diff := cmp.Diff(want, formulaOf(Inference{Findings: in.findings}), cmpopts.EquateEmpty()); diff != "" || err != nil {
			t.Fatalf("with the shortcut (-plain +tuned): %v\n%s", err, diff)
		}

		known := want[:rapid.IntRange(0, len(want)).Draw(t, "known")]
		rest := formulaOf(must(Infer(t.Context(), space.New(program, reduced(config, space.FoldInOrder)), known, Options{})))
		if diff := cmp.Diff(want[len(known):], rest, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("with %d clauses known (-want +got):\n%s", len(known), diff)
		}
	})
}

func TestCheckAgreesWithPlain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.Threads), drawConfig(t)
		config.Atoms = rlx.NoAtoms
		whole := space.New(program, config)
		graph := plainGraph(t, whole, nil)
		for _, config := range []space.Config{config, reduced(config, space.FoldInOrder), reduced(config, space.FoldAll)} {
			states := space.New(program, config)
			got := must(Check(t.Context(), states, Options{}))
			switch {
			case got.Found() != (len(graph.Bad) > 0):
				t.Fatalf("folding %d finds %v, and the plain search %d bad states", config.Folding, got.Violation, len(graph.Bad))
			case got.Found():
			case got.Held && !graph.Held || states.Coverage().Ended != whole.Coverage().Ended:
				t.Fatalf("folding %d covers %+v %+v, not %+v %+v", config.Folding, got.Stats, states.Coverage(), graph.Stats, whole.Coverage())
			case !config.Symmetry && got.Stats != graph.Stats:
				t.Fatalf("packed states count %+v, and plain ones %+v", got.Stats, graph.Stats)
			}
		}
	})
}

func TestABoundThatIsNotReachedHidesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.Threads), drawConfig(t)
		config.Buffer = rapid.IntRange(0, 3).Draw(t, "small buffer")
		small, err := Infer(t.Context(), space.New(program, reduced(config, space.FoldInOrder)), nil, Options{MaxStates: 20_000})
		if small.Held || limit.Is(err) {
			return
		}
		config.Buffer += 3
		want := formulaOf(must(plainGraph(t, space.New(program, config), nil).Infer(t.Context())))
		if diff := cmp.Diff(want, formulaOf(small), cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("(-larger bound +smaller):\n%s", diff)
		}
	})
}

func TestCounterexamplesAreLeast(t *testing.T) {
	type distance struct{ reorderings, steps int }
	less := func(a, b distance) bool {
		return a.reorderings < b.reorderings || a.reorderings == b.reorderings && a.steps < b.steps
	}
	rapid.Check(t, func(t *rapid.T) {
		program, config := randprog.Draw(t, randprog.Threads), drawConfig(t)
		config.Atoms = rlx.NoAtoms
		var edges [][3]int
		graph := plainGraph(t, space.New(program, config), func(from, to int, move space.Move) {
			edges = append(edges, [3]int{from, to, min(move.Step().Overtakes, 1)})
		})
		fewest := must(Fewest(t.Context(), space.New(program, reduced(config, space.FoldInOrder)), Options{}))
		if fewest.Found() != (len(graph.Bad) > 0) {
			t.Fatalf("Fewest finds %v, and the plain search %d bad states", fewest.Violation, len(graph.Bad))
		}
		if !fewest.Found() {
			return
		}

		distances := map[int]distance{0: {}} // by Bellman and Ford
		for changed := true; changed; {
			changed = false
			for _, e := range edges {
				via := distance{distances[e[0]].reorderings + e[2], distances[e[0]].steps + 1}
				if old, ok := distances[e[1]]; !ok || less(via, old) {
					distances[e[1]], changed = via, true
				}
			}
		}
		want := distances[graph.Bad[0]]
		for _, bad := range graph.Bad {
			if less(distances[bad], want) {
				want = distances[bad]
			}
		}

		states := space.New(program, config)
		run, _, err := Shortest(t.Context(), states, fewest.Reorderings, nil, Options{})
		got, cursor := distance{steps: len(run)}, states.NewCursor()
		for _, move := range run {
			got.reorderings += min(move.Step().Overtakes, 1)
			cursor.Follow(move)
		}
		if err != nil || got != want || fewest.Reorderings != want.reorderings || cursor.Judge().Kind == space.NoViolation {
			t.Fatalf("the run has %+v and ends in %v (%v); the least is %+v, and Fewest says %d", got, cursor.Judge(), err, want, fewest.Reorderings)
		}
	})
}

func example(t testing.TB, name, n, model string, atoms rlx.Atoms, folding space.Folding) *space.Space {
	t.Helper()
	file, _ := examples.Read(name)
	program := must(lang.Parse(file, map[string]string{"N": n}))
	config := space.Config{Config: rlx.Config{Model: must(models.Load(model)), Buffer: 10, Atoms: atoms}, Hangs: true}
	return space.New(program, reduced(config, folding))
}

func TestResultsDoNotDependOnJobs(t *testing.T) {
	type outcome struct {
		Formula      avoid.Formula
		Infer, Check Stats
		Stopped      Stats
	}
	with := func(jobs int) outcome {
		options := Options{Jobs: jobs}
		inference := must(Infer(t.Context(), example(t, "lamport-fast.rlx", "3", "pso", rlx.SiteAtoms, space.FoldInOrder), nil, options))
		checked := must(Check(t.Context(), example(t, "filter.rlx", "4", "sc", rlx.NoAtoms, space.FoldNothing), options))
		options.MaxStates = 100_000
		stopped, err := Check(t.Context(), example(t, "lamport-fast.rlx", "6", "sc", rlx.NoAtoms, space.FoldAll), options)
		if !limit.Is(err) {
			t.Fatalf("the error is %v, not a limit", err)
		}
		return outcome{formulaOf(inference), inference.Stats, checked.Stats, stopped.Stats}
	}
	want := with(1)
	for _, jobs := range []int{2, 7} {
		if diff := cmp.Diff(want, with(jobs)); diff != "" {
			t.Errorf("with %d jobs (-one +several):\n%s", jobs, diff)
		}
	}
}

func TestAnInterruptedSearchClaimsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	states := example(t, "filter.rlx", "3", "sc", rlx.PairAtoms, space.FoldInOrder)
	_, checkErr := Check(ctx, states, Options{})
	_, fewestErr := Fewest(ctx, states, Options{})
	_, inferErr := Infer(ctx, states, nil, Options{})
	_, plainErr := Plain(ctx, states, Options{}, nil)
	for i, err := range []error{checkErr, fewestErr, inferErr, plainErr} {
		if !limit.Is(err) {
			t.Errorf("search %d ends with %v", i, err)
		}
	}
}

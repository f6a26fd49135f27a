package sample

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"fender/avoid"
	"fender/examples"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/models"
	"fender/rlx"
	"fender/spec"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A trial is a program, with its space for the plain search and its subject for sampling.
type trial struct {
	whole func() *space.Space
	Subject
}

func newTrial(program *lang.Program, machine rlx.Config) trial {
	own, whole := space.Config{Config: machine}, space.Config{Config: machine, Hangs: true}
	t := trial{
		func() *space.Space { return space.New(program, whole) },
		Subject{NewSpace: func() *space.Space { return space.New(program, own) }, Hangs: true},
	}
	if program.Client != nil {
		whole.Accepts = spec.NewOracle(context.Background(), program).Accepts
		t.NewJudge = func() Judge { return spec.NewJudge(context.Background(), program, 2048) }
	}
	return t
}

func randomTrial(seed int) trial {
	program := must(lang.Parse(source.New("random.rlx", randprog.Source(randprog.All).Example(seed)), nil))
	runnable := slices.DeleteFunc(models.All(), func(m *models.Model) bool {
		isVariant := strings.HasPrefix(m.Name, "armv8.") // these differ from armv8 only in how they map C
		return m.StaticOnly || m.Relaxes == 0 || m.Language != "" || isVariant
	})
	machine := rapid.Custom(func(t *rapid.T) rlx.Config {
		return rlx.Config{
			Model: runnable[seed%len(runnable)], Buffer: rapid.SampledFrom([]int{3, 2, 10}).Draw(t, "buffer"),
			Atoms:   rapid.SampledFrom([]rlx.Atoms{rlx.SiteAtoms, rlx.PairAtoms}).Draw(t, "atoms"),
			History: len(program.Clients) > 0 && rapid.Bool().Draw(t, "linearizable"),
		}
	}).Example(seed)
	if len(program.Clients) > 0 {
		program = program.WithClient(program.Clients[0])
	}
	return newTrial(program, machine)
}

func exampleTrial(name, client, model string, atoms rlx.Atoms) trial {
	file, _ := examples.Read(name)
	program := must(lang.Parse(file, nil))
	if client != "" {
		program = program.WithClient(must(program.ParseClient(client)))
	}
	return newTrial(program, rlx.Config{Model: must(models.Load(model)), Buffer: 32, Atoms: atoms})
}

func formulaOf(result Result) (formula avoid.Formula) {
	for _, f := range result.Findings {
		formula = append(formula, f.Clause)
	}
	return formula.Minimal()
}

func sameFormula(f, g avoid.Formula) bool { return slices.EqualFunc(f, g, slices.Equal) }

// Sampling may miss a clause, so the seeds are fixed. It may never invent one.
func TestAgainstThePlainSearch(t *testing.T) {
	const programs = 300
	var broken, missed int
	for seed := range programs {
		trial, options := randomTrial(seed), Options{Runs: 1500, Seed: uint64(seed)}
		graph, err := explore.Plain(t.Context(), trial.whole(), explore.Options{MaxStates: 5000}, nil)
		if limit.Is(err) {
			continue
		}
		want := must(graph.Solve(t.Context())).Formula
		inferred, checked := must(Infer(t.Context(), trial.Subject, nil, options)), must(Check(t.Context(), trial.Subject, options))
		for _, f := range slices.Concat(inferred.Findings, checked.Findings) {
			states := trial.whole()
			run, ok := f.Schedule.Replay(states)
			if !ok || !want.Implies(f.Clause) || slices.ContainsFunc(run, func(m space.Move) bool { return !states.Prevent(m.Label()).Implies(f.Clause) }) {
				t.Fatalf("program %d: %v is no clause of %v, or not that of its run (which replays: %v)", seed, f.Clause, want, ok)
			}
		}
		if len(want) > 0 {
			broken++
		}
		if !sameFormula(formulaOf(inferred), want) || len(checked.Findings) != min(len(want), 1) {
			missed++
			t.Logf("program %d: %d of %d clauses, and check finds %d", seed, len(inferred.Findings), len(want), len(checked.Findings))
		}
	}
	t.Logf("%d programs are broken, and %d answers lack something", broken, missed)
	if broken < programs/5 || 20*missed > broken {
		t.Fail()
	}
}

func TestResultsDependOnTheSeedAlone(t *testing.T) {
	defer func(size int64) { largestSpace = size }(largestSpace)
	type outcome struct {
		Formula   avoid.Formula
		Schedules []Schedule
		Stats
	}
	with := func(seed uint64, jobs int) outcome {
		trial := exampleTrial("chase-lev.rlx", "p(ptt|s)", "rmo", rlx.SiteAtoms)
		result := must(Infer(t.Context(), trial.Subject, nil, Options{Runs: 500, Seed: seed, Jobs: jobs}))
		o := outcome{Formula: formulaOf(result), Stats: result.Stats}
		for _, f := range result.Findings {
			o.Schedules = append(o.Schedules, f.Schedule)
		}
		return o
	}
	want := with(1, 1)
	if cmp.Equal(want, with(2, 1)) {
		t.Error("two seeds give the same runs")
	}
	for _, jobs := range []int{2, 7} {
		if diff := cmp.Diff(want, with(1, jobs)); diff != "" {
			t.Errorf("with %d jobs and spaces of %d (-one +several):\n%s", jobs, largestSpace, diff)
		}
		largestSpace = 300
	}
}

func TestALargeSpaceIsDropped(t *testing.T) {
	defer func(size int64) { largestSpace = size }(largestSpace)
	largestSpace = 1000
	program := must(lang.Parse(source.New("sum.rlx", `
		shared n
		thread P[2] { i = 0; while i < 5 { choose k = 1..9; fadd old = n, k; sum = sum + old; i = i + 1 }; assert sum > 0 }`), nil))
	trial := newTrial(program, rlx.Config{Model: must(models.Load("sc")), Atoms: rlx.PairAtoms})
	var made []*space.Space
	subject := Subject{NewSpace: func() *space.Space {
		made = append(made, trial.NewSpace())
		return made[len(made)-1]
	}}
	result := must(Check(t.Context(), subject, Options{Runs: 300}))
	if len(made) < 3 || !result.Coverage.Ended || slices.ContainsFunc(made, func(s *space.Space) bool { return s.Size() > 2*largestSpace }) {
		t.Errorf("%d spaces, the first of %d states, cover %+v", len(made), made[0].Size(), result.Coverage)
	}
}

func TestALeadGivesItsClauseInOtherTerms(t *testing.T) {
	pairs := must(Infer(t.Context(), exampleTrial("bugs/seqlock.rlx", "", "rmo", rlx.PairAtoms).Subject, nil, Options{Runs: 2000}))
	var leads []Schedule
	for _, f := range pairs.Findings {
		leads = append(leads, f.Schedule)
	}
	sites := exampleTrial("bugs/seqlock.rlx", "", "rmo", rlx.SiteAtoms)
	want := must(must(explore.Plain(t.Context(), sites.whole(), explore.Options{}, nil)).Solve(t.Context())).Formula
	got := must(Pursue(t.Context(), sites.Subject, nil, leads, Options{}))
	if !sameFormula(formulaOf(got), want) || got.Runs != 0 {
		t.Errorf("%d runs give %v, want %v", got.Runs, formulaOf(got), want)
	}
}

func TestAProgramWithNoChoiceIsRunOnce(t *testing.T) {
	result := must(Check(t.Context(), exampleTrial("chase-lev.rlx", "ppt", "sc", rlx.PairAtoms).Subject, Options{}))
	if result.Runs != 1 || !result.Coverage.Ended {
		t.Errorf("%d runs cover %+v", result.Runs, result.Coverage)
	}
}

func TestAnInterruptedSampleClaimsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	subject := exampleTrial("dekker.rlx", "", "sc", rlx.PairAtoms).Subject
	_, checkErr := Check(ctx, subject, Options{})
	_, inferErr := Infer(ctx, subject, nil, Options{})
	if !limit.Is(checkErr) || !limit.Is(inferErr) {
		t.Errorf("the errors are %v and %v", checkErr, inferErr)
	}
}

package conformance

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/examples"
	"fender/explore"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

var processors = []string{"armv8", "rvwmo"}

func inferExample(t testing.TB, name, model string) *job.Analysis {
	file, _ := examples.Read(name)
	subject, err := load.Parse(file, under(t, model))
	must(t, err)
	options := job.Options{Jobs: 1, NoConstraints: true, Placing: implement.Options{Limit: 1}}
	found, err := job.Infer(context.Background(), subject, options)
	must(t, err)
	if found.Verdict != answer.Fixable || !found.Placements[0].Rechecked {
		t.Fatalf("%s is %s under %s: %s", name, found.Verdict, model, found.Reason)
	}
	return found
}

func TestRealBugsGetRepairs(t *testing.T) {
	for _, name := range examples.Names() {
		if strings.HasSuffix(name, ".rlx") && strings.HasPrefix(name, "bugs/") || name == "dekker.rlx" {
			for _, model := range processors {
				inferExample(t, name, model)
			}
		}
	}
}

func TestChaseLevCostsWhatTheManualSays(t *testing.T) {
	for model, want := range map[string]int{"x86": 3, "pso": 7, "rmo": 13, "rvwmo": 12, "armv8": 7} {
		if got := inferExample(t, "chase-lev.rlx", model).Placements[0].Cost; got != want {
			t.Errorf("under %s the cost is %d, not %d", model, got, want)
		}
	}
}

func BenchmarkRepairs(b *testing.B) {
	for _, name := range []string{"dekker.rlx", "chase-lev.rlx", "ms-queue.rlx"} {
		for _, model := range append([]string{"rmo"}, processors...) {
			b.Run(name+"/"+model, func(b *testing.B) {
				for b.Loop() {
					inferExample(b, name, model)
				}
			})
		}
	}
}

// The reductions have most to do on the processors' models, and a lost state seldom changes a verdict.
func TestReductionsKeepEveryFinalState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program := randprog.Draw(t, randprog.All)
		if len(program.Clients) > 0 {
			program = program.WithClient(program.Clients[0])
		}
		model := under(t, rapid.SampledFrom(processors).Draw(t, "model")).Model
		list := func(folding space.Folding, everyLap bool) []spec.State {
			census := spec.NewCensus(program, lang.Const(1))
			config := space.Config{Config: rlx.Config{Model: model, Buffer: 4, EveryLap: everyLap}, Folding: folding, IgnoresFaults: true}
			_, err := explore.Check(t.Context(), census.Space(config), explore.Options{MaxStates: 20_000})
			if limit.KindOf(err) == limit.States {
				t.Skip(err)
			}
			must(t, err)
			return census.States()
		}
		if diff := cmp.Diff(list(space.FoldNothing, true), list(space.FoldAll, false), cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("(-plain +reduced):\n%s", diff)
		}
	})
}

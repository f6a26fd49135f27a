package sweep

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	"fender/models"
	"fender/spec"
)

type failer interface {
	Helper()
	Fatal(...any)
}

func mustSweep(t *testing.T, f failer, subject *load.Subject, options job.Options, plan Plan) *Swept {
	f.Helper()
	swept, err := Run(t.Context(), subject, options, plan)
	if err != nil {
		f.Fatal(err)
	}
	return swept
}

func mustMatch(f failer, what string, want, got any, ignoring ...cmp.Option) {
	f.Helper()
	if diff := cmp.Diff(want, got, append(ignoring, cmpopts.EquateEmpty())...); diff != "" {
		f.Fatal(what, " (-want +got):\n", diff)
	}
}

func formulasOf(a *job.Analysis) []any {
	if a.Verdict == answer.Unfixable {
		return []any{a.Verdict}
	}
	return []any{a.Verdict, a.SiteFormula, a.PairFormula, a.Repairs}
}

func printed(s *Swept) answer.Sweep { return answer.Sweep{Result: s.Result, Table: s.Table} }

var ignoreSeconds = cmpopts.IgnoreFields(answer.Stats{}, "Seconds")

// A sweep skips twins, runs lone threads in order and carries the formula. The plain search of each
// client does none of that.
func TestSweepAgreesWithPlainInfer(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := randprog.Source(randprog.All|randprog.OnlyClients).Draw(r, "source")
		r.Log("\n" + text)
		model, _ := models.Load(rapid.SampledFrom([]string{"rmo", "pso", "tso", "armv8", "rvwmo"}).Draw(r, "model"))
		subject, err := load.Parse(source.New("random.rlx", text), load.Config{Model: model})
		if err != nil {
			r.Fatal(err)
		}
		options := job.Options{
			Buffer: new(answer.Buffer(2)), Local: rapid.IntRange(0, 3).Draw(r, "placement") == 3, Jobs: 2,
			Spec: rapid.SampledFrom([]spec.Kind{spec.SC, spec.Linearizable, spec.Outcomes, spec.Safety}).Draw(r, "spec"),
		}
		options.Placing.Limit = 1
		if options.Clients, err = clients.All(subject.Program, clients.Bounds{Init: 1, Ops: 2, Threads: 2}); err != nil {
			r.Fatal(err)
		}
		swept := mustSweep(t, r, subject, options, Plan{Alone: rapid.IntRange(0, 3).Draw(r, "alone") == 3})

		options.Plain, options.NoRecheck, options.MaxStates = true, true, 20_000
		plain, err := job.Infer(t.Context(), subject, options)
		if err != nil {
			r.Fatal(err)
		} else if plain.Verdict == answer.Incomplete {
			r.Skip(plain.Reason)
		}
		mustMatch(r, "the sweep", formulasOf(plain), formulasOf(&swept.Analysis))

		if options.Clients, options.Plain = swept.Forcing, false; swept.Verdict != answer.Safe {
			forced, err := job.Infer(t.Context(), subject, options)
			if err != nil {
				r.Fatal(err)
			}
			mustMatch(r, "the forcing clients", formulasOf(plain), formulasOf(forced))
		}
	})
}

func TestSweepIsTheSameOnAnyCores(t *testing.T) {
	subject, options := sweepOf(t, "ms-queue.rlx", "rmo", clients.Bounds{Init: 1, Ops: 3, Threads: 2})
	options.Jobs, options.NoRecheck = 1, true
	one := mustSweep(t, t, subject, options, Plan{})
	options.Jobs = 5
	mustMatch(t, "five cores", printed(one), printed(mustSweep(t, t, subject, options, Plan{})), ignoreSeconds)
}

func TestShardsMergeToTheLoneSweep(t *testing.T) {
	subject, options := sweepOf(t, "ms-queue.rlx", "rmo", clients.Bounds{Init: 1, Ops: 3, Threads: 2})
	want := mustSweep(t, t, subject, options, Plan{})
	contribute := func(dir string, shard Shard) Backlog {
		backlog, err := Contribute(t.Context(), subject, options, Plan{Dir: dir}, shard)
		if err != nil {
			t.Fatal(err)
		}
		return backlog
	}
	merged := func(dir string) *Swept { return mustSweep(t, t, subject, options, Plan{Dir: dir, Merge: true}) }

	t.Run("in one folder", func(t *testing.T) {
		dir := t.TempDir()
		contribute(dir, Shard{2, 3})
		mustMatch(t, "the shards left", []int{1}, contribute(dir, Shard{0, 3}).Shards(3))
		mustMatch(t, "an early merge", answer.Incomplete, merged(dir).Verdict)
		mustMatch(t, "the shards left to recheck", []int{0, 2}, contribute(dir, Shard{1, 3}).Shards(3))
		mustMatch(t, "the merge", printed(want), printed(merged(dir)), cmpopts.IgnoreTypes(answer.Stats{}))
		mustMatch(t, "the work done twice", 0, contribute(dir, Shard{2, 3}).Searched)
	})
	t.Run("copied together", func(t *testing.T) {
		dir := t.TempDir()
		for index := range 2 {
			own := t.TempDir()
			contribute(own, Shard{index, 2})
			if err := os.CopyFS(dir, os.DirFS(own)); err != nil {
				t.Fatal(err)
			}
		}
		mustMatch(t, "the merge", printed(want), printed(merged(dir)), cmpopts.IgnoreTypes(answer.Stats{}))
	})
}

// Searched after e|d, the client ed|d finds only what is new. That is not its formula in a sweep without e|d.
func TestRecordCountsOnlyWithWhatItAssumed(t *testing.T) {
	subject, options := sweepOf(t, "ms-queue.rlx", "rmo", clients.Bounds{Ops: 1, Threads: 1})
	plan := Plan{Dir: t.TempDir()}
	options.Clients = []string{"e|d", "ed|d"}
	mustSweep(t, t, subject, options, plan)
	options.Clients = []string{"ed|d"}
	mustMatch(t, "ed|d", printed(mustSweep(t, t, subject, options, Plan{})), printed(mustSweep(t, t, subject, options, plan)), ignoreSeconds)
}

func TestSweepGoesOnPastALimit(t *testing.T) {
	subject, options := sweepOf(t, "treiber.rlx", "pso", clients.Bounds{Ops: 1, Threads: 1})
	options.Clients, options.MaxStates = []string{"ppp|ttt|ptp", "p|t"}, 200
	plan := Plan{Dir: t.TempDir()}
	swept := mustSweep(t, t, subject, options, plan)
	mustMatch(t, "the outcome",
		[]any{answer.Incomplete, answer.Stopped, answer.Searched, true},
		[]any{swept.Verdict, swept.Rows[0].Status, swept.Rows[1].Status, swept.SoFar != nil})

	searched := func(maxStates int64) int {
		options.MaxStates = maxStates
		backlog, err := Contribute(t.Context(), subject, options, plan, Shard{0, 1})
		if err != nil {
			t.Fatal(err)
		}
		return backlog.Searched
	}
	if same, higher := searched(200), searched(300); same != 0 || higher == 0 {
		t.Errorf("%d are searched again under the same limit, and %d under a higher one", same, higher)
	}
}

func TestInterruptedSweepSaysHowToResume(t *testing.T) {
	subject, options := sweepOf(t, "treiber.rlx", "pso", clients.Bounds{Ops: 2, Threads: 2})
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	for dir, hint := range map[string]string{"": "with --dir FOLDER", t.TempDir(): "run the same command again"} {
		swept, err := Run(ctx, subject, options, Plan{Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		if swept.Verdict != answer.Incomplete || !strings.HasPrefix(swept.Reason, "interrupted, with no result for") || !strings.Contains(swept.Hint, hint) {
			t.Errorf("%s: %s; %s", swept.Verdict, swept.Reason, swept.Hint)
		}
	}
}

func TestSweepFindsTheSixFencesOfChaseLev(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	subject, options := sweepOf(t, "chase-lev.rlx", "rmo", clients.Bounds{Init: 2, Ops: 4, Threads: 2})
	// These are the first of the whole sweep that force its answer; the benchmark runs the rest.
	options.Clients = options.Clients[:slices.Index(options.Clients, "p(ptp|s)")+1]
	options.NoRecheck = true
	swept := mustSweep(t, t, subject, options, Plan{})
	// The paper's nine constraints, and one for an owner that pushes and then steals from itself.
	if swept.Verdict != answer.Fixable || len(swept.Repairs) != 6 || len(swept.MinimalSets[0]) != 10 {
		t.Errorf("%s, with %d fences and the sets %v", swept.Verdict, len(swept.Repairs), swept.MinimalSets)
	}
}

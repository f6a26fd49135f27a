package views_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/examples"
	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/space"
	"fender/internal/views"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
	"fender/rlx"
	"fender/spec"
)

func readHarness(name string, model *models.Model, threads string) *lang.Program {
	file, isExample := examples.Read(name)
	if !isExample || !strings.HasPrefix(name, "c/") {
		file = must(source.Read("../../bench/harnesses/" + name))
	}
	return must(c.Parse(file, c.Config{Model: model, Defines: map[string]string{"N": threads}}))
}

// A wrong "safe" hides where a program is only just right. So this weakens the orders of a real
// algorithm, in a random order, for as long as the reduced search sees nothing wrong.
func TestWhatIsOnlyJustSafeIsSafe(t *testing.T) {
	names := []string{
		"mcs.c", "treiber.c", "ms-queue.c", "probing-set.c", "ticket.c", "ttas.c",
		"c/spsc-ring.c", "c/seqlock.c", "c/peterson.c", "c/mcs-lock.c", "c/chase-lev.c", "c/treiber.c",
	}
	rapid.Check(t, func(t *rapid.T) {
		model := drawModel(t, "armv8 c11 rvwmo rmo pso")
		library := readHarness(rapid.SampledFrom(names).Draw(t, "name"), model, "2")
		client := rapid.IntRange(0, 1).Draw(t, "client")
		runOf := func(repairs []lang.Repair) (*lang.Program, views.Config) {
			run, config := mapping.Repaired(library, model, repairs), views.Config{Model: model, Hangs: true}
			if len(run.Clients) > 0 {
				run = run.WithClient(run.Clients[client])
				config.Accepts = spec.NewOracle(t.Context(), run).Accepts
			}
			return run, config
		}
		isSafe := func(repairs []lang.Repair) bool {
			run, config := runOf(repairs)
			result, err := views.Check(t.Context(), run, config, small)
			skipIfInexact(t, result.Held, err)
			return !result.Found()
		}
		var repairs []lang.Repair
		for i, access := range library.Accesses {
			if access.CanChangeMode {
				repairs = append(repairs, lang.Repair{Site: lang.None, Access: i, Mode: lang.SeqCst, Failure: lang.SeqCst})
			}
		}
		repairs = rapid.Permutation(repairs).Draw(t, "order")
		if !isSafe(repairs) {
			t.Skip("it needs a fence")
		}
		for i, strongest := range repairs {
			access := library.Accesses[strongest.Access]
			for _, mode := range []lang.Mode{lang.Relaxed, lang.Acquiring, lang.Releasing, lang.AcqRel} {
				repairs[i].Mode, repairs[i].Failure = mode.For(access.Reads, access.Writes), lang.Relaxed
				if isSafe(repairs) {
					break
				}
				repairs[i] = strongest
			}
		}

		run, config := runOf(repairs)
		if model.Language != "" {
			config.Plain = true
			result, err := views.Check(t.Context(), run, config, small)
			if result.Found() {
				t.Fatalf("the plain search finds %+v (%v)", result.Violation, err)
			}
			return
		}
		states := space.New(run, space.Config{Config: rlx.Config{Model: model, Buffer: 4}, Hangs: true, Accepts: config.Accepts, Folding: space.FoldAll})
		if result, err := explore.Check(t.Context(), states, explore.Options{MaxStates: 30_000}); result.Found() {
			t.Fatalf("the buffer machine finds %+v (%v)", result.Violation, err)
		}
	})
}

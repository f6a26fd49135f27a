package conformance

import (
	"context"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
)

type fataler interface{ Fatal(...any) }

func under(t fataler, name string) load.Config {
	model, err := models.Load(name)
	must(t, err)
	return load.Config{Model: model}
}

// outcomes lists the final states, sorted as text.
func outcomes(t fataler, subject *load.Subject) *answer.Outcomes {
	listed, err := job.Outcomes(context.Background(), subject, job.Options{Jobs: 1})
	must(t, err)
	if listed.Verdict != "" || listed.BufferReached {
		t.Fatal(listed.File, "is not listed in full:", listed.Reason, listed.Warnings)
	}
	slices.Sort(listed.States)
	return listed
}

var randomTests = flag.Uint64("litmus", 2000, "how many random tests to compare with each architecture's axioms")

func TestEveryFinalStateIsTheAxioms(t *testing.T) {
	for name, arm := range map[string]bool{"armv8": true, "rvwmo": false} {
		t.Run(name, func(t *testing.T) {
			seeds, failures := []uint64{10366, 10462, 11684, 24176}, 0 // these have rare mixes of guesses
			for seed := range *randomTests {
				seeds = append(seeds, seed)
			}
			for _, seed := range seeds {
				made := drawTest(rand.New(rand.NewPCG(seed, 0)), arm)
				subject, err := load.Parse(source.New("random.litmus", made.text()), load.Config{})
				must(t, err)
				if want, got := made.allowed(), outcomes(t, subject).States; !slices.Equal(got, want) {
					t.Errorf("seed %d:\n%sfender lacks %q\nand adds %q", seed, made.text(), firstOnlyIn(want, got), firstOnlyIn(got, want))
					failures++
					if failures == 5 {
						return
					}
				}
			}
		})
	}
}

func firstOnlyIn(states, others []string) string {
	for _, state := range states {
		if !slices.Contains(others, state) {
			return state
		}
	}
	return ""
}

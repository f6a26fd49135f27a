package randprog_test

import (
	"regexp"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
)

func TestEveryProgramParses(t *testing.T) {
	for range 10 {
		rapid.Check(t, func(t *rapid.T) {
			randprog.Draw(t, randprog.Features(rapid.Uint32().Draw(t, "features"))&randprog.All)
			randprog.Draw(t, randprog.All)
		})
	}
}

func TestAConstructAppearsOnlyWithItsFeature(t *testing.T) {
	for pattern, feature := range map[string]randprog.Features{
		`\b(cas|swap|fadd)\b`: randprog.Updates,
		`\bfence\b`:           randprog.Fences,
		`\.(acq|rel)`:         randprog.Annotations,
		`\b(while|loop)\b`:    randprog.Loops | randprog.Spins | randprog.Hangs,
		`\bassert\b`:          randprog.Asserts,
		`\bassume\b`:          randprog.Assume,
		`\bchoose\b`:          randprog.Choose | randprog.Clients,
		`@`:                   randprog.Labels,
		`\bself\b`:            randprog.Families,
		`\b(alloc|free)\b`:    randprog.Heap,
		`\bproc\b`:            randprog.Procedures | randprog.Clients,
		`\bclient\b`:          randprog.Clients,
	} {
		construct, seen := regexp.MustCompile(pattern), false
		for seed := range 200 {
			seen = seen || construct.MatchString(randprog.Source(randprog.All).Example(seed))
			if text := randprog.Source(randprog.All &^ feature).Example(seed); construct.MatchString(text) {
				t.Fatalf("%s appears without its feature:\n%s", pattern, text)
			}
		}
		if !seen {
			t.Errorf("%s never appears", pattern)
		}
	}
}

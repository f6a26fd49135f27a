package main

import (
	"os"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Counts of states, and the choice among traces, may change with the search. The other counts may not.
func TestThePageIsTrue(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes some two hundred searches")
	}
	fresh, err := page()
	if err != nil {
		t.Fatal(err)
	}
	kept, err := os.ReadFile("../../../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	counts := regexp.MustCompile(`\b\d / (\d\b|–)`)
	if diff := cmp.Diff(counts.FindAllString(string(kept), -1), counts.FindAllString(string(fresh), -1)); diff != "" {
		t.Errorf("run make papers (-kept +fresh)\n%s", diff)
	}
}

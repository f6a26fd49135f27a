package answer

import (
	"strings"
	"testing"
)

func TestAnUnprovedPlacementSaysSo(t *testing.T) {
	r := &Result{
		Verdict: Fixable, Solver: "alns", LowerBound: 6, PlacementsTruncated: true,
		Placements: []Placement{{Cost: 9, Fences: make([]Fence, 3)}},
	}
	if text := Text(r, false); !strings.Contains(text, "may not be the cheapest") || !strings.Contains(text, "at least 6") {
		t.Errorf("got\n%s", text)
	}
}

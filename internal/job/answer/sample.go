package answer

import (
	"fmt"
	"strings"
)

// Sample is what an answer from random runs rests on. Stats has the number of runs.
type Sample struct {
	Seed  uint64 `json:"seed"`
	Quiet int64  `json:"quiet_runs"` // those of each client's last round, which found nothing
	Cut   int64  `json:"cut_runs"`   // those that were stopped before their end
	// Rechecked counts the further runs of the fenced source.
	Rechecked int64 `json:"recheck_runs,omitempty"`
	// Unjudged counts the runs that were let pass, since their results had too many serial orders to try.
	Unjudged int64 `json:"unjudged_runs,omitempty"`
	// Parts counts the smaller clients that were cut from one with such runs, and sampled as well.
	Parts int64 `json:"parts,omitempty"`
}

// SampleHint is the Hint for a program that is too large to exhaust.
const SampleHint = "--engine sample tries random runs instead: it finds violations and fences at any size, but proves nothing"

func sampleCoverage(r *Result) string {
	parts := []string{fmt.Sprintf("Sampled %s in %.2f s", Count(r.Stats.Runs, "run"), r.Stats.Seconds), fmt.Sprint("seed ", r.Sample.Seed), fmt.Sprint("buffer ", r.Buffer)}
	if r.Verdict != Untriggered && r.Verdict != Fixable {
		return strings.Join(parts, "; ") + "."
	}
	if r.Sample.Cut > 0 {
		parts = append(parts, Count(r.Sample.Cut, "run")+" cut short")
	}
	parts = append(parts, scopeOf(r)...)
	if r.Sample.Rechecked > 0 {
		parts = append(parts, "fenced source passed "+Count(r.Sample.Rechecked, "more run"))
	}
	if r.Sample.Unjudged > 0 {
		parts = append(parts, "the results of "+Count(r.Sample.Unjudged, "run")+" could not be judged")
	}
	return strings.Join(parts, "; ") + "."
}

// sampleCaveat says what sampling leaves open.
func (p *page) sampleCaveat(r *Result) {
	switch {
	case r.Sample == nil:
	case r.Verdict == Untriggered:
		p.line(plain, "  This is no proof: a run that was not tried may fail.")
	case r.Verdict == Fixable:
		p.line(plain, "  Each repair prevents a real failure, but a run that was not tried may need more.")
	}
	if r.Sample != nil && r.Sample.Parts > 0 {
		p.line(plain, "  Some results had too many serial orders to try, so %s of the client had runs of their own.", Count(r.Sample.Parts, "part"))
	}
}

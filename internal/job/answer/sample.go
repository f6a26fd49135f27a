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

// sampleEffort says how many runs were made, and what became of them.
func sampleEffort(r *Result) string {
	text := fmt.Sprintf("Sampled %s in %.2f s, with seed %d", Count(r.Stats.Runs, "run"), r.Stats.Seconds, r.Sample.Seed)
	if len(r.Clients) > 1 {
		text += ", of " + Count(len(r.Clients), "client")
	}
	if r.Verdict != Untriggered && r.Verdict != Fixable {
		return text + "."
	}
	sentences := []string{text}
	if r.Sample.Rechecked > 0 {
		sentences = append(sentences, "The changed source passed "+Count(r.Sample.Rechecked, "more run"))
	}
	if r.Sample.Cut > 0 {
		sentences = append(sentences, "It cut "+Count(r.Sample.Cut, "run")+" short")
	}
	if r.Sample.Unjudged > 0 {
		sentences = append(sentences, "The results of "+Count(r.Sample.Unjudged, "run")+" could not be judged")
	}
	if !r.Hangs {
		sentences = append(sentences, "Hangs were not looked for")
	}
	return strings.Join(sentences, ". ") + "."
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

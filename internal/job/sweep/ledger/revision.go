package ledger

import "fender/internal/job/load"

// A correction is a fix to fender that may have changed what a search finds.
type correction struct {
	affects func(*load.Subject) bool
	what    string
}

// corrections only grows: a fix to the semantics adds a line. A result is stored with the number of
// lines that there were, and stands unless a later one affects its program.
var corrections = []correction{
	{(*load.Subject).IsCompiled, "C's preprocessor, its undefined behaviour and its translation for each processor have been corrected"},
}

// revision is that of the semantics.
func revision() int { return len(corrections) }

// correctedSince says why a result of some revision no longer stands, or is empty if it does.
func correctedSince(stored int, subject *load.Subject) string {
	if stored < 0 || stored > revision() {
		return "they are from a later release of fender, which may mean something else by them"
	}
	for _, c := range corrections[stored:] {
		if c.affects(subject) {
			return c.what
		}
	}
	return ""
}

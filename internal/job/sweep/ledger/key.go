package ledger

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
)

// A Question is what a pass of a sweep asks of each client.
type Question struct {
	Subject *load.Subject
	Options engine.Options
	Atoms   []rlx.Atoms // of each formula that is wanted
	Alone   bool
}

var atomNames = map[rlx.Atoms]string{rlx.NoAtoms: "verdict", rlx.SiteAtoms: "sites", rlx.PairAtoms: "pairs"}

// key hashes what the user gave, and nothing of how fender holds it. So no change to fender moves a
// folder. An option that is added later must add nothing here while it has its default.
func (q Question) key() (string, error) {
	parts, err := q.Subject.Given()
	if err != nil {
		return "", err
	}
	parts = append(parts, q.Options.Meaning()...)
	for _, atoms := range q.Atoms {
		parts = append(parts, "formula "+atomNames[atoms])
	}
	if q.Alone {
		parts = append(parts, "alone")
	}
	sum := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(sum, "%d %s", len(part), part)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// numberingOf sums up the numbers by which a result names sites, accesses and instructions. Another
// release of fender, or of the user's compiler, may number the same source differently.
func numberingOf(program *lang.Program) string {
	var text []byte
	for _, site := range program.Sites {
		text = fmt.Append(text, "s", site.Pos.Offset, site.Leader)
	}
	for _, access := range program.Accesses {
		text = fmt.Append(text, "a", access.Pos.Offset)
	}
	for _, proc := range program.Procs {
		text = fmt.Append(text, "p", len(proc.Code))
	}
	return digest(text)
}

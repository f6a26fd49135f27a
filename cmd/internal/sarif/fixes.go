package sarif

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
)

// changes gives a result for each change of a repair or a weakening.
func changes(found *job.Analysis) ([]result, error) {
	listed := found.Changes()
	results := make([]result, len(listed))
	for i, change := range listed {
		r := result{RuleID: missingOrder, Level: "error", CodeFlows: flowsOf(found, change.Witness)}
		text := fmt.Sprintf("Under %s this is needed: %s.", found.Model, change.Summary)
		if found.Weakening != nil {
			r.RuleID, r.Level = needlessOrder, "note"
			text = fmt.Sprintf("Under %s the harness allows this change: %s.", found.Model, change.Summary)
		} else if change.Prevents != "" {
			text += " Without it, " + change.Prevents + "."
		}
		if len(listed) > 1 {
			text += fmt.Sprintf(" It is one of %d changes, which were checked together.", len(listed))
		}
		r.Message = say(text)
		r.Locations = []location{at(found, answer.Statement{File: change.File, Line: change.Line, Column: change.Column})}
		results[i] = r
	}
	edits, err := found.Edits()
	for _, edit := range edits {
		i := nearest(found, listed, edit.At)
		if results[i].Fixes == nil {
			results[i].Fixes = []fix{{Description: say(listed[i].Summary)}}
		}
		results[i].Fixes[0].add(edit)
	}
	return results, err
}

// nearest picks the change that an edit goes with. One that serves several, such as a new #include,
// must go with only one of them.
func nearest(found *job.Analysis, listed []answer.Described, pos source.Pos) int {
	distance := func(change answer.Described) []int {
		if cmp.Or(change.File, found.File) != pos.File.Name {
			return []int{math.MaxInt}
		}
		return []int{max(change.Line-pos.Line(), pos.Line()-change.Line), max(change.Column-pos.Column(), pos.Column()-change.Column)}
	}
	best := 0
	for i, change := range listed {
		if slices.Compare(distance(change), distance(listed[best])) < 0 {
			best = i
		}
	}
	return best
}

func (f *fix) add(edit source.Edit) {
	file := edit.At.File
	artifact := artifactOf(file.Name)
	i := slices.IndexFunc(f.ArtifactChanges, func(c artifactChange) bool { return c.Artifact == artifact })
	if i < 0 {
		i = len(f.ArtifactChanges)
		f.ArtifactChanges = append(f.ArtifactChanges, artifactChange{Artifact: artifact})
	}
	text, end := edit.Text, file.At(edit.At.Offset+edit.Length)
	if bytes.Contains(file.Bytes(), []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	deleted := region{edit.At.Line(), edit.At.Column(), end.Line(), end.Column()}
	f.ArtifactChanges[i].Replacements = append(f.ArtifactChanges[i].Replacements, replacement{deleted, content{text}})
}

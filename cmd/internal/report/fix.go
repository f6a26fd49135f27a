package report

import (
	"path/filepath"

	"fender/internal/job"
)

// A fix is the cheapest repair, in the two forms that a reader can take away.
type fix struct {
	Source download `json:"source"`
	Patch  download `json:"patch"`
}

// A download has a file's text, to copy, and its bytes, which keep the encoding of the source.
type download struct {
	Name  string `json:"name"`
	Text  string `json:"text"`
	Bytes []byte `json:"bytes"`
}

func newFix(found *job.Analysis) (*fix, error) {
	repaired, err := found.Source()
	if err != nil {
		return nil, err
	}
	patch, err := found.Patch()
	if err != nil {
		return nil, err
	}
	name := filepath.Base(found.File)
	return &fix{download{name, repaired.Text, repaired.Bytes()}, download{name + ".patch", string(patch), patch}}, nil
}

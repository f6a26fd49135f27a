package job

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/diff"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/lang"
)

// A Revision is one file, before and after the repairs.
type Revision struct{ Before, After *source.File }

// HasSource reports whether the answer vouches for some source: the repaired one, or that as it stands.
func (a *Analysis) HasSource() bool {
	return a.Verdict == answer.Safe || a.Verdict == answer.Untriggered || a.Verdict == answer.Fixable
}

// Source returns the program with the repairs in it, as one file. That is nil unless HasSource.
func (a *Analysis) Source() (*source.File, error) {
	if !a.HasSource() {
		return nil, nil
	}
	program := a.Subject.Program
	if _, merges := program.Editor.(lang.Merger); !merges {
		edits, err := a.Edits()
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(edits, func(e source.Edit) bool { return e.At.File != program.File }); i >= 0 {
			return nil, fmt.Errorf("a change lies in %s, so one file cannot hold them all: use --diff or --write", edits[i].At.File.Name)
		}
	}
	return implement.Emit(program, a.Repairs)
}

// Edits returns the changes that make the repairs.
func (a *Analysis) Edits() ([]source.Edit, error) {
	if len(a.Repairs) == 0 {
		return nil, nil
	}
	return a.Subject.Program.Editor.Edits(a.Repairs)
}

// Revisions lists the files that the repairs change.
func (a *Analysis) Revisions() (revisions []Revision, err error) {
	edits, err := a.Edits()
	for _, edit := range edits {
		if file := edit.At.File; !slices.ContainsFunc(revisions, func(r Revision) bool { return r.Before == file }) {
			revisions = append(revisions, Revision{file, file.Apply(edits)})
		}
	}
	return revisions, err
}

// Patch gives the repairs for `patch -p1`.
func (a *Analysis) Patch() (patch []byte, err error) {
	revisions, err := a.Revisions()
	for _, r := range revisions {
		name := patchName(r.Before.Name)
		_, hunks, _ := bytes.Cut(diff.Diff("a/"+name, r.Before.Bytes(), "b/"+name, r.After.Bytes()), []byte("\n"))
		patch = append(patch, hunks...)
	}
	return patch, err
}

// patchName is relative to the working folder, if the file is under it.
func patchName(name string) string {
	if here, err := os.Getwd(); err == nil && filepath.IsAbs(name) {
		if relative, err := filepath.Rel(here, name); err == nil && filepath.IsLocal(relative) {
			name = relative
		}
	}
	name = source.Printable(filepath.ToSlash(filepath.Clean(name)))
	if slices.Contains([]byte(name), ' ') {
		name += "\t" // tells patch where the name ends
	}
	return name
}

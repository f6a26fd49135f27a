package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/diff"

	"fender/internal/base/source"
	"fender/internal/job"
)

// showAndDiff leaves standard output to a patch of the best placement, for `patch -p1`.
func (c *console) showAndDiff(found *job.Analysis, asJSON bool, emitPath string) error {
	edits, err := found.Subject.Program.Editor.Edits(found.Repairs)
	if err != nil {
		return fmt.Errorf("--diff: %w", err)
	}
	stdout := c.stdout
	c.stdout = c.stderr
	err = c.showAndEmit(found, asJSON, emitPath)
	if c.stdout = stdout; err != nil {
		return err
	}
	var files []*source.File
	for _, edit := range edits {
		if file := edit.At.File; !slices.Contains(files, file) {
			files = append(files, file)
			name := patchName(file.Name)
			_, patch, _ := bytes.Cut(diff.Diff("a/"+name, file.Bytes(), "b/"+name, file.Apply(edits).Bytes()), []byte("\n"))
			if _, err := stdout.Write(patch); err != nil {
				return fmt.Errorf("--diff: %w", err)
			}
		}
	}
	return nil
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

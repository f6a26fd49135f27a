package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fender/cmd/internal/sarif"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
)

type sarifFlag struct {
	Sarif string `placeholder:"FILE" help:"Also write the answers as SARIF 2.1.0, for code review and editors. With -, it goes to standard output, and the answers to standard error."`
}

// logging runs a command, and then writes the log of all that it has answered or failed on.
func (f sarifFlag) logging(c *console, do func() error) error {
	if f.Sarif == "" {
		return do()
	}
	c.log = new(sarif.Log)
	if f.Sarif == "-" {
		c.fail(c.onStderr(do))
	} else {
		c.fail(do())
	}
	data, err := c.log.Bytes(versionName())
	switch {
	case err != nil:
	case f.Sarif == "-":
		_, err = c.stdout.Write(data)
	default:
		if err = cmp.Or(c.spare(f.Sarif), spareSources(f.Sarif)); err == nil {
			err = source.WriteFile(f.Sarif, data)
		}
	}
	if err != nil {
		return fmt.Errorf("--sarif: %w", err)
	}
	return nil
}

// spareSources refuses a name that is a program's. A run that has failed may not know all that it read.
func spareSources(path string) error {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if slices.Contains(append(load.Languages(), "h", "hpp", "yaml", "yml", load.Protocol), extension) {
		return fmt.Errorf("%s is the name of a source file, so nothing is written to it: use a name such as fender.sarif", path)
	}
	return nil
}

// refuseSharing keeps the log and the changes from both going to standard output.
func (f sarifFlag) refuseSharing(changes outputFlags) error {
	if f.Sarif == "-" && (changes.Diff || changes.Emit == "-") {
		return errors.New("--sarif - and the changes both go to standard output: name a file for one of them")
	}
	return nil
}

// record adds an answer to the log, if there is one.
func (c *console) record(found *job.Analysis) {
	if c.log != nil {
		c.fail(c.log.Add(found))
	}
}

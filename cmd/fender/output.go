package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// spare refuses an output that would replace a file that the run has read.
func (c *console) spare(output string) error {
	for _, input := range c.inputs {
		if isSameFile(output, input) {
			return fmt.Errorf("%s is an input, so nothing is written over it", output)
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// spareOthers is spare for a new version of a program, which may replace that program.
func (c *console) spareOthers(output string, program *source.File) error {
	if output == "" || output == load.Stdin || c.isOnDisk(program) && isSameFile(output, program.Name) {
		return nil
	}
	if err := c.spare(output); err != nil {
		return fmt.Errorf("--emit: %w", err)
	}
	return nil
}

// isOnDisk is false of standard input, and of a built-in example.
func (c *console) isOnDisk(file *source.File) bool {
	info, err := os.Stat(file.Name)
	return file.Name != load.Stdin && err == nil && info.Mode().IsRegular()
}

// outputFlags say what to do with the changes that a command has found.
type outputFlags struct {
	Emit  string `group:"Output" placeholder:"FILE" help:"Write the source with the changes in it. With -, it goes to standard output, and the answer to standard error."`
	Diff  bool   `group:"Output" help:"Print the changes as a patch, across headers too. The answer goes to standard error."`
	Write bool   `group:"Output" help:"Make the changes in the files themselves, once they have passed the recheck."`
}

// refuseConflicts checks the flags before anything is read. Several says that there will be several answers.
func (f *outputFlags) refuseConflicts(several, noRecheck bool) error {
	switch {
	case several && f.Emit != "":
		return errors.New("--emit writes one file, so it takes one input")
	case f.Diff && f.Emit == "-":
		return errors.New("--diff and --emit - both write to standard output: give one of them")
	case f.Write && noRecheck:
		return errors.New("--write changes files only after the recheck: leave out --no-recheck")
	}
	return nil
}

// refuseTargets checks the flags against what has been read, before any search.
func (f *outputFlags) refuseTargets(c *console, subject *load.Subject) error {
	file := subject.Program.File
	if f.Write && !c.isOnDisk(file) {
		return fmt.Errorf("--write changes files in place, and %s is no file here: use --emit or --diff", file.Name)
	}
	return c.spareOthers(f.Emit, file)
}

// deliver shows an answer, and then gives its changes in each way that was asked for.
func (f *outputFlags) deliver(c *console, found *job.Analysis, show func() error) error {
	if f.Diff {
		answerOnly := show
		show = func() error { return c.onStderr(answerOnly) }
	}
	if err := c.emitAfter(f.Emit, found.Verdict, show, found.Source); err != nil {
		return err
	}
	if f.Diff {
		patch, err := found.Patch()
		if err == nil {
			_, err = c.stdout.Write(patch)
		}
		if err != nil {
			return fmt.Errorf("--diff: %w", err)
		}
	}
	if f.Write {
		if err := c.writeInPlace(found); err != nil {
			return fmt.Errorf("--write: %w", err)
		}
	}
	return nil
}

// onStderr sends to standard error what show prints.
func (c *console) onStderr(show func() error) error {
	stdout := c.stdout
	defer func() { c.stdout = stdout }()
	c.stdout = c.stderr
	return show()
}

// emitAfter shows an answer, and then writes the source that repair gives, if it gives one.
func (c *console) emitAfter(path string, verdict answer.Verdict, show func() error, repair func() (*source.File, error)) (err error) {
	if path == "-" {
		err = c.onStderr(show)
	} else {
		err = show()
	}
	if err != nil || path == "" {
		return err
	}
	repaired, err := repair()
	switch {
	case err != nil:
	case repaired == nil:
		c.note("fender: nothing is written to %s, since the answer is %s", path, verdict)
	case path == "-":
		_, err = c.stdout.Write(repaired.Bytes())
	default:
		err = source.WriteFile(path, repaired.Bytes())
	}
	if err != nil {
		return fmt.Errorf("--emit: %w", err)
	}
	return nil
}

// writeInPlace changes all the files that the repairs lie in, or none.
func (c *console) writeInPlace(found *job.Analysis) error {
	if !found.HasSource() {
		c.note("fender: no file is changed, since the answer is %s", found.Verdict)
		return nil
	}
	revisions, err := found.Revisions()
	if err != nil || len(revisions) == 0 {
		return err
	}
	if !found.IsRechecked() {
		return errors.New("the changes could not be rechecked, so no file is changed: --diff shows them")
	}
	files := map[string][]byte{}
	var names []string
	for _, r := range revisions {
		name := r.Before.Name
		now, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if !bytes.Equal(now, r.Before.Bytes()) {
			return fmt.Errorf("%s has changed since it was read, so no file is changed", name)
		}
		files[name] = r.After.Bytes()
		names = append(names, name)
	}
	if err := source.WriteFiles(files); err != nil {
		return err
	}
	c.note("fender: changed %s", answer.List(names, "and"))
	return nil
}

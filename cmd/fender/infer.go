package main

import (
	"errors"
	"fmt"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

type inferCommand struct {
	Files []string `arg:"" name:"file" help:"A program, a folder of them, a built-in example, or - for standard input."`
	inputFlags
	searchFlags
	placeFlags
	Emit  string      `group:"Fences" placeholder:"FILE" help:"Write the source with the best placement in it. With -, it goes to standard output, and the answer to standard error."`
	Diff  bool        `group:"Fences" help:"Print the best placement as a patch, across C headers too. The answer goes to standard error."`
	Graph pictureFile `placeholder:"FILE" help:"Draw the states with their avoid formulas, as .svg or .dot."`
	JSON  bool        `help:"Print one JSON object on one line for each input."`
}

func (*inferCommand) Help() string {
	return "Example:\n\n  fender infer dekker.rlx --model rmo --buffer 10"
}

func (cmd *inferCommand) Run(c *console) error {
	cmd.static = job.Engine(cmd.Engine).RunsNothing()
	if names, err := load.Expand(cmd.Files, load.Languages()); err == nil && len(names) > 1 && cmd.Emit != "" {
		return errors.New("--emit writes one file, so it takes one input")
	}
	if cmd.Diff && cmd.Emit == "-" {
		return errors.New("--diff and --emit - both write to standard output: give one of them")
	}
	if err := cmd.Graph.takesOne(cmd.Files); err != nil {
		return err
	}
	return c.eachSubject(cmd.Files, &cmd.inputFlags, func(subject *load.Subject) error {
		found, err := c.analyse(job.Infer, subject, cmd.addTo(cmd.options()))
		if err != nil {
			return err
		}
		c.fail(c.drawStates(cmd.Graph, subject, cmd.options()))
		if cmd.Diff {
			return c.showAndDiff(found, cmd.JSON, cmd.Emit)
		}
		return c.showAndEmit(found, cmd.JSON, cmd.Emit)
	})
}

// showAndEmit prints an answer, and writes the repaired source to a path, unless that is empty.
func (c *console) showAndEmit(found *job.Analysis, asJSON bool, path string) error {
	return c.emitAfter(path, found.Verdict, func() error { return c.show(&found.Result, asJSON) }, fenced(found))
}

// fenced writes the best placement into the source, if the answer has one or needs none.
func fenced(found *job.Analysis) func() (*source.File, error) {
	return func() (*source.File, error) {
		if found.Verdict != answer.Safe && found.Verdict != answer.Untriggered && len(found.Placements) == 0 {
			return nil, nil
		}
		return implement.Emit(found.Subject.Program, found.Repairs)
	}
}

// emitAfter shows an answer, and then writes the source that repair gives, if it gives one.
func (c *console) emitAfter(path string, verdict answer.Verdict, show func() error, repair func() (*source.File, error)) error {
	stdout := c.stdout
	if path == "-" {
		c.stdout = c.stderr
	}
	err := show()
	if c.stdout = stdout; err != nil || path == "" {
		return err
	}
	repaired, err := repair()
	switch {
	case err != nil:
	case repaired == nil:
		c.note("fender: nothing is written to %s, since the answer is %s", path, verdict)
	case path == "-":
		_, err = stdout.Write(repaired.Bytes())
	default:
		err = source.WriteFile(path, repaired.Bytes())
	}
	if err != nil {
		return fmt.Errorf("--emit: %w", err)
	}
	return nil
}

package main

import (
	"errors"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

type checkCommand struct {
	Files []string `arg:"" optional:"" name:"file" help:"Programs, folders of them, built-in examples, or - for standard input."`
	inputFlags
	searchFlags
	toleranceFlag
	sarifFlag
	Graph pictureFile `placeholder:"FILE" help:"Draw the counterexample, or the static engine's cycle, as .svg or .dot."`
	JSON  bool        `help:"Print one JSON object on one line for each input and model."`
}

func (*checkCommand) Help() string { return "Example:\n\n  fender check peterson.rlx --model tso" }

func (cmd *checkCommand) Run(c *console) error {
	return cmd.logging(c, func() error { return cmd.checkEach(c) })
}

func (cmd *checkCommand) checkEach(c *console) error {
	if err := cmd.Graph.takesOne(cmd.Files); err != nil {
		return err
	}
	cmd.readFor(job.Engine(cmd.Engine))
	r := reading{cmd.Files, &cmd.inputFlags, cmd.limitFlags, cmd.JSON}
	return c.eachFile(r, append(load.Languages(), load.Protocol), func(file *source.File, config load.Config) error {
		if load.LanguageOf(file, config) == load.Protocol {
			if cmd.Graph.path != "" {
				return errors.New("--graph draws runs of programs, not of protocols")
			}
			if cmd.Sarif != "" {
				return errors.New("--sarif is for programs, not for protocols")
			}
			return c.checkProtocol(file, config, cmd)
		}
		return c.withProgram(r, file, config, func(subject *load.Subject) error { return cmd.check(c, subject) })
	})
}

// check gives a verdict under each model. The picture is of the first counterexample.
func (cmd *checkCommand) check(c *console, subject *load.Subject) error {
	var drawn *answer.Result
	for _, one := range subject.Each() {
		found, err := c.analyse(job.Check, one, cmd.options())
		if err == nil {
			err = c.show(&found.Result, cmd.JSON)
		}
		c.fail(err)
		if err == nil && (drawn == nil || !hasPicture(drawn)) {
			drawn = &found.Result
		}
	}
	if drawn == nil {
		return nil
	}
	return c.drawTrace(cmd.Graph, drawn)
}

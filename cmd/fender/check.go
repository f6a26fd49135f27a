package main

import (
	"errors"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
)

type checkCommand struct {
	Files []string `arg:"" name:"file" help:"Programs, folders of them, built-in examples, or - for standard input."`
	inputFlags
	searchFlags
	toleranceFlag
	Graph pictureFile `placeholder:"FILE" help:"Draw the counterexample, as .svg or .dot."`
	JSON  bool        `help:"Print one JSON object on one line for each input."`
}

func (*checkCommand) Help() string { return "Example:\n\n  fender check peterson.rlx --model tso" }

func (cmd *checkCommand) Run(c *console) error {
	if err := cmd.Graph.takesOne(cmd.Files); err != nil {
		return err
	}
	cmd.static = job.Engine(cmd.Engine).RunsNothing()
	return c.eachFile(cmd.Files, append(load.Languages(), load.Protocol), &cmd.inputFlags, func(file *source.File, config load.Config) error {
		if load.LanguageOf(file, config) == load.Protocol {
			if cmd.Graph.path != "" {
				return errors.New("--graph draws runs of programs, not of protocols")
			}
			return c.checkProtocol(file, config, cmd)
		}
		subject, err := load.Parse(file, config)
		if err != nil {
			return err
		}
		found, err := c.analyse(job.Check, subject, cmd.options())
		if err != nil {
			return err
		}
		return errors.Join(c.show(&found.Result, cmd.JSON), c.drawTrace(cmd.Graph, &found.Result))
	})
}

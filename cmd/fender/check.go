package main

import (
	"fender/internal/analysis"
	"fender/internal/load"
	"fender/internal/source"
)

type checkCommand struct {
	Files []string `arg:"" name:"file" help:"Programs, folders of them, built-in examples, or - for standard input."`
	inputFlags
	searchFlags
	toleranceFlag
	JSON bool `help:"Print one JSON object on one line for each input."`
}

func (*checkCommand) Help() string { return "Example:\n\n  fender check peterson.rlx --model tso" }

func (cmd *checkCommand) Run(c *console) error {
	return c.eachFile(cmd.Files, append(load.Languages(), load.Protocol), &cmd.inputFlags, func(file *source.File, config load.Config) error {
		if load.LanguageOf(file, config) == load.Protocol {
			return c.checkProtocol(file, config, cmd)
		}
		subject, err := load.Parse(file, config)
		if err != nil {
			return err
		}
		found, err := c.analyse(analysis.Check, subject, cmd.options())
		if err != nil {
			return err
		}
		return c.show(&found.Result, cmd.JSON)
	})
}

package main

import (
	"fender/internal/analysis"
	"fender/internal/load"
)

type checkCommand struct {
	Files []string `arg:"" name:"file" help:"Programs, folders of them, built-in examples, or - for standard input."`
	inputFlags
	searchFlags
	JSON bool `help:"Print one JSON object on one line for each input."`
}

func (*checkCommand) Help() string { return "Example:\n\n  fender check peterson.rlx --model tso" }

func (cmd *checkCommand) Run(c *console) error {
	return c.eachSubject(cmd.Files, &cmd.inputFlags, func(subject *load.Subject) error {
		found, err := c.analyse(analysis.Check, subject, cmd.options())
		if err != nil {
			return err
		}
		return c.show(&found.Result, cmd.JSON)
	})
}

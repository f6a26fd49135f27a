package main

import (
	"fender/internal/job"
	"fender/internal/job/load"
)

type inferCommand struct {
	Files []string `arg:"" optional:"" name:"file" help:"A program, a folder of them, a built-in example, or - for standard input."`
	inputFlags
	searchFlags
	placeFlags
	outputFlags
	sarifFlag
	Graph pictureFile `placeholder:"FILE" help:"Draw the states with their avoid formulas, or the static engine's cycles, as .svg or .dot."`
	JSON  bool        `help:"Print one JSON object on one line for each input."`
}

func (*inferCommand) Help() string {
	return "Example:\n\n  fender infer dekker.rlx --model rmo --buffer 10"
}

func (cmd *inferCommand) Run(c *console) error {
	if err := cmd.refuseSharing(cmd.outputFlags); err != nil {
		return err
	}
	return cmd.logging(c, func() error { return cmd.inferEach(c) })
}

func (cmd *inferCommand) inferEach(c *console) error {
	cmd.readFor(job.Engine(cmd.Engine))
	r := reading{cmd.Files, &cmd.inputFlags, cmd.limitFlags, cmd.JSON}
	if err := cmd.refuseConflicts(r.isOfSeveral(), cmd.NoRecheck); err != nil {
		return err
	}
	if err := cmd.Graph.takesOne(cmd.Files); err != nil {
		return err
	}
	return c.eachProgram(r, func(subject *load.Subject) error {
		if err := cmd.refuseTargets(c, subject); err != nil {
			return err
		}
		found, err := c.analyse(job.Infer, subject, cmd.addTo(cmd.options()))
		if err != nil {
			return err
		}
		c.fail(c.drawInference(cmd.Graph, &found.Result, subject, cmd.options()))
		return cmd.deliver(c, found, func() error { return c.show(&found.Result, cmd.JSON) })
	})
}

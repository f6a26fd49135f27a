package main

import (
	"fender/internal/job"
	"fender/internal/job/load"
)

type weakenCommand struct {
	Files []string `arg:"" optional:"" name:"file" help:"A correct program, a folder of them, a built-in example, or - for standard input."`
	inputFlags
	searchFlags
	fixFlags
	solverFlags
	NoRecheck bool `group:"Fences" help:"Skip checking the weakened source afresh."`
	Explain   bool `group:"Fences" help:"Show the run that each remaining order prevents."`
	outputFlags
	sarifFlag
	JSON bool `help:"Print one JSON object on one line for each input."`
}

func (*weakenCommand) Help() string {
	return "The result is only as good as the program's harness.\n\nExample:\n\n  fender weaken lock.c --model c11 --diff"
}

func (cmd *weakenCommand) Run(c *console) error {
	if err := cmd.refuseSharing(cmd.outputFlags); err != nil {
		return err
	}
	return cmd.logging(c, func() error { return cmd.weakenEach(c) })
}

func (cmd *weakenCommand) weakenEach(c *console) error {
	r := reading{cmd.Files, &cmd.inputFlags, cmd.limitFlags, cmd.JSON}
	if err := cmd.refuseConflicts(r.isOfSeveral(), cmd.NoRecheck); err != nil {
		return err
	}
	options := cmd.options()
	options.Placing, options.NoRecheck, options.Explain = cmd.solverOptions(), cmd.NoRecheck, cmd.Explain
	options.Placing.FixIn, options.Placing.Seed = cmd.FixIn, cmd.Seed
	return c.eachProgram(r, func(subject *load.Subject) error {
		if err := cmd.refuseTargets(c, subject); err != nil {
			return err
		}
		found, err := c.analyse(job.Weaken, subject, options)
		if err != nil {
			return err
		}
		return cmd.deliver(c, found, func() error { return c.show(&found.Result, cmd.JSON) })
	})
}

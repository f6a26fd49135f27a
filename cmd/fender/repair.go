package main

import (
	"errors"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/repair"
)

type repairCommand struct {
	Files  []string `arg:"" name:"file" help:"A .gcl protocol, a folder of them, a built-in example, or - for standard input."`
	Define []string `short:"D" sep:"none" placeholder:"NAME=VALUE" help:"Override a constant."`
	toleranceFlag
	Emit      string `placeholder:"FILE" help:"Write the repaired protocol. With -, it goes to standard output, and the answer to standard error."`
	NoRecheck bool   `help:"Skip checking the result state by state, as is done up to --max-states (default 200,000)."`
	JSON      bool   `help:"Print one JSON object on one line for each input."`
	limitFlags
}

type toleranceFlag struct {
	Tolerance string `placeholder:"LEVEL" help:"For a .gcl protocol: failsafe, nonmasking, masking or stabilizing. Default: the file's, or masking."`
}

func (*repairCommand) Help() string {
	return "Example:\n\n  fender repair byzantine.gcl -D N=5 --emit tolerant.gcl"
}

func (cmd *repairCommand) Run(c *console) error {
	extensions := []string{load.Protocol}
	if names, err := load.Expand(cmd.Files, extensions); err == nil && len(names) > 1 && cmd.Emit != "" {
		return errors.New("--emit writes one file, so it takes one input")
	}
	r := reading{names: cmd.Files, flags: &inputFlags{sourceFlags: sourceFlags{Define: cmd.Define}}}
	return c.eachFile(r, extensions, func(file *source.File, config load.Config) error {
		if language := load.LanguageOf(file, config); language != load.Protocol && language != "" {
			return errors.New(file.Name + ": repair reads .gcl protocols; for the fences that a program needs, use fender infer")
		}
		ctx, cancel := c.limited(&cmd.limitFlags)
		defer cancel()
		result, err := repair.Repair(ctx, file, repair.Options{
			Tolerance: cmd.Tolerance, Defines: config.Defines, MaxStates: int(cmd.MaxStates), NoRecheck: cmd.NoRecheck,
		})
		if err != nil {
			return err
		}
		verdict := answer.Verdict(result.Verdict)
		return c.emitAfter(cmd.Emit, verdict,
			func() error {
				return c.present(result, verdict, result.Warnings, cmd.JSON, repairText(result, c.hasColour()))
			},
			func() (*source.File, error) { return result.Source, nil })
	})
}

// checkProtocol is fender check for a .gcl file.
func (c *console) checkProtocol(file *source.File, config load.Config, cmd *checkCommand) error {
	ctx, cancel := c.limited(&cmd.limitFlags)
	defer cancel()
	report, err := repair.Check(ctx, file, repair.Options{Tolerance: cmd.Tolerance, Defines: config.Defines, MaxStates: int(cmd.MaxStates)})
	if err != nil {
		return err
	}
	return c.present(report, answer.Verdict(report.Verdict), report.Warnings, cmd.JSON, reportText(report, c.hasColour()))
}

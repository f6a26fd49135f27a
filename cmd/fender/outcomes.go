package main

import (
	"io"
	"time"

	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

type outcomesCommand struct {
	Files []string `arg:"" name:"file" help:"Litmus tests or programs, folders of them, built-in examples, or - for standard input."`
	inputFlags
	Buffer *answer.Buffer `placeholder:"N" help:"How many accesses one may overtake. Default: 10, or all those of a litmus test's thread."`
	Client []string       `sep:"none" placeholder:"STRING" help:"Run this client, such as 'pp(t|s)', in place of the file's. May be repeated."`
	Plain  bool           `help:"Search with no reduction."`
	limitFlags
	JSON bool `help:"Print one JSON object on one line for each input."`
}

func (*outcomesCommand) Help() string {
	return "The text is in the format of herd7's log. The exit code is 0 whether or not the condition holds.\n\n" +
		"Example:\n\n  fender outcomes store-buffering.rlx --model tso"
}

func (cmd *outcomesCommand) Run(c *console) error {
	options := job.Options{
		Buffer: cmd.Buffer, Clients: cmd.Client, Plain: cmd.Plain,
		MaxStates: cmd.MaxStates, MaxMemory: int64(cmd.MaxMemory), Timeout: time.Duration(cmd.Timeout), Jobs: cmd.Jobs,
	}
	return c.eachProgram(reading{cmd.Files, &cmd.inputFlags, cmd.limitFlags, cmd.JSON}, func(subject *load.Subject) error {
		for _, one := range subject.Each() {
			options.Progress = new(job.Progress)
			stop := c.watch(options.Progress)
			listed, err := job.Outcomes(c.ctx, one, options)
			stop()
			if err == nil {
				err = c.showOutcomes(listed, cmd.JSON)
			}
			c.fail(err)
		}
		return nil
	})
}

func (c *console) showOutcomes(listed *answer.Outcomes, asJSON bool) error {
	for _, warning := range listed.Warnings {
		c.note("warning: %s", warning)
	}
	incomplete := listed.Verdict == answer.Incomplete
	if incomplete {
		c.exitWith(exitIncomplete)
	}
	switch {
	case asJSON:
		return c.printJSON(listed)
	case incomplete: // a script would take a partial log for the whole
		c.note("fender: %s: incomplete: %s", listed.File, listed.Reason)
		return nil
	}
	_, err := io.WriteString(c.stdout, listed.Log())
	return err
}

package main

import (
	"io"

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
	options := cmd.limits()
	options.Buffer, options.Clients, options.Plain = cmd.Buffer, cmd.Client, cmd.Plain
	return c.eachProgram(reading{cmd.Files, &cmd.inputFlags, cmd.limitFlags, cmd.JSON}, func(subject *load.Subject) error {
		for _, one := range subject.Each() {
			stop := c.watch(&options)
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
	c.heed(listed.Verdict, listed.Warnings)
	switch {
	case asJSON:
		return c.printJSON(listed)
	case listed.Verdict == answer.Incomplete: // a script would take a partial log for the whole
		c.note("fender: %s: incomplete: %s", listed.File, listed.Reason)
		return nil
	}
	_, err := io.WriteString(c.stdout, listed.Log())
	return err
}

package main

type helpCommand struct {
	Command []string `arg:"" optional:"" help:"The command to explain."`
}

func (*helpCommand) Help() string { return "Example:\n\n  fender help infer" }

func (cmd *helpCommand) Run(c *console) error { //nolint:unparam // the parser needs this signature
	c.exitWith(run(c.ctx, append(cmd.Command, "--help"), c.stdin, c.stdout, c.stderr))
	return nil
}

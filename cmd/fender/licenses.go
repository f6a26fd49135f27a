package main

import (
	"io"

	"fender/cmd/internal/notices"
)

type licensesCommand struct{}

func (*licensesCommand) Help() string { return "Example:\n\n  fender licenses" }

func (*licensesCommand) Run(c *console) error {
	_, err := io.WriteString(c.stdout, notices.Text)
	return err
}

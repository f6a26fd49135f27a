package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"fender/internal/base/source"
	"fender/internal/job/answer"
)

// A console is a command's world: its streams, and the exit code so far.
type console struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	exitCode       int
	results        int // printed so far
}

// exitWith keeps the gravest code. With several inputs, a violation matters more than a limit.
func (c *console) exitWith(code int) {
	gravity := []int{exitOK, exitIncomplete, exitViolated, exitBadInput}
	if slices.Index(gravity, code) > slices.Index(gravity, c.exitCode) {
		c.exitCode = code
	}
}

// fail reports bad input, unless err is nil.
func (c *console) fail(err error) {
	if err == nil {
		return
	}
	prefix := "fender: "
	if errors.As(err, new(*source.Error)) { // editors expect file:line:col at the start
		prefix = ""
	}
	c.note("%s%v", prefix, err)
	c.exitWith(exitBadInput)
}

// note writes to standard error.
func (c *console) note(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(c.stderr, source.Printable(line))
	}
}

// show prints a result, and sets the exit code from it.
func (c *console) show(result *answer.Result, asJSON bool) error {
	return c.present(result, result.Verdict, result.Warnings, asJSON, answer.Text(result, c.hasColour()))
}

// heed prints the warnings of a result, and sets the exit code from its verdict.
func (c *console) heed(verdict answer.Verdict, warnings []string) {
	for _, warning := range warnings {
		c.note("warning: %s", warning)
	}
	switch verdict {
	case answer.Violated, answer.Unfixable:
		c.exitWith(exitViolated)
	case answer.Incomplete:
		c.exitWith(exitIncomplete)
	}
}

// present prints any kind of result, as JSON or as its text.
func (c *console) present(result any, verdict answer.Verdict, warnings []string, asJSON bool, text string) error {
	if c.heed(verdict, warnings); asJSON {
		return c.printJSON(result)
	}
	if c.results++; c.results > 1 {
		text = "\n" + text
	}
	_, err := io.WriteString(c.stdout, text)
	return err
}

// printJSON writes one object on one line.
func (c *console) printJSON(value any) error {
	encoder := json.NewEncoder(c.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func (c *console) hasColour() bool { return isTerminal(c.stdout) && os.Getenv("NO_COLOR") == "" }

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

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

	"fender/cmd/internal/sarif"
	"fender/internal/base/source"
	"fender/internal/job/answer"
)

// A console is a command's world: its streams, and the exit code so far.
type console struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	exitCode       int
	results        int        // printed so far
	log            *sarif.Log // if one was asked for
	inputs         []string   // the paths of the files that have been read
	warned         []string   // the warnings that have been printed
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
	if c.log != nil {
		c.log.Fail(err)
	}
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
		if !slices.Contains(c.warned, warning) { // most are about the program, whatever the model
			c.warned = append(c.warned, warning)
			c.note("warning: %s", warning)
		}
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
	c.heed(verdict, warnings)
	if asJSON {
		return c.printJSON(result)
	}
	c.results++
	if c.results > 1 {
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

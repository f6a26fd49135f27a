package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"fender/cmd/internal/report"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

type reportCommand struct {
	File   string `arg:"" help:"A program, a built-in example, or - for standard input."`
	Output string `short:"o" placeholder:"PAGE.html" help:"Where to write the page; - is standard output. Default: the program's name with .html, in this folder."`
	inputFlags
	searchFlags
	costFlags
	KeepFences bool        `group:"Fences" help:"Do not let the page remove the source's own fences. That saves a search."`
	Graph      pictureFile `placeholder:"FILE" help:"Also draw the states with their avoid formulas, or the static engine's cycles, as .svg or .dot."`
}

func (*reportCommand) Help() string {
	return "Example:\n\n  fender report store-buffering.rlx --model tso -o page.html"
}

func (cmd *reportCommand) Run(c *console) error {
	if info, err := os.Stat(cmd.File); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, and a report is of one program", cmd.File)
	}
	path, err := cmd.path()
	if err != nil {
		return err
	}
	cmd.readFor(job.Engine(cmd.Engine))
	return c.eachProgram(reading{names: []string{cmd.File}, flags: &cmd.inputFlags, limits: cmd.limitFlags}, func(subject *load.Subject) error {
		if len(subject.Others) > 0 {
			return errors.New("a report is for one model")
		}
		if err := c.spare(path); err != nil {
			return err
		}
		options := cmd.options()
		options.Placing.Cost = cmd.measure()
		stop := c.watch(&options)
		page, err := report.New(c.ctx, subject, options, cmd.KeepFences)
		stop()
		if err != nil {
			return err
		}
		if err := c.writePage(page, path); err != nil {
			return err
		}
		return c.drawInference(cmd.Graph, page.Result, subject, options)
	})
}

func (cmd *reportCommand) path() (string, error) {
	path := cmd.Output
	switch {
	case path == "" && cmd.File == load.Stdin:
		return "", errors.New("standard input has no name to give the page: pass -o PAGE.html")
	case path == "":
		path = strings.TrimSuffix(filepath.Base(cmd.File), filepath.Ext(cmd.File)) + ".html"
	}
	return path, nil
}

// writePage also prints the answer, to standard error if the page goes to standard output.
func (c *console) writePage(page *report.Page, path string) error {
	html, err := page.HTML()
	if err != nil {
		return err
	}
	if path == "-" {
		_, err = c.stdout.Write(html)
		c.stdout = c.stderr
	} else {
		err = source.WriteFile(path, html)
	}
	if err != nil {
		return err
	}
	c.heed(page.Result.Verdict, page.Warnings)
	headline, _, _ := strings.Cut(answer.Text(page.Result, c.hasColour()), "\n")
	fmt.Fprintln(c.stdout, headline)
	if page.Incomplete != "" {
		fmt.Fprintln(c.stdout, " ", source.Printable(page.Incomplete))
	}
	if path != "-" {
		fmt.Fprintln(c.stdout, "The report is in", source.Printable(path))
	}
	return nil
}

package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"fender/cmd/internal/exercise"
	"fender/internal/base/source"
)

type exerciseCommand struct {
	List  exerciseListCommand  `cmd:"" default:"withargs" help:"List the exercises, in the order in which to do them."`
	Start exerciseStartCommand `cmd:"" help:"Write an exercise into a file for you to edit."`
	Grade exerciseGradeCommand `cmd:"" help:"Grade an answer, or a folder of them."`
	Hint  exerciseHintCommand  `cmd:"" help:"Show a hint. Later ones give more away."`

	Verify exerciseVerifyCommand `cmd:"" help:"Check that a teacher's exercises can be solved, and are not solved already."`
}

func (*exerciseCommand) Help() string { return "Example:\n\n  fender exercise start first-fence" }

type courseFlag struct {
	From []string `sep:"none" env:"FENDER_EXERCISES" placeholder:"FOLDER" help:"Use a teacher's exercises, in place of the built-in ones. May be repeated."`
}

// course reads the exercises, and names each file that is left out.
func (f *courseFlag) course(c *console) (exercise.Course, error) {
	course, strays, err := exercise.Read(f.From)
	for _, stray := range strays {
		c.note("fender: skipped %s", firstLine(stray))
	}
	return course, err
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

type exerciseListCommand struct {
	courseFlag
	JSON bool `help:"Print one JSON object on one line for each exercise."`
}

func (*exerciseListCommand) Help() string { return "Example:\n\n  fender exercise list" }

func (cmd *exerciseListCommand) Run(c *console) error {
	course, err := cmd.course(c)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(c.stdout, 0, 0, 2, ' ', 0)
	for _, e := range course {
		if !cmd.JSON {
			fmt.Fprintf(table, "%s\t%s\t%s\n", e.Name, source.Printable(e.Topic()), source.Printable(e.Title))
			continue
		}
		listed := exerciseJSON{Name: e.Name, Title: e.Title, Questions: len(e.Questions)}
		if e.Model != nil {
			listed.Model = e.Model.Name
		}
		if err := c.printJSON(listed); err != nil {
			return err
		}
	}
	return table.Flush()
}

type exerciseJSON struct {
	Name      string `json:"name"`
	Title     string `json:"title"`
	Model     string `json:"model,omitempty"`
	Questions int    `json:"questions,omitempty"`
}

type exerciseStartCommand struct {
	Name   string `arg:"" completes:"exercise" help:"An exercise, as the list names it."`
	Output string `short:"o" placeholder:"FILE" help:"Where to write it, or - for standard output. Default: NAME.rlx."`
	Force  bool   `help:"Start afresh, over a file that is there already."`
	courseFlag
}

func (*exerciseStartCommand) Help() string { return "Example:\n\n  fender exercise start first-fence" }

func (cmd *exerciseStartCommand) Run(c *console) error {
	course, err := cmd.course(c)
	if err != nil {
		return err
	}
	e, err := course.Find(cmd.Name)
	if err != nil {
		return err
	}
	sheet := e.Sheet()
	path := cmp.Or(cmd.Output, sheet.Name)
	if path == "-" {
		_, err := io.WriteString(c.stdout, sheet.Text)
		return err
	}
	if _, err := os.Lstat(path); err == nil && !cmd.Force {
		return fmt.Errorf("%s is there already: give -o another name, or --force to lose what is in it", path)
	}
	if err := source.WriteFile(path, sheet.Bytes()); err != nil {
		return err
	}
	fmt.Fprintf(c.stdout, "Wrote %s. The task is at its top. Edit it, then give it to: fender exercise grade\n", source.Printable(path))
	return nil
}

type exerciseHintCommand struct {
	Name   string `arg:"" completes:"exercise,file" help:"Your answer's file, or an exercise's name."`
	Number int    `arg:"" optional:"" default:"1" help:"Which hint. Default: 1."`
	courseFlag
	limitFlags
}

func (*exerciseHintCommand) Help() string { return "Example:\n\n  fender exercise hint first-fence 2" }

func (cmd *exerciseHintCommand) Run(c *console) error {
	course, err := cmd.course(c)
	if err != nil {
		return err
	}
	e, sheet, err := cmd.find(course)
	if err != nil {
		return err
	}
	grader := exercise.Grader{Limits: cmd.limits()}
	hints, err := grader.Hints(c.ctx, e, sheet)
	switch {
	case exercise.IsLimit(err):
		c.note("fender: incomplete: %v", err)
		c.exitWith(exitIncomplete)
		return nil
	case err != nil:
		return err
	case len(hints) == 0:
		return fmt.Errorf("%s has no hints", e.Name)
	case cmd.Number < 1 || cmd.Number > len(hints):
		return fmt.Errorf("the hints of %s are numbered from 1 to %d", e.Name, len(hints))
	}
	_, err = io.WriteString(c.stdout, exercise.HintText(hints, cmd.Number))
	return err
}

func (cmd *exerciseHintCommand) find(course exercise.Course) (*exercise.Exercise, *source.File, error) {
	if info, err := os.Stat(cmd.Name); err != nil || info.IsDir() {
		e, err := course.Find(cmd.Name)
		if err != nil {
			return nil, nil, err
		}
		return e, e.Sheet(), nil
	}
	sheet, err := source.Read(cmd.Name)
	if err != nil {
		return nil, nil, err
	}
	e, err := course.SetFor(sheet)
	return e, sheet, err
}

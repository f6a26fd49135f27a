package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fender/cmd/internal/exercise"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

type exerciseGradeCommand struct {
	Files    []string `arg:"" name:"file" completes:"file" help:"Answers, folders of them, or - for standard input."`
	Exercise string   `completes:"exercise" placeholder:"NAME" help:"Grade every file as an answer to this exercise, whatever it says that it answers."`
	CSV      bool     `name:"csv" xor:"format" help:"Print a table, with a row for each answer."`
	JSON     bool     `xor:"format" help:"Print one JSON object on one line for each answer."`
	courseFlag
	limitFlags
}

func (*exerciseGradeCommand) Help() string {
	return "The exit code is 0 only if every answer passes.\n\nExample:\n\n  fender exercise grade first-fence.rlx"
}

func (cmd *exerciseGradeCommand) Run(c *console) error {
	course, err := cmd.course(c)
	if err != nil {
		return err
	}
	choose := course.SetFor
	if cmd.Exercise != "" {
		e, err := course.Find(cmd.Exercise)
		if err != nil {
			return err
		}
		choose = func(*source.File) (*exercise.Exercise, error) { return e, nil }
	}
	c.noteSkipped(cmd.Files)
	names, err := load.Expand(cmd.Files, []string{"rlx"})
	if err != nil {
		return err
	}
	if cmd.CSV {
		if err := c.printRow(exercise.CSVHeader()); err != nil {
			return err
		}
	}
	grader, passed := &exercise.Grader{Limits: cmd.limits()}, 0
	for _, name := range names {
		result, refusal := c.grade(grader, name, choose)
		if result.Passed {
			passed++
		}
		c.exitWith(exitCodeOf(result))
		if err := cmd.show(c, result, refusal, len(names) == 1); err != nil {
			return err
		}
	}
	if len(names) > 1 && !cmd.CSV && !cmd.JSON {
		fmt.Fprintf(c.stdout, "\n%d of %s passed. Grade one alone to see why it did not.\n", passed, answer.Count(len(names), "answer"))
	}
	return nil
}

// noteSkipped names each file in some folders that is not read, such as answer.rlx.txt.
func (c *console) noteSkipped(folders []string) {
	for _, folder := range folders {
		// An error is for the caller, which walks the folder too.
		read, _ := load.Expand([]string{folder}, []string{"rlx"})
		_ = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
			name := filepath.Join(folder, filepath.FromSlash(path))
			switch {
			case err != nil || path == ".":
			case strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
				return fs.SkipDir
			case !strings.HasPrefix(entry.Name(), ".") && !entry.IsDir() && !slices.Contains(read, name):
				c.note("fender: skipped %s: its name does not end in .rlx", name)
			}
			return nil
		})
	}
}

// grade gives every file a result, so that no student is missing from a table.
func (c *console) grade(grader *exercise.Grader, name string, choose func(*source.File) (*exercise.Exercise, error)) (*exercise.Result, error) {
	read := source.Read // never a built-in example, as for other commands
	if name == load.Stdin {
		read = func(name string) (*source.File, error) { return source.ReadFrom(name, c.stdin) }
	}
	sheet, err := read(name)
	if err != nil {
		return exercise.Refused(name, "", err), err
	}
	e, err := choose(sheet)
	if err != nil {
		return exercise.Refused(name, "", err), err
	}
	return grader.Grade(c.ctx, e, sheet)
}

func exitCodeOf(result *exercise.Result) int {
	switch {
	case result.Passed:
		return exitOK
	case result.Grade == exercise.Invalid:
		return exitBadInput
	case result.Grade == exercise.Incomplete:
		return exitIncomplete
	}
	return exitViolated
}

func (cmd *exerciseGradeCommand) show(c *console, result *exercise.Result, refusal error, alone bool) (err error) {
	switch {
	case cmd.CSV:
		err = c.printRow(result.CSVRow())
	case cmd.JSON:
		err = c.printJSON(result)
	case !alone:
		_, err = io.WriteString(c.stdout, result.Headline(c.hasColour()))
	case refusal != nil:
		err = refusal
	default:
		_, err = io.WriteString(c.stdout, result.Text(c.hasColour()))
	}
	return err
}

func (c *console) printRow(cells []string) error {
	return csv.NewWriter(c.stdout).WriteAll([][]string{cells})
}

package main

import (
	"fmt"

	"fender/cmd/internal/exercise"
	"fender/internal/base/source"
	"fender/internal/job/answer"
)

type exerciseVerifyCommand struct {
	Folders []string `arg:"" name:"folder" completes:"file" help:"Folders of exercises, or single ones."`
	limitFlags
}

func (*exerciseVerifyCommand) Help() string {
	return "It names each exercise that cannot be read, is unsolvable, is safe already or has no property, and then exits with 1.\n\n" +
		"Example:\n\n  fender exercise verify course"
}

func (cmd *exerciseVerifyCommand) Run(c *console) error {
	course, strays, err := exercise.Read(cmd.Folders)
	if err != nil {
		return err
	}
	report := func(exitCode int, line string) {
		fmt.Fprintln(c.stdout, source.Printable(line))
		c.exitWith(exitCode)
	}
	for _, stray := range strays {
		report(exitViolated, firstLine(stray))
	}
	grader, sound := &exercise.Grader{Limits: cmd.limits()}, 0
	for _, e := range course {
		flaw, err := grader.Verify(c.ctx, e)
		switch {
		case exercise.IsLimit(err):
			report(exitIncomplete, e.File()+": incomplete: "+err.Error())
		case err != nil:
			report(exitViolated, e.File()+": invalid: "+firstLine(err))
		case flaw != "":
			report(exitViolated, e.File()+": "+flaw)
		default:
			sound++
		}
	}
	fmt.Fprintf(c.stdout, "%d of %s can be set.\n", sound, answer.Count(len(course)+len(strays), "exercise"))
	return nil
}

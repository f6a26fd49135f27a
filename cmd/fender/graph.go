package main

import (
	"errors"
	"fmt"

	"fender/cmd/internal/draw"
	"fender/cmd/internal/report"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// A pictureFile is the value of --graph. The zero one asks for nothing.
type pictureFile struct {
	path   string
	format draw.Format
}

func (f *pictureFile) UnmarshalText(text []byte) (err error) {
	f.path = string(text)
	f.format, err = draw.FormatOf(f.path)
	return err
}

// takesOne refuses several inputs for one picture.
func (f pictureFile) takesOne(files []string) error {
	if f.path == "" {
		return nil
	}
	if names, err := load.Expand(files, load.Languages()); err == nil && len(names) > 1 {
		return errors.New("--graph writes one file, so it takes one input")
	}
	return nil
}

func (c *console) writePicture(f pictureFile, picture *draw.Picture) error {
	err := c.spare(f.path)
	if err == nil {
		err = source.WriteFile(f.path, f.format(picture))
	}
	if err != nil {
		return fmt.Errorf("--graph: %w", err)
	}
	return nil
}

// drawCycles draws the critical cycles of the static engine's answer, if it has any.
func (c *console) drawCycles(f pictureFile, result *answer.Result) error {
	picture := report.CyclePicture(result)
	if picture == nil {
		c.note("fender: nothing is written to %s, since the answer has no critical cycle", f.path)
		return nil
	}
	return c.writePicture(f, picture)
}

// drawTrace draws a result's counterexample, if it has one.
func (c *console) drawTrace(f pictureFile, result *answer.Result) error {
	switch {
	case f.path == "":
		return nil
	case result.Static != nil:
		return c.drawCycles(f, result)
	case result.Trace == nil:
		c.note("fender: nothing is written to %s, since there is no counterexample", f.path)
		return nil
	}
	return c.writePicture(f, report.TracePicture(result))
}

// drawInference draws what a result of infer rests on: its cycles, or else the program's states.
func (c *console) drawInference(f pictureFile, result *answer.Result, subject *load.Subject, options job.Options) error {
	switch {
	case f.path == "":
		return nil
	case result.Static != nil:
		return c.drawCycles(f, result)
	}
	return c.drawStates(f, subject, options)
}

// drawStates draws a program's state graph. One that is too large is a limit like any other.
func (c *console) drawStates(f pictureFile, subject *load.Subject, options job.Options) error {
	ctx, stop := limit.Watch(c.ctx, options.Timeout, options.MaxMemory)
	defer stop()
	picture, err := report.StatePicture(ctx, subject, options)
	if limit.Is(err) {
		c.note("fender: nothing is written to %s, since %v (a lower --buffer makes fewer; check --graph draws a counterexample)", f.path, err)
		c.exitWith(exitIncomplete)
		return nil
	} else if err != nil {
		return err
	}
	return c.writePicture(f, picture)
}

// hasPicture reports whether a result of check has a counterexample or a cycle to draw.
func hasPicture(result *answer.Result) bool {
	return result.Trace != nil || result.Static != nil && len(result.Static.Open) > 0
}

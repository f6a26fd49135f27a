package main

import (
	"context"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
)

// read finds one input, and says so if it is a built-in example.
func (c *console) read(name string) (*source.File, error) {
	file, builtIn, err := load.Read(name, c.stdin)
	if builtIn {
		c.note("fender: there is no file %s here, so this is the built-in example", name)
	}
	return file, err
}

// eachSubject is eachFile for programs.
func (c *console) eachSubject(names []string, flags *inputFlags, do func(*load.Subject) error) error {
	return c.eachFile(names, load.Languages(), flags, func(file *source.File, config load.Config) error {
		subject, err := load.Parse(file, config)
		if err != nil {
			return err
		}
		return do(subject)
	})
}

// eachFile reads each file that the names stand for. A bad one is reported, and does not stop the rest.
func (c *console) eachFile(names, extensions []string, flags *inputFlags, do func(*source.File, load.Config) error) error {
	config, err := flags.config()
	if err != nil {
		return err
	}
	if names, err = load.Expand(names, extensions); err != nil {
		return err
	}
	for i, name := range names {
		if i > 0 && c.ctx.Err() != nil {
			c.note("fender: interrupted before %s", name)
			c.exitWith(exitIncomplete)
			break
		}
		file, err := c.read(name)
		if err == nil {
			err = do(file, config)
		}
		c.fail(err)
	}
	return nil
}

// An analyser is job.Check or job.Infer.
type analyser func(context.Context, *load.Subject, job.Options) (*job.Analysis, error)

// analyse does a job, showing its progress.
func (c *console) analyse(do analyser, subject *load.Subject, options job.Options) (*job.Analysis, error) {
	options.Progress = new(job.Progress)
	defer c.watch(options.Progress)()
	return do(c.ctx, subject, options)
}

package main

import (
	"cmp"
	"context"
	"math"
	"time"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// A reading is the inputs of a command, and how to read them.
type reading struct {
	names  []string
	flags  *inputFlags
	limits limitFlags // the clock starts anew for each input, and runs while that is read
	asJSON bool       // for the answer that a limit has stopped the reading
}

// isOfSeveral reports whether the names stand for more than one program.
func (r reading) isOfSeveral() bool {
	names, err := load.Expand(r.names, load.Languages())
	return err == nil && len(names) > 1
}

// readProgram is read for a name that may be a Cargo package's, with the binary that is wanted of that.
func (c *console) readProgram(name, bin string) (*source.File, error) {
	main, err := load.MainFile(c.ctx, name, bin)
	if err != nil {
		return nil, err
	}
	if main != name {
		c.inputs = append(c.inputs, name)
	}
	return c.read(main)
}

// read finds one input, and says so if it is a built-in example.
func (c *console) read(name string) (*source.File, error) {
	file, builtIn, err := load.Read(name, c.stdin)
	if builtIn {
		c.note("fender: there is no file %s here, so this is the built-in example", name)
	} else if name != load.Stdin {
		c.inputs = append(c.inputs, name)
	}
	return file, err
}

// eachProgram is eachFile for programs.
func (c *console) eachProgram(r reading, do func(*load.Subject) error) error {
	return c.eachFile(r, load.Languages(), func(file *source.File, config load.Config) error {
		return c.withProgram(r, file, config, do)
	})
}

// withProgram parses a file under each model, and hands it on unless a limit gets in the way.
func (c *console) withProgram(r reading, file *source.File, config load.Config, do func(*load.Subject) error) error {
	start := time.Now()
	ctx, stop := limit.Watch(c.ctx, 0, int64(r.limits.MaxMemory))
	subject, err := load.ParseUnder(ctx, file, config, r.flags.models())
	stop()
	if limit.Is(err) {
		result := &answer.Result{
			File: file.Name, Verdict: answer.Incomplete, Reason: err.Error() + ", before the program had been read",
			Model: cmp.Or(r.flags.Model, load.DefaultModel), Buffer: job.DefaultBuffer, Stats: answer.Stats{Seconds: answer.SecondsSince(start)},
		}
		c.record(&job.Analysis{Result: *result})
		return c.present(result, result.Verdict, nil, r.asJSON, answer.Headline(result.Verdict, file.Name+": incomplete: "+result.Reason, c.hasColour()))
	} else if err != nil {
		return err
	}
	for _, s := range subject.Each() {
		c.inputs = append(c.inputs, s.Inputs()...)
	}
	return do(subject)
}

// eachFile reads each file that the names stand for. A bad one is reported, and does not stop the rest.
func (c *console) eachFile(r reading, extensions []string, do func(*source.File, load.Config) error) error {
	config, err := r.flags.config()
	if err != nil {
		return err
	}
	names, err := load.Expand(r.names, extensions)
	if len(r.names) == 0 {
		names, config, err = load.WholeBuild(config)
	}
	if err != nil {
		return err
	}
	for i, name := range names {
		if i > 0 && c.ctx.Err() != nil {
			c.note("fender: interrupted before %s", name)
			c.exitWith(exitIncomplete)
			break
		}
		file, err := c.readProgram(name, r.flags.Bin)
		if err == nil {
			err = c.within(r.limits.Timeout, func() error { return do(file, config) })
		}
		c.fail(err)
	}
	return nil
}

// within gives all the phases of some work one clock.
func (c *console) within(timeout duration, do func() error) error {
	if timeout == 0 {
		return do()
	}
	whole := c.ctx
	defer func() { c.ctx = whole }()
	var stop context.CancelFunc
	c.ctx, stop = limit.Watch(whole, time.Duration(timeout), math.MaxInt64)
	defer stop()
	return do()
}

// analyse does a job, showing its progress.
func (c *console) analyse(do job.Job, subject *load.Subject, options job.Options) (*job.Analysis, error) {
	stop := c.watch(&options)
	found, err := do(c.ctx, subject, options)
	stop()
	if err == nil {
		c.record(found)
	}
	return found, err
}

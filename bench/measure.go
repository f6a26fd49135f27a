//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// A measure is of a whole process, with its children.
type measure struct {
	clock, processor float64 // seconds
	bytes            float64 // at the peak
	exitCode         int     // -1 if it ran out of time
	output           []byte
}

func (m measure) megabytes() float64 { return m.bytes / 1e6 }

// A command is something to measure.
type command struct {
	words   []string
	dir     string
	timeout time.Duration // 0 means ten minutes
	copies  int           // that run at once, if more than 1. Only the clock covers them all.
}

func (c command) run() measure {
	if c.copies > 1 {
		other := make(chan measure)
		go func() { other <- command{c.words, c.dir, c.timeout, 1}.run() }()
		m := command{c.words, c.dir, c.timeout, c.copies - 1}.run()
		m.clock = max(m.clock, (<-other).clock)
		return m
	}
	if c.timeout == 0 {
		c.timeout = 10 * time.Minute
	}
	ctx, stop := context.WithTimeout(context.Background(), c.timeout)
	defer stop()
	var output bytes.Buffer
	process := exec.CommandContext(ctx, c.words[0], c.words[1:]...)
	process.Dir, process.Stdout, process.WaitDelay = c.dir, &output, time.Second
	start := time.Now()
	err := process.Run()
	state := process.ProcessState
	if state == nil {
		log.Fatalf("%s: %v", c.words[0], err)
	}
	m := measure{
		clock: time.Since(start).Seconds(), processor: (state.UserTime() + state.SystemTime()).Seconds(),
		bytes: float64(state.SysUsage().(*syscall.Rusage).Maxrss), exitCode: state.ExitCode(), output: output.Bytes(),
	}
	if runtime.GOOS != "darwin" {
		m.bytes *= 1024
	}
	return m
}

// fastest runs some commands in turn, so many times, and keeps each one's least times, which have
// the least noise in them. A command that has run out of time is not run again.
func fastest(runs int, commands ...command) []measure {
	best := make([]measure, len(commands))
	for run := range runs {
		for i, c := range commands {
			if run == 0 {
				best[i] = c.run()
			} else if best[i].exitCode >= 0 {
				m := c.run()
				best[i].clock, best[i].processor = min(best[i].clock, m.clock), min(best[i].processor, m.processor)
			}
		}
	}
	return best
}

func fender(arguments string, files ...string) command {
	return command{words: append(strings.Fields("./fender "+arguments+" --json"), files...)}
}

func released(arguments string) command {
	c := fender(arguments)
	c.words[0] = os.Getenv(releasedVariable)
	return c
}

// An answer is what fender has printed.
type answer struct {
	Verdict       string
	BufferReached bool `json:"buffer_reached"`
	Stats         struct{ States, Edges int64 }
}

func (m measure) answer() answer {
	var a answer
	if json.Unmarshal(m.output, &a) != nil || a.Verdict == "" {
		a.Verdict = "no answer"
	}
	return a
}

// answered runs commands of fender's as fastest does. Each must end in a verdict.
func answered(runs int, commands ...command) []measure {
	measures := fastest(runs, commands...)
	for i, m := range measures {
		if m.exitCode != 0 {
			log.Fatalf("%s: exit code %d\n%s", strings.Join(commands[i].words, " "), m.exitCode, m.output)
		}
	}
	return measures
}

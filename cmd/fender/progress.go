package main

import (
	"fmt"
	"time"

	"fender/internal/job"
	"fender/internal/job/answer"
)

// watch keeps one line on a terminal with the progress of the job that gets the options, until stop
// is called. Short work shows none.
func (c *console) watch(options *job.Options) (stop func()) {
	progress := new(job.Progress)
	options.Progress = progress
	if !isTerminal(c.stderr) {
		return func() {}
	}
	const period, eraseLine = 500 * time.Millisecond, "\r\x1b[K"
	start, ticker, done := time.Now(), time.NewTicker(period), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticker.C:
				if phase := progress.Phase.Load(); phase != nil {
					work := answer.Count(progress.States.Load(), "state")
					if runs := progress.Runs.Load(); runs > 0 {
						work = answer.Count(runs, "run")
					}
					fmt.Fprintf(c.stderr, "%s%s: %s, %.0f s", eraseLine, *phase, work, time.Since(start).Seconds())
				}
			case done <- struct{}{}:
				return
			}
		}
	}()
	return func() {
		ticker.Stop()
		if <-done; time.Since(start) >= period {
			fmt.Fprint(c.stderr, eraseLine)
		}
	}
}

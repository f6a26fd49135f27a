package main

import (
	"slices"
	"time"

	"fender/cmd/internal/slurm"
	"fender/internal/job/answer"
	"fender/internal/job/sweep"
)

// A submitter submits the shards that have work, until none has. It learns that from the folder and
// not from Slurm, so it is all one whether a task was killed, timed out, or lost its node.
type submitter struct {
	*console
	array  slurm.Array
	jobs   []sweepJob
	shards int

	ranIn     map[int]slurm.Job // by task: the last job that had it
	succeeded []int             // the tasks of the last round that Slurm does not know to have failed
}

// A workload is what the folder lacks.
type workload struct {
	tasks    []int
	searched []bool // by model: only the recheck is left, if that
}

// run is not ok if a limit or an error has stopped it.
func (s *submitter) run(retries int) (ok bool, err error) {
	last, ok, err := s.survey()
	if !ok {
		return false, err
	}
	if err := s.reattach(); err != nil {
		return false, err
	}
	for tries := 0; ; tries++ {
		work, ok, err := s.awaitResults(last)
		if !ok || len(work.tasks) == 0 {
			return ok, err
		}
		if !slices.Equal(work.searched, last.searched) {
			tries = 0
		} else if tries > 0 {
			first := work.tasks[0]
			s.note("fender: %s did not finish; see %s", answer.Count(len(work.tasks), "task"), s.array.Log(s.ranIn[first], first))
		}
		if tries > retries {
			return true, nil
		}
		if err := s.submit(work); err != nil {
			return false, err
		}
		last = work
	}
}

func (s *submitter) survey() (work workload, ok bool, err error) {
	backlogs, ok, err := s.contribute(s.jobs, sweep.Shard{})
	for _, backlog := range backlogs {
		work.tasks = append(work.tasks, backlog.Shards(s.shards)...)
		work.searched = append(work.searched, backlog.Recheck || backlog.Len() == 0)
	}
	work.tasks = slices.Compact(slices.Sorted(slices.Values(work.tasks)))
	return work, ok, err
}

// awaitResults surveys the folder once it shows what the tasks that succeeded have written. A shared
// file system may show a new file a minute late.
func (s *submitter) awaitResults(before workload) (work workload, ok bool, err error) {
	const patience = 90 * time.Second
	for start, pause := time.Now(), time.Second/4; ; pause = min(2*pause, 5*time.Second) {
		work, ok, err = s.survey()
		isLate := slices.Equal(work.searched, before.searched) &&
			slices.ContainsFunc(work.tasks, func(task int) bool { return slices.Contains(s.succeeded, task) })
		if !ok || !isLate || time.Since(start) > patience {
			return work, ok, err
		}
		select {
		case <-s.ctx.Done():
		case <-time.After(pause):
		}
	}
}

// reattach waits for the job of an earlier run of this sweep, if that has left one.
func (s *submitter) reattach() error {
	job, found, err := s.array.Orphan(s.ctx)
	if !found {
		return err
	}
	s.note("fender: waiting for Slurm job %s, which an earlier run of this sweep submitted", job.ID)
	return s.wait(job)
}

func (s *submitter) submit(work workload) error {
	purpose := "recheck"
	if slices.Contains(work.searched, false) {
		purpose = "search"
	}
	s.succeeded = nil
	for _, part := range s.array.Split(s.ctx, work.tasks) {
		if s.ctx.Err() != nil { // the next survey reports it
			return nil
		}
		job, err := s.array.Submit(s.ctx, part)
		if err != nil {
			return err
		}
		s.note("fender: waiting for Slurm job %s, with %s to %s", job.ID, answer.Count(len(job.Tasks), "task"), purpose)
		if err := s.wait(job); err != nil {
			return err
		}
	}
	return nil
}

func (s *submitter) wait(job slurm.Job) error {
	failed, err := s.array.Wait(s.ctx, job)
	for _, task := range job.Tasks {
		s.ranIn[task] = job
		if !slices.Contains(failed, task) {
			s.succeeded = append(s.succeeded, task)
		}
	}
	return err
}

package engine

import (
	"slices"
	"sync"
	"sync/atomic"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
)

// A Cover takes a question to all the runs of a program.
type Cover interface {
	// Infer finds the conjoined formula of the task's program.
	Infer(t *Task, atoms rlx.Atoms) (Survey, error)
	// Try looks for a violation in a variant of that program, which may well have one.
	Try(t *Task, variant *lang.Program, e Effort) (Survey, error)
	// Recheck looks for a violation in the repaired source.
	Recheck(t *Task, repaired *load.Subject, e Effort) (Survey, error)
}

// ownRuns is the Cover of the clients and threads that the file or the options name.
type ownRuns struct{ *runner }

func (o ownRuns) Try(t *Task, variant *lang.Program, e Effort) (Survey, error) {
	runs, err := t.runsOf(variant)
	if err != nil {
		return Survey{}, err
	}
	return o.checkAll(runs, e)
}

func (o ownRuns) Recheck(t *Task, repaired *load.Subject, e Effort) (Survey, error) {
	runs, err := t.runsOf(repaired.Program)
	if err != nil {
		return Survey{}, err
	}
	for _, run := range runs {
		run.IsLikelySafe = true
	}
	return o.checkAll(runs, e)
}

// inWaves surveys some runs, several at a time. Each is told what the waves before its own have found.
// The waves do not depend on the number of cores, so neither does the result. It stops after a wave
// with an error, or once done says so.
func inWaves(runs []*Run, e Effort, look func(run *Run, known avoid.Formula, e Effort) (Survey, error), done func(Survey) bool) (Survey, error) {
	const largestWave = 64
	var all Survey
	for start := 0; start < len(runs) && !done(all); {
		wave := runs[start:min(len(runs), start+min(max(start/2, 1), largestWave))]
		start += len(wave)
		known, share := all.Formula(), e
		share.Jobs = max(1, e.Jobs/len(wave))
		surveys, errs := make([]Survey, len(wave)), make([]error, len(wave))
		InParallel(len(wave), e.Jobs, func(i int) { surveys[i], errs[i] = look(wave[i], known, share) })
		for _, s := range surveys {
			all.Add(s)
		}
		for _, err := range errs {
			if err != nil && !done(all) {
				return all, err
			}
		}
	}
	return all, nil
}

// InParallel calls do for each index below n, on so many goroutines.
func InParallel(n, jobs int, do func(int)) {
	var next atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			do(int(i))
		}
	}
	var others sync.WaitGroup
	for range min(n, jobs) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

// checkAll looks for a violation in any of the runs.
func (r *runner) checkAll(runs []*Run, e Effort) (Survey, error) {
	return inWaves(runs, e,
		func(run *Run, _ avoid.Formula, e Effort) (Survey, error) { return r.CheckRun(run, e) },
		func(s Survey) bool { return len(s.Findings) > 0 })
}

func (o ownRuns) Infer(t *Task, atoms rlx.Atoms) (Survey, error) {
	// A client can be vast under the formula so far, and small once others have added to that. So
	// while the formula grows, a client that passes a budget is put off.
	var all Survey
	runs, budget := o.runs, int64(2000)
	for grew := len(runs) > 1; ; budget *= 16 {
		var putOff sync.Map
		before := all.Formula()
		pass, err := inWaves(runs, t.Effort(t.Jobs), func(run *Run, known avoid.Formula, e Effort) (Survey, error) {
			if !grew || e.MaxStates != 0 && e.MaxStates <= budget {
				return o.InferRun(run, atoms, known.And(before), e)
			}
			s, err := o.InferRun(run, atoms, known.And(before), capped(e, budget))
			if limit.Is(err) && s.States > budget {
				putOff.Store(run, true)
				return Survey{Findings: s.Findings}, nil
			}
			return s, err
		}, func(s Survey) bool { return s.IsPartial || s.Formula().IsFalse() })
		all.Add(pass)
		runs = slices.DeleteFunc(slices.Clone(runs), func(run *Run) bool { _, again := putOff.Load(run); return !again })
		if err != nil || len(runs) == 0 || all.IsPartial || all.Formula().IsFalse() {
			return all, err
		}
		grew = len(pass.Findings) > 0 && len(runs) > 1
	}
}

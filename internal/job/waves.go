package job

import (
	"slices"
	"sync"
	"sync/atomic"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/rlx"
)

// inWaves surveys some runs, several at a time. Each is told what the waves before its own have found.
// The waves do not depend on the number of cores, so neither does the result. It stops after a wave
// with an error, or once done says so.
func inWaves(runs []*Run, e effort, look func(run *Run, known avoid.Formula, e effort) (survey, error), done func(survey) bool) (survey, error) {
	const largestWave = 64
	var all survey
	for start := 0; start < len(runs) && !done(all); {
		wave := runs[start:min(len(runs), start+min(max(start/2, 1), largestWave))]
		start += len(wave)
		known, share := all.formula(), e
		share.Jobs = max(1, e.Jobs/len(wave))
		surveys, errs := make([]survey, len(wave)), make([]error, len(wave))
		inParallel(len(wave), e.Jobs, func(i int) { surveys[i], errs[i] = look(wave[i], known, share) })
		for _, s := range surveys {
			all.add(s)
		}
		for _, err := range errs {
			if err != nil && !done(all) {
				return all, err
			}
		}
	}
	return all, nil
}

// inParallel calls do for each index below n, on so many goroutines.
func inParallel(n, jobs int, do func(int)) {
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
func (j *job) checkAll(runs []*Run, e effort) (survey, error) {
	return inWaves(runs, e,
		func(run *Run, _ avoid.Formula, e effort) (survey, error) { return j.engine.check(run, e) },
		func(s survey) bool { return len(s.findings) > 0 })
}

// inferAll finds the conjoined formula of the job's runs.
func (j *job) inferAll(atoms rlx.Atoms) (survey, error) {
	if j.swept != nil {
		return j.swept.inferAll(j, atoms)
	}
	// A client can be vast under the formula so far, and small once others have added to that. So
	// while the formula grows, a client that passes a budget is put off.
	var all survey
	runs, budget := j.runs, int64(2000)
	for grew := len(runs) > 1; ; budget *= 16 {
		var putOff sync.Map
		before := all.formula()
		pass, err := inWaves(runs, j.searchOptions(j.Jobs), func(run *Run, known avoid.Formula, e effort) (survey, error) {
			if !grew || e.MaxStates != 0 && e.MaxStates <= budget {
				return j.engine.infer(run, atoms, known.And(before), e)
			}
			s, err := j.engine.infer(run, atoms, known.And(before), capped(e, budget))
			if limit.Is(err) && s.States > budget {
				putOff.Store(run, true)
				return survey{findings: s.findings}, nil
			}
			return s, err
		}, func(s survey) bool { return s.formula().IsFalse() })
		all.add(pass)
		runs = slices.DeleteFunc(slices.Clone(runs), func(run *Run) bool { _, again := putOff.Load(run); return !again })
		if err != nil || len(runs) == 0 || all.formula().IsFalse() {
			return all, err
		}
		grew = len(pass.findings) > 0 && len(runs) > 1
	}
}

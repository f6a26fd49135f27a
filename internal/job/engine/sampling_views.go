package engine

import (
	"cmp"

	"fmt"
	"hash/fnv"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/views"
	"fender/lang"
	"fender/rlx"
)

// viewRuns is the default size of a round on the view machine.
const viewRuns = 5000

// randomViews is the searcher that samples the view machine.
type randomViews struct{ *Task }

// CheckRun makes a round with each seed that has ever shown something. A recheck takes the next seed.
func (v randomViews) CheckRun(run *Run, e Effort) (all Survey, err error) {
	e.Meter = &v.Progress.Runs
	first, last := 0, v.Sampling.escapes
	if run.IsLikelySafe {
		first, last = last+1, last+1
	}
	for round := first; round <= last && err == nil && len(all.Findings) == 0; round++ {
		seed := fnv.New64a()
		fmt.Fprint(seed, v.Sampling.Seed, round, run.ClientText())
		sampling := views.Sampling{Seed: seed.Sum64(), Runs: cmp.Or(v.Sampling.Runs, viewRuns)}
		var s Survey
		s, err = v.searchViews(run, func(program *lang.Program, config views.Config) (views.Result, error) {
			return views.Sample(v.ctx, program, config, sampling, e)
		})
		all.Add(s)
	}
	return all, err
}

func (v randomViews) InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error) {
	return v.learnRun(v, run, atoms, known, e)
}

func (v randomViews) Show(f Finding, _ Effort) *answer.Trace { return f.tell() }

// proposeByLearning is Propose on the view machine. A recheck that fails adds its round to every later check.
func (x *sampler) proposeByLearning() (Proposal, error) {
	const mostEscapes = 16
	p, _, err := x.learn()
	p.Rechecks = 1
	p.Recheck = func(repaired *load.Subject, e Effort) (Proof, error) {
		proof, err := x.runner.recheck(repaired, e)
		if len(proof.Findings) == 0 {
			x.Answer.Sample.Rechecked = proof.Sampled.Runs
			return Proof{Survey: proof.Survey, Passed: proof.Passed}, err
		}
		if x.Sampling.escapes == mostEscapes {
			return Proof{}, limit.Errorf("in a run of the fenced source %s, and more runs did not settle it (--runs)", x.Describe(proof.Findings[0]))
		}
		x.Sampling.escapes++
		x.mistrusts = true
		return Proof{}, ErrLearnt
	}
	return p, err
}

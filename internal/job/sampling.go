package job

import (
	"errors"
	"fmt"
	"hash/fnv"

	"fender/avoid"
	"fender/explore"
	"fender/explore/sample"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/rlx"
	"fender/spec"
)

// Sampling steers the engine Sample. Its zero values are the defaults.
type Sampling struct {
	Runs  int64   // in a round
	Flush float64 // the probability
	Seed  uint64
}

// sampledBuffer is the default bound. A long buffer costs a run little, and a search a lot.
const sampledBuffer = 32

// sampler is the engine that makes random runs. What it finds is real, and it proves nothing else.
type sampler struct{ *job }

// prepareSampling refuses the options that do not go with the job's engine.
func (j *job) prepareSampling() error {
	switch s := j.Sampling; {
	case j.Engine != Sample && (s.Runs != 0 || s.Flush != 0):
		return errors.New("--runs and --flush are for --engine sample")
	case j.Engine != Sample:
		return nil
	case j.Plain:
		return errors.New("--plain does not apply to --engine sample")
	case j.MaxStates > 0:
		return errors.New("--max-states does not apply to --engine sample, which stores no states: use --runs or --timeout")
	case j.wantsEveryBound():
		return fmt.Errorf("--engine sample proves nothing about unbounded buffers: give a bound of up to %d", rlx.MaxBuffer)
	}
	j.Result.Buffer, j.Sample = sampledBuffer, &answer.Sample{Seed: j.Sampling.Seed}
	return nil
}

// passed is the verdict when no violation has been found.
func (j *job) passed() answer.Verdict {
	if j.Engine == Sample {
		return answer.Untriggered
	}
	return answer.Safe
}

func (j *job) countRuns(stats sample.Stats) {
	if j.Sample != nil {
		j.Stats.Runs, j.Stats.Steps = stats.Runs, stats.Steps
		j.Sample.Quiet, j.Sample.Cut, j.Sample.Unjudged, j.Sample.Parts = stats.Quiet, stats.Cut, stats.Unjudged, stats.Parts
	}
}

func (x sampler) check(run *Run, e effort) (survey, error) {
	// Atoms let a bad run be shrunk.
	s, err := x.sampleWithParts(run, rlx.PairAtoms, x.sampleOptions(run, rlx.NoAtoms, e),
		func(subject sample.Subject, _ avoid.Formula, options sample.Options) (sample.Result, error) {
			return sample.Check(x.ctx, subject, options)
		}, func(s survey) bool { return len(s.findings) > 0 })
	for i := range s.findings {
		s.findings[i].Clause, s.findings[i].atoms = nil, rlx.NoAtoms
	}
	return s, err
}

func (x sampler) infer(run *Run, atoms rlx.Atoms, known avoid.Formula, e effort) (survey, error) {
	return x.sampleWithParts(run, atoms, x.sampleOptions(run, atoms, e),
		func(subject sample.Subject, found avoid.Formula, options sample.Options) (sample.Result, error) {
			return sample.Infer(x.ctx, subject, known.And(found), options)
		}, func(s survey) bool { return s.formula().IsFalse() })
}

// sampleOptions gives each question its own runs: a recheck should not repeat those that led to the fences.
func (x sampler) sampleOptions(run *Run, question rlx.Atoms, e effort) sample.Options {
	seed := fnv.New64a()
	fmt.Fprint(seed, x.Sampling.Seed, question, run.clientText())
	return sample.Options{Runs: x.Sampling.Runs, Flush: x.Sampling.Flush, Seed: seed.Sum64(), Jobs: e.Jobs, Meter: &x.Progress.Runs}
}

func (r *Run) clientText() string {
	if r.Program.Client == nil {
		return ""
	}
	return r.Program.Client.Text
}

func (x sampler) sample(run *Run, atoms rlx.Atoms, patience int, ask func(sample.Subject) (sample.Result, error)) (survey, error) {
	program, config, err := x.spaceOf(run, machine(int(x.Result.Buffer), atoms))
	if err != nil {
		return survey{}, err
	}
	subject := sample.Subject{NewSpace: func() *space.Space { return space.New(program, config) }, Hangs: config.Hangs}
	config.Hangs = false
	if judges, _ := run.judges(); judges.Oracle != nil {
		config.Accepts, subject.NewJudge = nil, func() sample.Judge { return spec.NewJudge(x.ctx, program, patience) }
	}
	result, err := ask(subject)
	s := survey{Stats: explore.Stats{Held: result.Held}, sampled: result.Stats, coverage: []coverage{{result.Coverage, run}}}
	for _, f := range result.Findings {
		s.findings = append(s.findings, finding{Finding: f.Finding, run: run, atoms: atoms, schedule: f.Schedule})
	}
	if reason := asLimit(err); reason != nil && reason.Pos.File == nil && run.Program.Client != nil {
		reason.Reason = fmt.Sprintf("client %s: %s", run.clientText(), reason.Reason)
		return s, reason
	}
	return s, err
}

// show prefers a shortest run, if a brief search finds one, to the one that was sampled.
func (x sampler) show(f finding, e effort) *answer.Trace {
	const glance = 10_000
	states, err := x.newSpace(f.run, machine(int(x.Result.Buffer), f.atoms))
	if err != nil {
		return nil
	}
	moves, ok := f.schedule.Replay(states)
	if !ok {
		return nil
	}
	reorderings := 0
	for _, move := range moves {
		reorderings += min(move.Step().Overtakes, 1)
	}
	allows := func(label space.Label) bool { return states.Prevent(label).Implies(f.Clause) }
	if shortest, ok, _ := explore.Shortest(x.ctx, states, reorderings, allows, capped(e, glance)); ok {
		moves = shortest
	}
	judges, _ := f.run.judges()
	return trace.Tell(states, moves, judges)
}

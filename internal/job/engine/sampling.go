package engine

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
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// Sampling steers the engine Sample. Its zero values are the defaults.
type Sampling struct {
	Runs  int64   // in a round
	Flush float64 // the probability
	Seed  uint64

	escapes int // how many rechecks on the view machine have failed
}

// sampledBuffer is the default bound. A long buffer costs a run little, and a search a lot.
const sampledBuffer = 32

// sampler is the engine that makes random runs. What it finds is real, and it proves nothing else.
type sampler struct {
	runner
	surveys []Survey // for each formula that is wanted
	escaped *Finding // a violation that the last recheck met
}

func newSampler(t *Task) (Engine, error) {
	switch {
	case t.Plain:
		return nil, errors.New("--plain does not apply to --engine sample")
	case t.MaxStates > 0:
		return nil, errors.New("--max-states does not apply to --engine sample, which stores no states: use --runs or --timeout")
	case t.wantsEveryBound():
		return nil, fmt.Errorf("--engine sample proves nothing about unbounded buffers: give a bound of up to %d", rlx.MaxBuffer)
	}
	t.Answer.Buffer = sampledBuffer
	t.Answer.Sample = &answer.Sample{Seed: t.Sampling.Seed}
	x := &sampler{runner: runner{Task: t}}
	x.learns = t.startsOnViews()
	switch {
	case !x.learns:
		return x, x.prepare(randomRuns{t})
	case t.Sampling.Flush != 0:
		return nil, errors.New("--flush steers the buffers of one processor: leave it out")
	}
	x.sampleViews()
	return x, x.prepare(x.searcher)
}

func (x *sampler) sampleViews() {
	x.learns, x.searcher = true, randomViews{x.Task}
	if !x.Subject.HasLanguageModel() && x.Subject.Model.Relaxes&lang.LoadStore != 0 {
		x.Answer.AddCaveat("No store overtakes a load in these runs.")
	}
}

func (x *sampler) Check() (Survey, error) {
	s, err := x.runner.Check()
	if x.turnsToViews(err) {
		return x.runner.Check()
	}
	return s, err
}

// refuseSampling is for the other engines.
func (t *Task) refuseSampling() error {
	if t.Sampling.Runs != 0 || t.Sampling.Flush != 0 {
		return errors.New("--runs and --flush are for --engine sample")
	}
	return nil
}

// Qualify keeps random runs from being taken for a proof.
func (x *sampler) Qualify() error {
	x.noteGapsOfBuffers()
	if x.Answer.Verdict == answer.Safe {
		x.Answer.Verdict = answer.Untriggered
	}
	return nil
}

func (*sampler) Hint(error) string { return "" }

// randomRuns is the searcher that samples the buffer machine.
type randomRuns struct{ *Task }

func (x randomRuns) CheckRun(run *Run, e Effort) (Survey, error) {
	// Atoms let a bad run be shrunk.
	s, err := x.sampleWithParts(run, rlx.PairAtoms, x.sampleOptions(run, rlx.NoAtoms, e),
		func(subject sample.Subject, _ avoid.Formula, options sample.Options) (sample.Result, error) {
			return sample.Check(x.ctx, subject, options)
		}, func(s Survey) bool { return len(s.Findings) > 0 })
	for i := range s.Findings {
		s.Findings[i].Clause, s.Findings[i].Atoms = nil, rlx.NoAtoms
	}
	return s, err
}

func (x randomRuns) InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error) {
	return x.sampleWithParts(run, atoms, x.sampleOptions(run, atoms, e),
		func(subject sample.Subject, found avoid.Formula, options sample.Options) (sample.Result, error) {
			return sample.Infer(x.ctx, subject, known.And(found), options)
		}, func(s Survey) bool { return s.Formula().IsFalse() })
}

// sampleOptions gives each question its own runs: a recheck should not repeat those that led to the fences.
func (x randomRuns) sampleOptions(run *Run, question rlx.Atoms, e Effort) sample.Options {
	seed := fnv.New64a()
	fmt.Fprint(seed, x.Sampling.Seed, question, run.ClientText())
	return sample.Options{Runs: x.Sampling.Runs, Flush: x.Sampling.Flush, Seed: seed.Sum64(), Jobs: e.Jobs, Meter: &x.Progress.Runs}
}

func (x randomRuns) sample(run *Run, atoms rlx.Atoms, patience int, ask func(sample.Subject) (sample.Result, error)) (Survey, error) {
	program, config, err := x.spaceOf(run, machine(x.bound(), atoms))
	if err != nil {
		return Survey{}, err
	}
	subject := sample.Subject{NewSpace: func() *space.Space { return space.New(program, config) }, Hangs: config.Hangs}
	config.Hangs = false
	if judges, _ := run.judges(); judges.Oracle != nil {
		config.Accepts, subject.NewJudge = nil, func() sample.Judge { return spec.NewJudge(x.ctx, program, patience) }
	}
	result, err := ask(subject)
	s := Survey{Stats: explore.Stats{Held: result.Held}, Sampled: result.Stats, Coverage: []Coverage{{result.Coverage, run}}}
	for _, f := range result.Findings {
		s.Findings = append(s.Findings, Finding{Finding: f.Finding, Run: run, Atoms: atoms, Schedule: f.Schedule})
	}
	if reason := asLimit(err); reason != nil && reason.Pos.File == nil && run.Program.Client != nil {
		reason.Reason = fmt.Sprintf("client %s: %s", run.ClientText(), reason.Reason)
		return s, reason
	}
	return s, err
}

// Show prefers a shortest run, if a brief search finds one, to the one that was sampled.
func (x randomRuns) Show(f Finding, e Effort) *answer.Trace {
	const glance = 10_000
	states, err := x.newSpace(f.Run, machine(x.bound(), f.Atoms))
	if err != nil {
		return nil
	}
	moves, ok := f.Schedule.Replay(states)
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
	judges, _ := f.Run.judges()
	return trace.Tell(states, moves, judges)
}

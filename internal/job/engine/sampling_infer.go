package engine

import (
	"slices"

	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/job/load"
	"fender/rlx"
)

// The fences, the constraints and the recheck each have their own runs, and any of them may meet a
// violation that the others missed. So a bad run of one is played again for the others, and the
// fences are placed anew until the fenced source gets through a round.

func (x *sampler) Propose() (Proposal, error) {
	if x.learns {
		return x.proposeByLearning()
	}
	var err error
	if x.escaped == nil {
		err = x.sampleFormulas()
	} else {
		err = x.learnFrom(*x.escaped)
	}
	if x.turnsToViews(err) {
		return x.proposeByLearning()
	}
	x.count(x.surveys[0])
	if atoms := x.Atoms(); atoms[len(atoms)-1] == rlx.PairAtoms {
		x.NoteConstraints(x.surveys[len(atoms)-1].Formula())
	}
	if err == nil {
		err = x.listMinimalSets()
	}
	if err != nil {
		return Proposal{SoFar: x.soFar(x.surveys[0])}, err
	}
	// Random runs are no grounds for calling a fence unneeded, and each recheck costs as much as the answer.
	p, _, err := x.place(x.surveys[0])
	p.Recheck, p.Rechecks = x.recheck, 1
	return p, err
}

// sampleFormulas makes the first survey for each formula that is wanted.
func (x *sampler) sampleFormulas() (err error) {
	atoms := x.Atoms()
	x.surveys = make([]Survey, len(atoms))
	var leads []Finding
	for i, phase := range []string{"finding the fences", "finding the constraints"}[:len(atoms)] {
		if i > 0 && len(leads) == 0 {
			break
		}
		x.Enter(phase)
		if x.surveys[i], err = x.cover.Infer(x.Task, atoms[i]); err != nil {
			return err
		}
		leads = append(leads, x.surveys[i].Findings...)
	}
	return x.pursueInAll(leads)
}

func (x *sampler) recheck(repaired *load.Subject, e Effort) (Proof, error) {
	s, err := x.cover.Recheck(x.Task, repaired, e)
	if len(s.Findings) > 0 {
		x.escaped = &s.Findings[0]
		return Proof{}, ErrLearnt
	}
	x.Answer.Sample.Rechecked = s.Sampled.Runs
	x.Answer.Sample.Unjudged = x.main.Sampled.Unjudged + s.Sampled.Unjudged
	return Proof{Survey: s, Passed: err == nil}, err
}

// learnFrom adds the clauses of a violation that the fenced source still has.
func (x *sampler) learnFrom(escaped Finding) error {
	before := len(x.surveys[0].Findings)
	err := x.pursueInAll([]Finding{escaped})
	if err == nil && len(x.surveys[0].Findings) == before {
		return limit.Errorf("in a run of the fenced source %s, and that run could not be repeated without the fences", x.Describe(escaped))
	}
	return err
}

func (x *sampler) pursueInAll(leads []Finding) error {
	for i, atoms := range x.Atoms() {
		if err := x.pursue(leads, atoms, &x.surveys[i]); err != nil {
			return err
		}
	}
	return nil
}

// pursue adds to a survey what the leads show, of those that were found in other terms.
func (x *sampler) pursue(leads []Finding, atoms rlx.Atoms, s *Survey) error {
	leads = slices.DeleteFunc(slices.Clone(leads), func(f Finding) bool { return f.Atoms == atoms })
	for len(leads) > 0 && !s.Formula().IsFalse() {
		client := leads[0].Run.ClientText()
		var schedules []sample.Schedule
		for ; len(leads) > 0 && leads[0].Run.ClientText() == client; leads = leads[1:] {
			schedules = append(schedules, leads[0].Schedule)
		}
		run, err := x.unfenced(client)
		if err != nil {
			return err
		}
		runs := randomRuns{x.Task}
		found, err := runs.sample(run, atoms, fullPatience, func(subject sample.Subject) (sample.Result, error) {
			return sample.Pursue(x.ctx, subject, s.Formula(), schedules, runs.sampleOptions(run, atoms, Effort{}))
		})
		s.Findings = append(s.Findings, found.Findings...)
		if err != nil {
			return err
		}
	}
	return nil
}

// unfenced returns the run of a client, or of the file's own threads, in the program as it was given.
func (x *sampler) unfenced(client string) (*Run, error) {
	if i := slices.IndexFunc(x.runs, func(run *Run) bool { return run.ClientText() == client }); i >= 0 {
		return x.runs[i], nil
	}
	parsed, err := x.Subject.Program.ParseClient(client) // one of a sweep's, or a part of one
	if err != nil {
		return nil, err
	}
	return x.ClientRun(x.Subject.Program, parsed), nil
}

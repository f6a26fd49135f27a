package job

import (
	"errors"
	"slices"

	"fender/explore/sample"
	"fender/internal/base/limit"
	"fender/internal/job/trace"
	"fender/rlx"
)

// The fences, the constraints and the recheck each have their own runs, and any of them may meet a
// violation that the others missed. So a bad run of one is played again for the others, and the
// fences are placed anew until the fenced source gets through a round.

// An escape is a violation that the fenced source still has.
type escape struct {
	finding
	err error // to report, if nothing can be learnt from it
}

func (e *escape) Error() string { return e.err.Error() }
func (e *escape) Unwrap() error { return e.err }

// noteRecheck takes in the runs of the fenced source.
func (j *job) noteRecheck(s survey, err error) error {
	if len(s.findings) == 0 {
		j.Sample.Rechecked, j.Sample.Unjudged = s.sampled.Runs, j.main.sampled.Unjudged+s.sampled.Unjudged
		return err
	}
	f := s.findings[0]
	return &escape{f, limit.Errorf("in a run of the fenced source %s, and that run could not be repeated without the fences",
		trace.Violation(f.run.Program, f.Violation, j.Options.Spec).Text)}
}

func (j *job) inferBySampling() error {
	// The first formula is for the fences, and the last for the constraints, if that is over pairs.
	atoms := j.wantedAtoms()
	surveys := make([]survey, len(atoms))
	var err error
	for i, phase := range []string{"finding the fences", "finding the constraints"}[:len(atoms)] {
		if err == nil && (i == 0 || len(surveys[0].findings) > 0) {
			j.enter(phase)
			surveys[i], err = j.inferAll(atoms[i])
		}
	}
	var leads []finding
	for _, s := range surveys {
		leads = append(leads, s.findings...)
	}
	warnings := len(j.Warnings)
	for escaped := (*escape)(nil); ; leads = []finding{escaped.finding} {
		before := len(surveys[0].findings)
		for i := 0; i < len(atoms) && err == nil; i++ {
			err = sampler{j}.pursue(leads, atoms[i], &surveys[i])
		}
		if err == nil && escaped != nil && len(surveys[0].findings) == before {
			err = escaped.err
		}
		if j.count(surveys[0]); atoms[len(atoms)-1] == rlx.PairAtoms {
			j.noteConstraints(surveys[len(atoms)-1].formula())
		}
		if err == nil {
			err = j.listMinimalSets()
		}
		if err == nil {
			j.Warnings = j.Warnings[:warnings]
			err = j.conclude(surveys[0])
		}
		if !errors.As(err, &escaped) {
			break
		}
		err = nil
	}
	if limit.Is(err) && !j.Local {
		j.placeSoFar(surveys[0].formula())
	}
	return err
}

// wantedAtoms lists those of each formula that is asked for. The first is for the placements.
func (o Options) wantedAtoms() []rlx.Atoms {
	switch {
	case o.Local:
		return []rlx.Atoms{rlx.PairAtoms}
	case o.NoConstraints:
		return []rlx.Atoms{rlx.SiteAtoms}
	}
	return []rlx.Atoms{rlx.SiteAtoms, rlx.PairAtoms}
}

// pursue adds to a survey what the leads show, of those that were found in other terms.
func (x sampler) pursue(leads []finding, atoms rlx.Atoms, s *survey) error {
	leads = slices.DeleteFunc(slices.Clone(leads), func(f finding) bool { return f.atoms == atoms })
	for len(leads) > 0 && !s.formula().IsFalse() {
		client := leads[0].run.clientText()
		var schedules []sample.Schedule
		for ; len(leads) > 0 && leads[0].run.clientText() == client; leads = leads[1:] {
			schedules = append(schedules, leads[0].schedule)
		}
		run, err := x.unfenced(client)
		if err != nil {
			return err
		}
		found, err := x.sample(run, atoms, fullPatience, func(subject sample.Subject) (sample.Result, error) {
			return sample.Pursue(x.ctx, subject, s.formula(), schedules, x.sampleOptions(run, atoms, effort{}))
		})
		if s.findings = append(s.findings, found.findings...); err != nil {
			return err
		}
	}
	return nil
}

// unfenced returns the run of a client, or of the file's own threads, in the program as it was given.
func (j *job) unfenced(client string) (*Run, error) {
	if i := slices.IndexFunc(j.runs, func(run *Run) bool { return run.clientText() == client }); i >= 0 {
		return j.runs[i], nil
	}
	parsed, err := j.Subject.Program.ParseClient(client) // one of a sweep's, or a part of one
	if err != nil {
		return nil, err
	}
	return j.clientRun(j.Subject.Program, parsed), nil
}

package sweep

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/internal/job"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
)

// A conclusion is the engine.Cover of the job that ends a sweep: it answers the questions that span
// all the clients.
type conclusion struct {
	*sweep
	recheck recheck
}

type recheck func(t *engine.Task, repaired *load.Subject) (engine.Survey, error)

func (s *sweep) conclude(ctx context.Context, recheck recheck) (*job.Analysis, error) {
	return job.InferOver(ctx, s.subject, s.options, conclusion{s, recheck})
}

func (c conclusion) Infer(t *engine.Task, atoms rlx.Atoms) (engine.Survey, error) {
	if c.stopped != nil && len(c.atoms) > 1 && engine.UsesBuffers(c.subject, c.options) { // the engine will not get as far as asking
		pairs := c.inferred.survey(t, 1)
		t.NoteConstraints(pairs.Formula())
	}
	return c.inferred.survey(t, slices.Index(c.atoms, atoms)), c.stopped
}

func (c conclusion) Try(t *engine.Task, variant *lang.Program, e engine.Effort) (engine.Survey, error) {
	subject := *c.subject
	subject.Program = variant
	p := c.checking(&subject, e.MaxStates, "", everyone)
	p.isTrial = true
	return p.check(t)
}

func (c conclusion) Recheck(t *engine.Task, repaired *load.Subject, _ engine.Effort) (engine.Survey, error) {
	return c.recheck(t, repaired)
}

// inferring is the pass that finds the formulas.
func (s *sweep) inferring(mine func(int) bool) *pass {
	p := s.newPass("searching", s.subject, s.atoms, s.options.MaxStates, s.Dir, mine)
	p.look = func(runner engine.Runner, e engine.Effort, r *record, known []avoid.Formula) error {
		for i, atoms := range s.atoms {
			if i > 0 && len(known[0]) == 0 && len(r.Parts[0].Findings) == 0 { // it is safe, in any terms
				r.Parts = append(r.Parts, part{})
				continue
			}
			found, err := runner.InferRun(runner.Runs()[0], atoms, known[i], e)
			r.Parts = append(r.Parts, partOf(found, known[i]))
			if err != nil {
				return err
			}
		}
		return nil
	}
	return p
}

// checking is a pass that looks for a violation in a variant of the program.
func (s *sweep) checking(variant *load.Subject, maxStates int64, dir string, mine func(int) bool) *pass {
	p := s.newPass("checking", variant, []rlx.Atoms{rlx.NoAtoms}, maxStates, dir, mine)
	p.look = func(runner engine.Runner, e engine.Effort, r *record, _ []avoid.Formula) error {
		run := runner.Runs()[0]
		run.IsLikelySafe = !p.isTrial
		found, err := runner.CheckRun(run, e)
		r.Parts = []part{partOf(found, nil)}
		return err
	}
	return p
}

// check runs a checking pass, and sums it up.
func (p *pass) check(t *engine.Task) (engine.Survey, error) {
	if err := p.run(t.Context()); err != nil {
		return engine.Survey{}, err
	}
	return p.survey(t, 0), p.shortfall(t.Context())
}

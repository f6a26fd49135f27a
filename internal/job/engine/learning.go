package engine

import (
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/implement"
	"fender/internal/job/answer"
	"fender/internal/job/learn"
	"fender/lang"
	"fender/rlx"
)

// The view machine has no labels on its steps. So on it the repairs are learnt from counterexamples, by
// package learn, which has a runner check each candidate.

// A tutor has the candidates of one inference checked, under each model.
type tutor struct {
	*runner
	checkers []*runner // by model
	targets  []learn.Target
	// isTrusting lets every candidate pass, since the known clauses are very likely enough.
	isTrusting bool

	total  Survey // the work of all the checks
	passed Survey // what those that found nothing have covered
}

// alone makes a tutor that checks with the runner itself.
func (r *runner) alone() *tutor {
	t := &tutor{runner: r}
	t.add(r)
	return t
}

// newTutor makes a tutor for all the task's models. With needsWitnesses, each of its failures has one
// wherever the view machine can find it.
func (r *runner) newTutor(needsWitnesses bool) (*tutor, error) {
	if !needsWitnesses {
		return r.alone(), nil
	}
	t := &tutor{runner: r}
	for _, subject := range r.Subject.Each() {
		checker, err := r.under(subject, true)
		if err != nil {
			return nil, err
		}
		t.add(checker)
	}
	return t, nil
}

func (t *tutor) add(checker *runner) {
	t.checkers = append(t.checkers, checker)
	t.targets = append(t.targets, learn.Target{
		Program: checker.Subject.Written, Model: checker.Subject.Model,
		Check: func(mapped *lang.Program, _ []avoid.Atom) (learn.Outcome, error) {
			return t.check(checker, mapped, t.Effort(t.Jobs))
		},
		CheckWithin: func(mapped *lang.Program, states int64) (learn.Outcome, error) {
			return t.check(checker, mapped, capped(t.Effort(t.Jobs), states))
		},
	})
}

func (t *tutor) check(checker *runner, candidate *lang.Program, e Effort) (learn.Outcome, error) {
	if t.isTrusting {
		return learn.Outcome{}, nil
	}
	s, err := checker.cover.Try(checker.Task, candidate, e)
	t.total.Stats.Add(s.Stats)
	t.total.Sampled.Add(s.Sampled)
	if err == nil && len(s.Findings) == 0 {
		// The answer rests on every candidate that passes, but one account of what they reach is enough.
		t.passed.Add(Survey{Stats: explore.Stats{Held: s.Held}, Reach: s.Reach})
		if t.passed.Coverage == nil {
			t.passed.Coverage, t.passed.Reached = s.Coverage, s.Reached
		}
	}
	return outcomeOf(s, err)
}

func outcomeOf(s Survey, err error) (learn.Outcome, error) {
	outcome := learn.Outcome{States: s.States, Reached: s.Reached, Passed: s.Passed}
	for _, f := range s.Findings {
		if f.Witness != nil {
			outcome.Failures = append(outcome.Failures, &learn.Failure{Execution: f.Witness.Execution, Tag: f})
		}
	}
	if len(outcome.Failures) == 0 && len(s.Findings) > 0 {
		return outcome, errNeedsBuffers
	}
	return outcome, err
}

func findingOf(failure *learn.Failure) Finding { return failure.Tag.(Finding) }

// survey sums up the checks so far.
func (t *tutor) survey() Survey {
	s := t.passed
	s.States, s.Edges, s.Sampled = t.total.States, t.total.Edges, t.total.Sampled
	return s
}

// learn is Propose for the view machine.
func (r *runner) learn() (Proposal, *tutor, error) {
	r.Enter("finding the repairs")
	t, err := r.newTutor(len(r.Subject.Others) > 0)
	if err != nil {
		return Proposal{}, nil, err
	}
	var known avoid.Formula
	if r.Cover != nil { // each client has learnt on its own
		t.total, err = r.cover.Infer(r.Task, rlx.SiteAtoms)
		t.passed = Survey{Stats: t.total.Stats, Reach: t.total.Reach, Coverage: t.total.Coverage}
		known = t.total.Formula()
		if err != nil {
			r.count(t.survey())
			return Proposal{SoFar: r.soFar(t.total)}, t, err
		}
		t.isTrusting = !known.IsFalse() && (len(known) == 0 || !r.NoRecheck && !r.mistrusts)
		if known.IsFalse() { // find that run again, to show it
			known = nil
		}
	}
	p, err := t.propose(known)
	return p, t, err
}

func (t *tutor) propose(known avoid.Formula) (Proposal, error) {
	options := learn.Options{Placing: t.Placing, Known: known}
	if t.Cover != nil || t.Answer.Sample != nil { // each further placement would cost as much as the answer
		options.Placing.Limit = 1
	}
	learnt, err := learn.Infer(t.ctx, t.targets, options)
	p := Proposal{Formula: learnt.Formula, Searched: t.survey(), SoFar: func() *implement.Placement { return t.placeBriefly(learnt.Formula) }}
	t.count(p.Searched)
	switch {
	case err != nil:
		return p, err
	case learnt.Unfixable != nil:
		p.Hopeless, p.Reason = new(findingOf(learnt.Unfixable)), t.noteNeedAtomic(learnt.NeedAtomic)
		return p, nil
	case len(learnt.Placements[0].Repairs) > 0:
		p.Result = learnt.Result
	}
	p.Justify = func(repair int, change *answer.Change) *Finding {
		best := p.Placements[0]
		// The run that taught a clause may fail for several reasons, and one without this repair for one only.
		s, _ := t.try(slices.Delete(best.Changes(), repair, repair+1), capped(t.Effort(1), 10_000+p.Searched.States))
		cause := learnt.Causes[best.Repairs[repair].Clause]
		switch {
		case len(s.Findings) > 0:
			return t.justify(s.Findings[0], change)
		case cause != nil:
			return t.justify(findingOf(cause), change)
		}
		return nil
	}
	return p, nil
}

// try checks the program with some repairs made, under each model until one fails.
func (t *tutor) try(repairs []lang.Repair, e Effort) (Survey, error) {
	return t.tryEach(learn.Repaired(t.targets, repairs), e)
}

func (t *tutor) tryEach(programs []*lang.Program, e Effort) (all Survey, err error) {
	for i := 0; i < len(programs) && err == nil && len(all.Findings) == 0; i++ {
		var s Survey
		s, err = t.checkers[i].cover.Try(t.checkers[i].Task, programs[i], e)
		all.Add(s)
	}
	return all, err
}

// noteNeedAtomic names the variables that no order can protect, and says so in a sentence.
func (t *Task) noteNeedAtomic(races []*learn.Failure) (reason string) {
	var names []string
	for _, race := range races {
		variable := findingOf(race).Witness.RacingVariable()
		t.Answer.NeedAtomic = append(t.Answer.NeedAtomic, variable)
		names = append(names, "`"+variable.Name+"` ("+variable.Where()+")")
	}
	if names == nil {
		return ""
	}
	return "no order or fence can remove the race: make " + answer.List(names, "and") + " atomic"
}

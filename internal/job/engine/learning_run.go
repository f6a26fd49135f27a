package engine

import (
	"errors"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/job/learn"
	"fender/lang"
	"fender/rlx"
)

// InferRun learns clauses from one run. Those over sites are only enough for the cheapest placement to pass.
func (v *viewing) InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error) {
	if v.defers && atoms == rlx.PairAtoms { // the buffer machine could not confirm a run that obeys constraints
		return v.buffers.InferRun(run, atoms, known, e)
	}
	s, err := v.learnRun(v, run, atoms, known, e)
	if errors.Is(err, errNeedsBuffers) {
		return v.buffers.InferRun(run, atoms, known, e)
	}
	return s, err
}

// leastConstraintsBudget is the states that the constraints of one run may always take. No repair depends on them.
const leastConstraintsBudget = 8000

// clientConstraintsBudget is the same for a client, whose data structure has many ways to be ordered.
const clientConstraintsBudget = 30_000

func (t *Task) learnRun(checker searcher, run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (all Survey, err error) {
	target := learn.Target{Program: t.Subject.Written, Model: t.Subject.Model}
	target.Check = func(candidate *lang.Program, ordered []avoid.Atom) (learn.Outcome, error) {
		if atoms == rlx.PairAtoms {
			ordered = append([]avoid.Atom{}, ordered...)
			e = capped(e, max(t.constraintsBudget-all.States, 1))
		}
		s, err := checker.CheckRun(t.variantOf(run, candidate, ordered), e)
		work := Survey{Stats: explore.Stats{States: s.States, Edges: s.Edges}, Sampled: s.Sampled}
		if err == nil && len(s.Findings) == 0 {
			work.Held, work.Reach, all.Coverage = s.Held, s.Reach, s.Coverage
		}
		all.Add(work)
		return outcomeOf(s, err)
	}
	var learnt learn.Result
	if atoms == rlx.PairAtoms {
		var isComplete bool
		learnt, isComplete, err = learn.Constraints(t.ctx, target, t.constraintsBudget)
		if limit.Is(err) {
			err = limit.Check(t.ctx)
		}
		all.IsPartial = !isComplete
	} else {
		options := learn.Options{Placing: t.Placing, Known: known}
		options.Placing.Limit = 1
		learnt, err = learn.Infer(t.ctx, []learn.Target{target}, options)
	}
	if learnt.Unfixable != nil {
		learnt.Formula = avoid.Formula{{}}
	}
	for _, clause := range learnt.Formula {
		if !known.Implies(clause) {
			all.Findings = append(all.Findings, Finding{Finding: explore.Finding{Clause: clause}, Run: run, Atoms: atoms, IsFromViews: true})
		}
	}
	return all, err
}

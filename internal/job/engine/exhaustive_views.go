package engine

import (
	"cmp"
	"context"
	"errors"

	"fender/internal/base/limit"
	"fender/internal/job/load"
	"fender/internal/space"
	"fender/rlx"
)

// proposeByLearning is Propose on the view machine.
func (x *exhaustive) proposeByLearning() (Proposal, error) {
	p, t, err := x.learnOrYield()
	if x.turnsToBuffers(err) {
		return x.Propose()
	}
	if err == nil && p.Hopeless == nil && len(x.Atoms()) > 1 {
		err = x.learnConstraints(p)
	}
	p.AnyBuffer, p.Rechecks = !p.Searched.Held, len(p.Placements)
	if x.Subject.IsSlowToRead() { // each has passed a check in memory
		p.Rechecks = 1
	}
	p.Recheck = func(repaired *load.Subject, e Effort) (Proof, error) {
		proof, err := x.recheck(repaired, e)
		if len(proof.Findings) > 0 && t.isTrusting {
			x.mistrusts = true
			return proof, ErrLearnt
		}
		return proof, err
	}
	p.Unneeded = t.unneeded
	return p, err
}

// learnConstraints puts them into the answer, unless that would hold it up.
func (x *exhaustive) learnConstraints(p Proposal) error {
	if len(p.Placements) == 0 { // there is no violation to avoid, in any terms
		x.NoteConstraints(nil)
		return x.listMinimalSets()
	}
	x.Enter("finding the constraints")
	ctx, stop := x.leeway()
	defer stop()
	var err error
	for _, onBuffers := range x.machinesForPairs() {
		x.pairs, err = x.inferPairs(ctx, onBuffers, p.Searched.States)
		if err == nil && !x.pairs.IsPartial {
			break
		}
	}
	switch {
	case limit.Is(err), errors.As(err, new(space.SizeError)), err == nil && x.pairs.IsPartial:
		x.Answer.ConstraintsOmitted = "they would take longer to find than the repairs did (--plain finds them in any case)"
		x.pairs = Survey{}
		return limit.Check(x.ctx)
	case err != nil:
		return err
	}
	x.Answer.BufferReached = x.Answer.BufferReached || x.pairs.Held
	x.NoteConstraints(x.pairs.Formula())
	return x.listMinimalSets()
}

// inferPairs finds the constraints within a budget. Searched is the states that the repairs took.
func (x *exhaustive) inferPairs(ctx context.Context, onBuffers bool, searched int64) (Survey, error) {
	task := NewTask(ctx, x.Subject, x.Options)
	task.Cover, task.constraintsBudget = x.Cover, leastConstraintsBudget+searched
	if x.Cover == nil && x.runs[0].Program.Client != nil {
		task.constraintsBudget = clientConstraintsBudget + searched
	}
	if onBuffers {
		const budget = 500_000
		task.KeepsToBuffers, task.MaxStates = true, min(cmp.Or(x.MaxStates, budget), budget)
	}
	own, err := runnerOf(task)
	if err != nil {
		return Survey{}, err
	}
	return own.cover.Infer(task, rlx.PairAtoms)
}

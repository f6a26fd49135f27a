package engine

import (
	"errors"

	"fender/internal/base/limit"
	"fender/internal/job/load"
	"fender/rlx"
)

// proposeByLearning is Propose on the view machine.
func (x *exhaustive) proposeByLearning() (Proposal, error) {
	p, t, err := x.learn()
	if errors.Is(err, errNeedsBuffers) && x.turnToBuffers() {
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

// turnToBuffers leaves the whole task to the buffer machine, and reports whether that can be done.
func (x *exhaustive) turnToBuffers() bool {
	v, ok := x.searcher.(*viewing)
	if !ok || v.buffers == nil || x.Cover != nil || len(x.Subject.Others) > 0 {
		return false
	}
	x.searcher, x.learns = v.buffers, false
	x.Answer.BufferReached, x.Answer.History = false, 0
	return true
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
	task := NewTask(ctx, x.Subject, x.Options)
	task.Cover, task.constraintsBudget = x.Cover, leastConstraintsBudget+p.Searched.States
	own, err := runnerOf(task)
	if err != nil {
		return err
	}
	x.pairs, err = own.cover.Infer(task, rlx.PairAtoms)
	switch {
	case limit.Is(err), err == nil && x.pairs.IsPartial:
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

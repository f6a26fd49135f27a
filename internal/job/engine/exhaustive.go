package engine

import (
	"sync/atomic"

	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/rlx"
)

// exhaustive is the engine that visits every state.
type exhaustive struct {
	runner
	pairs  Survey      // the search for the constraints
	raised atomic.Bool // some recheck went beyond the first bound
}

func newExhaustive(t *Task) (Engine, error) {
	if err := t.refuseSampling(); err != nil {
		return nil, err
	}
	x := &exhaustive{runner: runner{Task: t}}
	var s searcher = &bounded{Task: t, buffer: DefaultBuffer}
	switch {
	case t.wantsEveryBound(), t.Buffer == nil && rlx.Abstractable(t.Subject.Model):
		s = &unbounded{Task: t, main: &x.main}
	case t.Buffer != nil:
		s = &bounded{Task: t, buffer: int(*t.Buffer)}
	}
	x.learns = t.startsOnViews()
	if x.learns {
		s = &viewing{Task: t, handover: t.handoverTo(s)}
	}
	return x, x.prepare(s)
}

func (x *exhaustive) Propose() (Proposal, error) {
	if x.learns {
		return x.proposeByLearning()
	}
	x.Enter("finding the fences")
	s, err := x.cover.Infer(x.Task, x.Atoms()[0])
	x.count(s)
	switch {
	case x.Local:
		x.NoteConstraints(s.Formula())
	case err == nil && !x.NoConstraints:
		err = x.findConstraints(s)
	}
	if err == nil {
		err = x.listMinimalSets()
	}
	if err != nil {
		return Proposal{SoFar: x.soFar(s)}, err
	}
	p, causes, err := x.place(x.settleDoubts(s))
	p.AnyBuffer, p.Recheck, p.Rechecks, p.Unneeded = !p.Searched.Held, x.recheck, len(p.Placements), x.alone().unneeded
	if x.Cover != nil { // each would cost as much as the answer
		p.Rechecks = 1
	}
	p.Justify = func(repair int, change *answer.Change) *Finding {
		cause := causes[p.Placements[0].Repairs[repair].Clause]
		if cause.IsAbstract {
			cause, change.Unproved = x.realCause(p.Placements[0], repair)
		}
		if change.Unproved {
			return nil
		}
		return x.justify(cause, change)
	}
	return p, err
}

func (x *exhaustive) findConstraints(sites Survey) (err error) {
	if len(sites.Findings) == 0 { // there is no violation to avoid, in any terms
		x.NoteConstraints(nil)
		return nil
	}
	x.Enter("finding the constraints")
	x.pairs, err = x.cover.Infer(x.Task, rlx.PairAtoms)
	x.Answer.BufferReached = x.Answer.BufferReached || x.pairs.Held
	x.NoteConstraints(x.pairs.Formula())
	return err
}

func (x *exhaustive) recheck(repaired *load.Subject, e Effort) (Proof, error) {
	proof, err := x.runner.recheck(repaired, e)
	if proof.Raised {
		x.raised.Store(true)
	}
	return proof, err
}

// Hint suggests sampling, if a search was too large.
func (x *exhaustive) Hint(stop error) string {
	if limit.KindOf(stop) == limit.Other || x.wantsEveryBound() {
		return ""
	}
	return answer.SampleHint
}

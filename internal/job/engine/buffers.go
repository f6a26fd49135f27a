package engine

import (
	"cmp"
	"context"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/rlx"
)

// bounded searches every state of the buffer machine, up to a bound on the buffers.
type bounded struct {
	*Task
	until  context.Context // if set, it ends sooner than the task's
	buffer int
	exact  int // if it is not 0, it searches the abstraction, and cannot show a finding
}

func (b *bounded) context() context.Context { return cmp.Or(b.until, b.ctx) }

// reduced makes a space with the reductions on, unless the user wants the plain search.
func (b *bounded) reduced(run *Run, atoms rlx.Atoms, folding space.Folding) (*space.Space, error) {
	config := machine(b.buffer, atoms)
	config.Exact = b.exact
	if !b.Plain {
		config.Folding, config.Symmetry = folding, true
	}
	return b.newSpace(run, config)
}

func (b *bounded) CheckRun(run *Run, e Effort) (Survey, error) {
	if b.Plain {
		return b.search(run, space.FoldNothing, e, b.checkPlainly)
	}
	// Most bugs take few reorderings, while a broken program can have a vast number of states with
	// many. So have a short look in that order first.
	const glance = 20_000
	if !run.IsLikelySafe {
		if s, err := b.search(run, space.FoldInOrder, capped(e, glance), b.fewest); !limit.Is(err) || s.States <= glance {
			return s, err
		}
	}
	return b.search(run, space.FoldAll, e, func(states *space.Space, e Effort) (explore.Result, error) {
		result, err := explore.Check(b.context(), states, e)
		result.Reorderings = explore.AnyNumber
		return result, err
	})
}

func (b *bounded) fewest(states *space.Space, e Effort) (explore.Result, error) {
	return explore.Fewest(b.context(), states, e)
}

func (b *bounded) checkPlainly(states *space.Space, e Effort) (explore.Result, error) {
	graph, err := explore.Plain(b.context(), states, e, nil)
	result := explore.Result{Stats: graph.Stats, Reorderings: explore.AnyNumber}
	if len(graph.Bad) > 0 && (err == nil || limit.Is(err)) {
		result.Violation, err = graph.Violations[graph.Bad[0]], nil
	}
	return result, err
}

func (b *bounded) search(run *Run, folding space.Folding, e Effort, look func(*space.Space, Effort) (explore.Result, error)) (Survey, error) {
	states, err := b.reduced(run, rlx.NoAtoms, folding)
	if err != nil {
		return Survey{}, err
	}
	result, err := look(states, e)
	s := Survey{Stats: result.Stats, Coverage: []Coverage{{states.Coverage(), run}}}
	if result.Found() {
		s.Findings = []Finding{{Finding: explore.Finding{Violation: result.Violation}, Run: run, Reorderings: result.Reorderings, Buffer: b.buffer}}
		return s, nil
	}
	return s, run.blame(err, suspect(states, s, e))
}

// suspect returns the space in which to look for what is growing, or nil if the search has only used
// up a budget of the task's own making. The look is slow, and nobody would read of it.
func suspect(states *space.Space, s Survey, e Effort) *space.Space {
	if e.IsBudget && s.States > e.MaxStates {
		return nil
	}
	return states
}

func (b *bounded) InferRun(run *Run, atoms rlx.Atoms, known avoid.Formula, e Effort) (Survey, error) {
	states, err := b.reduced(run, atoms, space.FoldInOrder)
	if err != nil {
		return Survey{}, err
	}
	var inference explore.Inference
	if b.Plain {
		var graph *explore.Graph
		graph, err = explore.Plain(b.context(), states, e, nil)
		inference.Stats = graph.Stats
		if err == nil {
			inference, err = graph.Infer(b.context())
		}
	} else {
		inference, err = explore.Infer(b.context(), states, known, e)
	}
	s := Survey{Stats: inference.Stats, Coverage: []Coverage{{states.Coverage(), run}}}
	for _, f := range inference.Findings {
		s.Findings = append(s.Findings, Finding{
			Finding: f, Run: run, Atoms: atoms, Reorderings: explore.AnyNumber, IsAbstract: b.exact > 0, Buffer: b.buffer,
		})
	}
	return s, run.blame(err, suspect(states, s, e))
}

func (b *bounded) Show(f Finding, e Effort) *answer.Trace {
	states, moves := b.rebuild(f, e)
	if states == nil {
		return f.tell()
	}
	judges, _ := f.Run.judges()
	return trace.Tell(states, moves, judges)
}

// rebuild finds the moves of a finding, in a space with no reductions. That is nil if it fails.
func (b *bounded) rebuild(f Finding, e Effort) (*space.Space, []space.Move) {
	if f.Atoms == rlx.NoAtoms && f.Reorderings == explore.AnyNumber {
		// Knowing the least number lets the search for the run itself stop at its length.
		s, _ := b.search(f.Run, space.FoldInOrder, e, b.fewest)
		if len(s.Findings) > 0 {
			f = s.Findings[0]
		}
	}
	states, err := b.newSpace(f.Run, machine(b.buffer, f.Atoms))
	if err != nil {
		return nil, nil
	}
	allows := func(label space.Label) bool { return states.Prevent(label).Implies(f.Clause) }
	moves, ok, _ := explore.Shortest(b.context(), states, f.Reorderings, allows, e)
	if !ok {
		return nil, nil
	}
	return states, moves
}

package job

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

// exhaustive is the engine that visits every state, up to a bound on the buffers.
type exhaustive struct {
	*job
	until  context.Context // if set, it ends sooner than the job's
	buffer int
	exact  int // if it is not 0, the engine searches the abstraction, and cannot show a finding
}

func (x *exhaustive) context() context.Context { return cmp.Or(x.until, x.ctx) }

// reduced makes a space with the reductions on, unless the user wants the plain search.
func (x *exhaustive) reduced(run *Run, atoms rlx.Atoms, folding space.Folding) (*space.Space, error) {
	config := machine(x.buffer, atoms)
	if config.Exact = x.exact; !x.Plain {
		config.Folding, config.Symmetry = folding, true
	}
	return x.newSpace(run, config)
}

func (x *exhaustive) check(run *Run, e effort) (survey, error) {
	if x.Plain {
		return x.search(run, space.FoldNothing, e, x.checkPlainly)
	}
	// Most bugs take few reorderings, while a broken program can have a vast number of states with
	// many. So have a short look in that order first.
	const glance = 20_000
	if !run.isLikelySafe {
		if s, err := x.search(run, space.FoldInOrder, capped(e, glance), x.fewest); !limit.Is(err) || s.States <= glance {
			return s, err
		}
	}
	return x.search(run, space.FoldAll, e, func(states *space.Space, e effort) (explore.Result, error) {
		result, err := explore.Check(x.context(), states, e)
		result.Reorderings = explore.AnyNumber
		return result, err
	})
}

func (x *exhaustive) fewest(states *space.Space, e effort) (explore.Result, error) {
	return explore.Fewest(x.context(), states, e)
}

func (x *exhaustive) checkPlainly(states *space.Space, e effort) (explore.Result, error) {
	graph, err := explore.Plain(x.context(), states, e, nil)
	result := explore.Result{Stats: graph.Stats, Reorderings: explore.AnyNumber}
	if len(graph.Bad) > 0 && (err == nil || limit.Is(err)) {
		result.Violation, err = graph.Violations[graph.Bad[0]], nil
	}
	return result, err
}

func (x *exhaustive) search(run *Run, folding space.Folding, e effort, look func(*space.Space, effort) (explore.Result, error)) (survey, error) {
	states, err := x.reduced(run, rlx.NoAtoms, folding)
	if err != nil {
		return survey{}, err
	}
	result, err := look(states, e)
	s := survey{Stats: result.Stats, coverage: []coverage{{states.Coverage(), run}}}
	if result.Found() {
		s.findings = []finding{{Finding: explore.Finding{Violation: result.Violation}, run: run, reorderings: result.Reorderings, buffer: x.buffer}}
		return s, nil
	}
	return s, run.blame(err, suspect(states, s, e))
}

// suspect returns the space in which to look for what is growing, or nil if the search has only used
// up a budget of the job's own making. The look is slow, and nobody would read of it.
func suspect(states *space.Space, s survey, e effort) *space.Space {
	if e.IsBudget && s.States > e.MaxStates {
		return nil
	}
	return states
}

func (x *exhaustive) infer(run *Run, atoms rlx.Atoms, known avoid.Formula, e effort) (survey, error) {
	states, err := x.reduced(run, atoms, space.FoldInOrder)
	if err != nil {
		return survey{}, err
	}
	var inference explore.Inference
	if x.Plain {
		var graph *explore.Graph
		graph, err = explore.Plain(x.context(), states, e, nil)
		if inference.Stats = graph.Stats; err == nil {
			inference, err = graph.Infer(x.context())
		}
	} else {
		inference, err = explore.Infer(x.context(), states, known, e)
	}
	s := survey{Stats: inference.Stats, coverage: []coverage{{states.Coverage(), run}}}
	for _, f := range inference.Findings {
		s.findings = append(s.findings, finding{f, run, atoms, explore.AnyNumber, x.exact > 0, x.buffer, nil})
	}
	return s, run.blame(err, suspect(states, s, e))
}

func (x *exhaustive) show(f finding, e effort) *answer.Trace {
	states, moves := x.rebuild(f, e)
	if states == nil {
		return nil
	}
	judges, _ := f.run.judges()
	return trace.Tell(states, moves, judges)
}

// rebuild finds the moves of a finding, in a space with no reductions. That is nil if it fails.
func (x *exhaustive) rebuild(f finding, e effort) (*space.Space, []space.Move) {
	if f.atoms == rlx.NoAtoms && f.reorderings == explore.AnyNumber {
		// Knowing the least number lets the search for the run itself stop at its length.
		s, _ := x.search(f.run, space.FoldInOrder, e, x.fewest)
		if len(s.findings) > 0 {
			f = s.findings[0]
		}
	}
	states, err := x.newSpace(f.run, machine(x.buffer, f.atoms))
	if err != nil {
		return nil, nil
	}
	allows := func(label space.Label) bool { return states.Prevent(label).Implies(f.Clause) }
	moves, ok, _ := explore.Shortest(x.context(), states, f.reorderings, allows, e)
	if !ok {
		return nil, nil
	}
	return states, moves
}

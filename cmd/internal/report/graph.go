package report

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/internal/space"
)

// Limits on a state graph.
const (
	mostSearched = 5000 // states of the run
	mostWhole    = 40   // past this, it keeps only the states that lead to a violation
	mostOnPage   = 120
	mostInFile   = 1000
)

// A stateGraph is the part of one run's states that is worth drawing, with their avoid formulas.
type stateGraph struct {
	job.Stage
	*explore.Graph
	solution *avoid.Solution
	steps    []graphStep
	arrivals []int // by state: the step that first reached it
	shown    []int // states, in order
}

type graphStep struct {
	from, to int
	move     space.Move
}

// smallGraph returns the graph of a run that has no more than so many states to show. It prefers
// a run with a violation. If all are too large, the error is a limit.
func smallGraph(ctx context.Context, subject *load.Subject, options job.Options, most int) (*stateGraph, error) {
	stages, err := job.Stages(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	var best *stateGraph
	for _, stage := range stages {
		g, err := exploreGraph(ctx, stage)
		if err != nil && (!limit.Is(err) || ctx.Err() != nil) {
			return nil, err
		}
		if err != nil || len(g.shown) > most {
			continue
		}
		if best == nil || len(g.Bad) > 0 {
			best = g
		}
		if len(best.Bad) > 0 {
			break
		}
	}
	if best == nil {
		return nil, limit.Errorf("there are too many states to draw: the limit is %d, in a run of up to %d", most, mostSearched)
	}
	best.solution, err = best.SolveInRounds(ctx)
	return best, err
}

func exploreGraph(ctx context.Context, stage job.Stage) (g *stateGraph, err error) {
	g = &stateGraph{Stage: stage, arrivals: []int{-1}}
	g.Graph, err = explore.Plain(ctx, stage.Space, explore.Options{MaxStates: mostSearched}, func(from, to int, move space.Move) {
		if to == len(g.arrivals) {
			g.arrivals = append(g.arrivals, len(g.steps))
		}
		g.steps = append(g.steps, graphStep{from, to, move})
	})
	if err != nil {
		return nil, err
	}
	for state, doomed := range g.leadToViolation() {
		if doomed || len(g.Bad) == 0 || g.States <= mostWhole {
			g.shown = append(g.shown, state)
		}
	}
	return g, nil
}

func (g *stateGraph) leadToViolation() []bool {
	sources := make([][]int, g.States)
	for _, step := range g.steps {
		sources[step.to] = append(sources[step.to], step.from)
	}
	leads := make([]bool, g.States)
	for queue := slices.Clone(g.Bad); len(queue) > 0; queue = queue[1:] {
		if state := queue[0]; !leads[state] {
			leads[state], queue = true, append(queue, sources[state]...)
		}
	}
	return leads
}

// pathTo returns a shortest run to a state.
func (g *stateGraph) pathTo(state int) (run []space.Move) {
	for ; state != 0; state = g.steps[g.arrivals[state]].from {
		run = append(run, g.steps[g.arrivals[state]].move)
	}
	slices.Reverse(run)
	return run
}

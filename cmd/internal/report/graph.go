package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/internal/space"
	"fender/lang"
)

// Limits on a state graph.
const (
	mostUnpruned = 5000   // states of a run, past which only those of the pruned search are kept
	mostPruned   = 60_000 // of all runs together
	mostWhole    = 40     // past this, only the states that lead to a violation are shown
	mostOnPage   = 120
	mostInFile   = 1000
)

// A stateGraph is one run's states with their avoid formulas, and the part of it that is worth drawing.
type stateGraph struct {
	job.Stage
	*explore.Graph
	solution *avoid.Solution
	steps    []graphStep
	arrivals []int // by state: the last step of a shortest run to it
	shown    []int // states, in order

	isPruned  bool
	isExcerpt bool // it shows only one run for each clause of the formula
}

type graphStep struct {
	from, to int
	move     space.Move
}

// smallGraph returns the graph of a run, with no more than so many states to show. It prefers a run
// with a violation. If all are too large, the error is a limit.
func smallGraph(ctx context.Context, subject *load.Subject, options job.Options, most int) (*stateGraph, error) {
	if subject.Model.Language != "" {
		return nil, fmt.Errorf("the states are those of buffers, which %s does not have: check --graph draws a failing run", subject.Model.Name)
	}
	stages, err := job.Stages(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	var best *stateGraph
	budget := min(mostPruned, cmp.Or(options.MaxStates, mostPruned))
	for _, stage := range stages {
		g, err := exploreGraph(ctx, stage, explore.Plain, min(mostUnpruned, budget))
		if limit.Is(err) && !options.Plain {
			g, err = exploreGraph(ctx, stage, explore.Pruned, budget/int64(len(stages)))
			g.isPruned = true
		}
		if limit.Is(err) && ctx.Err() == nil {
			continue
		}
		if err == nil {
			g.solution, err = g.SolveInRounds(ctx)
		}
		if err != nil {
			return nil, err
		}
		g.chooseStates(most)
		if len(g.shown) > 0 && len(g.Bad) > 0 {
			return g, nil
		}
		if len(g.shown) > 0 && best == nil {
			best = g
		}
	}
	if best == nil {
		return nil, limit.Errorf("there are too many states to draw: the limit is %d, out of up to %d", most, budget)
	}
	return best, nil
}

// A search is explore.Plain or explore.Pruned.
type search func(context.Context, *space.Space, explore.Options, func(from, to int, move space.Move)) (*explore.Graph, error)

func exploreGraph(ctx context.Context, stage job.Stage, search search, most int64) (g *stateGraph, err error) {
	g = &stateGraph{Stage: stage}
	g.Graph, err = search(ctx, stage.Space, explore.Options{MaxStates: max(most, 1)}, func(from, to int, move space.Move) {
		g.steps = append(g.steps, graphStep{from, to, move})
	})
	return g, err
}

// chooseStates picks all states, or those that lead to a violation, or a run for each clause:
// whichever first fits.
func (g *stateGraph) chooseStates(most int) {
	byDistance := g.findShortestRuns()
	for state, doomed := range g.leadToViolation() {
		if doomed || len(g.Bad) == 0 || g.States <= mostWhole {
			g.shown = append(g.shown, state)
		}
	}
	if len(g.shown) <= most {
		return
	}
	g.shown, g.isExcerpt = nil, true
	bad := slices.DeleteFunc(byDistance, func(state int) bool { return g.Violations[state].Kind == space.NoViolation })
	for _, clause := range g.solution.Formula {
		nearest := slices.IndexFunc(bad, func(state int) bool { return g.solution.At(state).Implies(clause) })
		if nearest < 0 {
			continue
		}
		more := append(slices.Clone(g.shown), 0)
		for _, step := range g.stepsTo(bad[nearest]) {
			more = append(more, step.to)
		}
		more = slices.Compact(slices.Sorted(slices.Values(more)))
		if len(more) <= most {
			g.shown = more
		}
	}
}

// findShortestRuns fills in the arrivals, and returns the states, nearest to the start first.
func (g *stateGraph) findShortestRuns() []int {
	leaving := make([][]int, g.States)
	for i, step := range g.steps {
		leaving[step.from] = append(leaving[step.from], i)
	}
	g.arrivals = slices.Repeat([]int{lang.None}, int(g.States))
	reached := []int{0}
	for next := 0; next < len(reached); next++ {
		for _, i := range leaving[reached[next]] {
			if to := g.steps[i].to; to != 0 && g.arrivals[to] == lang.None {
				g.arrivals[to] = i
				reached = append(reached, to)
			}
		}
	}
	return reached
}

func (g *stateGraph) leadToViolation() []bool {
	sources := make([][]int, g.States)
	for _, step := range g.steps {
		sources[step.to] = append(sources[step.to], step.from)
	}
	leads := make([]bool, g.States)
	for queue := slices.Clone(g.Bad); len(queue) > 0; queue = queue[1:] {
		if state := queue[0]; !leads[state] {
			leads[state] = true
			queue = append(queue, sources[state]...)
		}
	}
	return leads
}

// stepsTo returns a shortest run to a state.
func (g *stateGraph) stepsTo(state int) (steps []graphStep) {
	for ; state != 0; state = g.steps[g.arrivals[state]].from {
		steps = append(steps, g.steps[g.arrivals[state]])
	}
	slices.Reverse(steps)
	return steps
}

func (g *stateGraph) pathTo(state int) (run []space.Move) {
	for _, step := range g.stepsTo(state) {
		run = append(run, step.move)
	}
	return run
}

package explore

import (
	"context"

	"fender/internal/space"
)

// Pruned is Plain, but builds only the states and steps that Infer visits. A step is left out once
// the formula so far rules out every run through it, so solving the graph gives the same formula.
// The states are numbered in the order of their arrival.
func Pruned(ctx context.Context, states *space.Space, options Options, onEdge func(from, to int, move space.Move)) (*Graph, error) {
	options.Jobs = 1
	in := newInference(ctx, states, nil, options)
	r := &recorder{graph: newGraph(states.NewCursor()), space: states, onEdge: onEdge, seen: map[recordedStep]bool{}}
	in.workers[0].record(r)
	inference, err := in.complete()
	r.graph.Held = inference.Held
	return r.graph, err
}

// A recorder builds a graph of what a worker does.
type recorder struct {
	graph  *Graph
	space  *space.Space
	onEdge func(from, to int, move space.Move)
	from   int
	seen   map[recordedStep]bool // several passes may expand one state
}

type recordedStep struct {
	from, to int
	move     space.Move
}

// arrive notes the state that the worker is at, and what is wrong with it.
func (r *recorder) arrive(state space.State, violation space.Violation) {
	r.from = r.graph.states.of(state)
	if _, known := r.graph.Violations[r.from]; violation.Kind != space.NoViolation && !known {
		r.graph.addBad(r.from, violation)
	}
}

func (r *recorder) step(move space.Move, successor space.State) {
	step := recordedStep{r.from, r.graph.states.of(successor), move}
	if r.seen[step] {
		return
	}
	r.seen[step] = true
	r.graph.addStep(step.from, step.to, r.space.Prevent(move.Label()))
	if r.onEdge != nil {
		r.onEdge(step.from, step.to, move)
	}
}

// record makes the worker tell a recorder of each state and step.
func (w *worker) record(r *recorder) {
	w.recorder = r
	w.visitor = func(move space.Move, changes []space.Change) {
		r.step(move, w.cursor.State())
		w.visit(move, changes)
	}
}

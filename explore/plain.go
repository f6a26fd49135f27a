package explore

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/internal/base/intern"
	"fender/internal/space"
)

// A numbering numbers states from 0, in the order of their arrival.
type numbering struct{ vectors intern.Vectors }

func (n *numbering) of(state space.State) int {
	state = state.Trimmed()
	if len(state) == 0 {
		state = space.State{0} // the empty vector has a number of its own
	}
	return int(n.vectors.ID(state)) - 1
}

func (n *numbering) at(number int) space.State { return n.vectors.At(uint32(number + 1)) }

// A Graph is states and their steps. The initial state is number 0.
type Graph struct {
	avoid.Graph
	Stats
	Violations map[int]space.Violation
	states     numbering
}

// State returns a state of the graph, for Cursor.MoveTo.
func (g *Graph) State(number int) space.State { return g.states.at(number) }

func newGraph(initial *space.Cursor) *Graph {
	g := &Graph{Violations: map[int]space.Violation{}, Stats: Stats{States: 1}}
	g.Initial = []int{g.states.of(initial.State())}
	return g
}

func (g *Graph) addBad(state int, violation space.Violation) {
	g.Bad = append(g.Bad, state)
	g.Violations[state] = violation
}

func (g *Graph) addStep(from, to int, prevent avoid.Clause) {
	g.States = max(g.States, int64(to)+1)
	g.Edges++
	g.AddEdge(from, to, prevent)
}

// Plain builds the graph of a space breadth first, with no pruning. It tells onEdge, if that is set, of each step.
// If it stops early, the graph is a part of the whole.
func Plain(ctx context.Context, states *space.Space, options Options, onEdge func(from, to int, move space.Move)) (*Graph, error) {
	cursor := states.NewCursor()
	cursor.StopWith(ctx)
	g := newGraph(cursor)
	for from := 0; from < int(g.States); from++ {
		before := g.States
		cursor.MoveTo(g.State(from))
		if violation := cursor.Judge(); violation.Kind != space.NoViolation {
			g.addBad(from, violation)
		} else {
			g.Held = g.Held || cursor.Held()
			cursor.Expand(func(move space.Move, _ []space.Change) {
				to := g.states.of(cursor.State())
				g.addStep(from, to, states.Prevent(move.Label()))
				if onEdge != nil {
					onEdge(from, to, move)
				}
			})
		}
		if options.Meter != nil {
			options.Meter.Add(g.States - before)
		}
		if err := options.stop(ctx, states, g.States); err != nil {
			return g, err
		}
	}
	return g, nil
}

// Infer solves the graph, and gives the same findings as the function of that name. Their
// violations may be other ones that the clause also allows.
func (g *Graph) Infer(ctx context.Context) (Inference, error) {
	inference := Inference{Stats: g.Stats}
	solution, err := g.Solve(ctx)
	if err != nil {
		return inference, err
	}
	for _, clause := range solution.Formula {
		first := slices.IndexFunc(g.Bad, func(state int) bool { return solution.At(state).Implies(clause) })
		inference.Findings = append(inference.Findings, Finding{clause, g.Violations[g.Bad[first]]})
	}
	return inference, nil
}

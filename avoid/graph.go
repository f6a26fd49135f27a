package avoid

import (
	"context"
	"encoding/binary"
	"slices"

	"fender/internal/base/limit"
)

// A Graph is a program's states, numbered from 0, and its steps. The zero Graph is empty.
type Graph struct {
	Initial []int
	Bad     []int // the violating states

	nodes   int
	edges   []edge
	labels  Formula // each distinct prevent clause
	labelOf map[string]int32
	key     []byte
}

type edge struct{ from, to, label int32 }

// AddEdge adds a step, which any atom of prevent would stop. It keeps no reference to prevent.
func (g *Graph) AddEdge(from, to int, prevent Clause) {
	g.key = g.key[:0]
	for _, atom := range prevent {
		g.key = append(g.key, byte(atom.Form), byte(atom.Kind))
		g.key = binary.LittleEndian.AppendUint64(g.key, uint64(atom.A)<<32|uint64(uint32(atom.B)))
	}
	label, ok := g.labelOf[string(g.key)]
	if !ok {
		if g.labelOf == nil {
			g.labelOf = map[string]int32{}
		}
		label = int32(len(g.labels))
		g.labelOf[string(g.key)] = label
		g.labels = append(g.labels, NewClause(prevent...))
	}
	g.nodes = max(g.nodes, from+1, to+1)
	g.edges = append(g.edges, edge{int32(from), int32(to), label})
}

// A Change is a state's new formula after a round.
type Change struct {
	Node    int
	Formula Formula
}

// A Solution gives the avoid formula of each state. It is not safe for concurrent use.
type Solution struct {
	// Formula is the AND of the bad states' formulas, as a minimal CNF.
	Formula Formula
	// Rounds, which only SolveInRounds fills in, lists what each round changed. All states start
	// at true; round 0 makes the initial ones false; each later round reads the one before it.
	Rounds [][]Change

	algebra *Algebra
	values  []handle
}

// At returns the minimal CNF of what cuts every path to a state.
func (s *Solution) At(node int) Formula {
	if node >= len(s.values) {
		return nil
	}
	return slices.Clone(s.algebra.cnf(s.values[node]))
}

// Solve finds the greatest fixed point of
//
//	avoid(initial) = false
//	avoid(s)       = AND over steps t from m to s of (avoid(m) OR prevent(t))
func (g *Graph) Solve(ctx context.Context) (*Solution, error) { return g.solve(ctx, false) }

// SolveInRounds is Solve, and also keeps each round's changes.
func (g *Graph) SolveInRounds(ctx context.Context) (*Solution, error) { return g.solve(ctx, true) }

func (g *Graph) solve(ctx context.Context, keepRounds bool) (*Solution, error) {
	al := new(Algebra)
	prevent := make([]handle, len(g.labels))
	for i, clause := range g.labels {
		prevent[i] = al.clause(clause)
	}
	nodes := max(g.nodes, slices.Max(slices.Concat(g.Initial, g.Bad, []int{0}))+1)
	first, edges := g.bySource(nodes)
	s := &Solution{algebra: al, values: slices.Repeat([]handle{always}, nodes)}

	// Values only fall, so a round need follow only the edges out of what the last one changed.
	var changed []int32
	isChanged := make([]bool, nodes)
	lower := func(node int32, by handle) {
		if value := al.and(s.values[node], by); value != s.values[node] {
			s.values[node] = value
			if !isChanged[node] {
				isChanged[node] = true
				changed = append(changed, node)
			}
		}
	}
	for _, node := range g.Initial {
		lower(int32(node), never)
	}
	for len(changed) > 0 {
		sources, before := changed, make([]handle, len(changed))
		changed = nil
		slices.Sort(sources)
		for i, node := range sources {
			before[i] = s.values[node]
			isChanged[node] = false
		}
		if keepRounds {
			s.keepRound(sources)
		}
		for i, node := range sources {
			if limit.Reached(ctx) {
				return nil, ctx.Err()
			}
			for _, e := range edges[first[node]:first[node+1]] {
				if s.values[e.to] != never {
					lower(e.to, al.or(before[i], prevent[e.label]))
				}
			}
		}
	}
	all := always
	for _, node := range g.Bad {
		all = al.and(all, s.values[node])
	}
	s.Formula = slices.Clone(al.cnf(all))
	return s, nil
}

func (s *Solution) keepRound(changed []int32) {
	round := make([]Change, len(changed))
	for i, node := range changed {
		round[i] = Change{int(node), s.At(int(node))}
	}
	s.Rounds = append(s.Rounds, round)
}

// bySource sorts the edges, so that those out of a node are edges[first[node]:first[node+1]].
func (g *Graph) bySource(nodes int) (first []int, edges []edge) {
	first, edges = make([]int, nodes+1), make([]edge, len(g.edges))
	for _, e := range g.edges {
		first[e.from]++
	}
	for node := range nodes {
		first[node+1] += first[node]
	}
	for _, e := range g.edges {
		first[e.from]--
		edges[first[e.from]] = e
	}
	return first, edges
}

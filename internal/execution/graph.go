package execution

// A graph is a directed graph that is built and thrown away many times, so it keeps its memory.
type graph struct {
	first   []int32 // for each node, its latest edge, or -1
	edges   []edge
	waiting []int32 // for each node, how many edges lead to it
	ready   []int32
}

type edge struct{ to, next int32 }

func (g *graph) reset(nodes int) {
	g.first, g.waiting, g.edges = g.first[:0], g.waiting[:0], g.edges[:0]
	for range nodes {
		g.first = append(g.first, -1)
		g.waiting = append(g.waiting, 0)
	}
}

// add ignores an edge from a node to itself, and one with a negative end, which stands for no node.
func (g *graph) add(from, to int) {
	if from < 0 || to < 0 || from == to {
		return
	}
	g.edges = append(g.edges, edge{int32(to), g.first[from]})
	g.first[from] = int32(len(g.edges) - 1)
	g.waiting[to]++
}

func (g *graph) successors(node int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for i := g.first[node]; i >= 0 && yield(int(g.edges[i].to)); {
			i = g.edges[i].next
		}
	}
}

// predecessors lists, for each node, those that have an edge to it.
func (g *graph) predecessors() [][]int {
	lists := make([][]int, len(g.first))
	for from := range g.first {
		for to := range g.successors(from) {
			lists[to] = append(lists[to], from)
		}
	}
	return lists
}

// isAcyclic takes away nodes that no edge leads to until there are none. It uses the graph up.
func (g *graph) isAcyclic() bool {
	g.ready = g.ready[:0]
	for node, count := range g.waiting {
		if count == 0 {
			g.ready = append(g.ready, int32(node))
		}
	}
	for i := 0; i < len(g.ready); i++ {
		for to := range g.successors(int(g.ready[i])) {
			g.waiting[to]--
			if g.waiting[to] == 0 {
				g.ready = append(g.ready, int32(to))
			}
		}
	}
	return len(g.ready) == len(g.first)
}

// onCycles says of each node whether it lies on a cycle. It is Tarjan's search for strongly
// connected components.
func (g *graph) onCycles() []bool {
	const finished = 1 << 30
	cyclic, low := make([]bool, len(g.first)), make([]int, len(g.first))
	var stack []int
	var visit func(node int)
	visit = func(node int) {
		stack = append(stack, node)
		depth := len(stack)
		low[node] = depth
		for to := range g.successors(node) {
			if low[to] == 0 {
				visit(to)
			}
			low[node] = min(low[node], low[to])
		}
		if low[node] < depth {
			return
		}
		for _, member := range stack[depth-1:] {
			cyclic[member], low[member] = len(stack) > depth, finished
		}
		stack = stack[:depth-1]
	}
	for node := range g.first {
		if low[node] == 0 {
			visit(node)
		}
	}
	return cyclic
}

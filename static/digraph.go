package static

import "slices"

// A successorFunc appends the successors of a node.
type successorFunc func(to []node, n node) []node

// flood marks the given nodes and all that they reach, without passing nodes that are marked.
func flood(marked []bool, from []node, successors successorFunc) {
	for stack := slices.Clone(from); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !marked[n] {
			marked[n] = true
			stack = successors(stack, n)
		}
	}
}

// components are the strongly connected components of a graph, numbered so that no edge leads to
// a higher number.
type components struct {
	of      []int32 // by node
	members [][]node
	loops   []bool // the component has an edge within it
}

// findComponents is Tarjan's algorithm, with a stack of its own since paths are as long as programs.
func findComponents(nodes node, successors successorFunc) components {
	const open = -1
	c := components{of: slices.Repeat([]int32{open}, int(nodes))}
	number, low := make([]int32, nodes), make([]int32, nodes)
	selfLoop := make([]bool, nodes)
	closed := make([]node, 0, nodes)
	type visit struct {
		node
		edgesFrom, stackFrom int
	}
	var visits []visit
	var edges, stack []node
	var count int32
	begin := func(n node) {
		count++
		number[n], low[n] = count, count
		visits = append(visits, visit{n, len(edges), len(stack)})
		stack, edges = append(stack, n), successors(edges, n)
	}
	for root := range nodes {
		if number[root] == 0 {
			begin(root)
		}
		for len(visits) > 0 {
			v := visits[len(visits)-1]
			if len(edges) > v.edgesFrom {
				next := edges[len(edges)-1]
				if number[next] == 0 {
					begin(next) // the edge stays, to be looked at again on the way back
					continue
				}
				edges = edges[:len(edges)-1]
				selfLoop[v.node] = selfLoop[v.node] || next == v.node
				if c.of[next] == open {
					low[v.node] = min(low[v.node], low[next])
				}
				continue
			}
			visits = visits[:len(visits)-1]
			if low[v.node] == number[v.node] {
				members := stack[v.stackFrom:]
				for _, member := range members {
					c.of[member] = int32(len(c.members))
				}
				closed = append(closed, members...)
				c.members = append(c.members, closed[len(closed)-len(members):])
				c.loops = append(c.loops, len(members) > 1 || selfLoop[v.node])
				stack = stack[:v.stackFrom]
			}
		}
	}
	return c
}

// An edgeList stores a graph that is walked often.
type edgeList struct {
	first []int32 // by node, and one more
	to    []node
}

func listEdges(nodes node, successors successorFunc) edgeList {
	l := edgeList{first: make([]int32, nodes+1)}
	for n := range nodes {
		l.to = successors(l.to, n)
		l.first[n+1] = int32(len(l.to))
	}
	return l
}

func (l edgeList) nodes() node      { return node(len(l.first) - 1) }
func (l edgeList) of(n node) []node { return l.to[l.first[n]:l.first[n+1]] }

func (l edgeList) successors(to []node, n node) []node { return append(to, l.of(n)...) }

func (l edgeList) reversed() edgeList {
	r := edgeList{first: make([]int32, len(l.first)), to: make([]node, len(l.to))}
	for _, to := range l.to {
		r.first[to+1]++
	}
	for n := range l.nodes() {
		r.first[n+1] += r.first[n]
	}
	free := slices.Clone(r.first)
	for n := range l.nodes() {
		for _, to := range l.of(n) {
			r.to[free[to]] = n
			free[to]++
		}
	}
	return r
}

// A tree is the state of a breadth-first search. It can be used again without being cleared.
type tree struct {
	parent  []node // noNode where the search has not been; a root is its own parent
	reached []node
}

func newTree(nodes node) *tree { return &tree{parent: slices.Repeat([]node{noNode}, int(nodes))} }

func (t *tree) reset() {
	for _, n := range t.reached {
		t.parent[n] = noNode
	}
	t.reached = t.reached[:0]
}

// grow searches from the roots, and stops early if visit, which sees each edge, says so.
func (t *tree) grow(edges edgeList, roots []node, visit func(from, to node) (stop bool)) {
	next := len(t.reached)
	for _, root := range roots {
		if t.parent[root] == noNode {
			t.parent[root], t.reached = root, append(t.reached, root)
		}
	}
	for ; next < len(t.reached); next++ {
		from := t.reached[next]
		for _, to := range edges.of(from) {
			if t.parent[to] == noNode {
				t.parent[to], t.reached = from, append(t.reached, to)
			}
			if visit != nil && visit(from, to) {
				return
			}
		}
	}
}

// pathBack lists the nodes from n to its root.
func (t *tree) pathBack(n node) []node {
	path := []node{n}
	for ; t.parent[n] != n; n = t.parent[n] {
		path = append(path, t.parent[n])
	}
	return path
}

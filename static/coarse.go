package static

import "slices"

// A segment is the part of a cycle in one thread: two events in program order, or one event twice.
type segment struct{ first, then int32 }

// A cycleFinder knows which pairs of events lie on critical cycles.
type cycleFinder interface {
	// need is what a pair in program order needs, by their classes.
	need(first, then int32) need
	// wayBack returns the other segments of a cycle through such a pair.
	wayBack(first, then int32) []segment
}

// coarseCycles finds cycles in linear time, by letting one pass through a thread any number of times.
// Program order and the links between threads make one graph, and a pair is on a cycle if the way
// into the first event and the way out of the second are in one strongly connected component.
//
// After the nodes of the control flow, that graph has a way in and a way out for each class, and
// for each cell some hubs, so that the links need not be listed pair by pair.
type coarseCycles struct {
	*eventGraph
	component []int32
	edges     edgeList // within components

	near, toRoot, fromRoot *tree // for wayBack
}

func (c *coarseCycles) wayIn(class int32) node  { return c.nodes() + node(2*class) }
func (c *coarseCycles) wayOut(class int32) node { return c.wayIn(class) + 1 }
func (c *coarseCycles) hub(cell int32) node {
	return c.wayIn(int32(len(c.classes))) + hubsOfCell*node(cell)
}

func findCoarseCycles(g *eventGraph) *coarseCycles {
	c := &coarseCycles{eventGraph: g}
	all := listEdges(c.hub(int32(len(g.list))), c.edgesFrom)
	c.component = findComponents(all.nodes(), all.successors).of
	c.edges = listEdges(all.nodes(), func(to []node, n node) []node { return c.within(to, n, all.of(n)) })
	return c
}

// within appends those of the nodes that are in the component of n.
func (c *coarseCycles) within(to []node, n node, nodes []node) []node {
	for _, next := range nodes {
		if c.component[next] == c.component[n] {
			to = append(to, next)
		}
	}
	return to
}

// flowWithin lists the edges of the control flow that lie on some cycle.
func (c *coarseCycles) flowWithin(successors successorFunc) edgeList {
	var all []node
	return listEdges(c.nodes(), func(to []node, n node) []node {
		all = successors(all[:0], n)
		return c.within(to, n, all)
	})
}

// Each cell has a hub for each sort of class that a link can come from.
const (
	fromReader = iota
	fromWriter
	fromReceiver
	fromSender
	hubsOfCell
)

func sortOf(k *class) node {
	switch {
	case k.role == sends:
		return fromSender
	case k.role == receives:
		return fromReceiver
	case k.writes:
		return fromWriter
	}
	return fromReader
}

func (c *coarseCycles) edgesFrom(to []node, n node) []node {
	switch index := int32(n-c.nodes()) / 2; {
	case n < c.nodes():
		for _, e := range c.eventsAt(n) {
			to = append(to, c.wayOut(e.class))
		}
		return c.later(to, n)
	case n >= c.hub(0):
		cell, from := (n-c.hub(0))/hubsOfCell, (n-c.hub(0))%hubsOfCell
		for _, i := range c.users[cell] {
			k := &c.classes[i]
			if k.entry == noLink {
				continue
			}
			if from == fromWriter || from == fromReader && k.writes || from >= fromReceiver && k.role == either || from == fromSender && k.role == receives {
				to = append(to, c.wayIn(i))
			}
		}
	case n == c.wayIn(index):
		for _, e := range c.classes[index].events {
			to = append(to, c.events[e].node)
		}
	case c.classes[index].exit != noLink:
		for _, cell := range c.overlapping(c.classes[index].cells) {
			to = append(to, c.hub(cell)+sortOf(&c.classes[index]))
		}
	}
	return to
}

func (c *coarseCycles) need(first, then int32) need {
	switch {
	case c.component[c.wayIn(first)] != c.component[c.wayOut(then)], !canBeSegment(&c.classes[first], &c.classes[then]):
		return nothing
	case c.model.StaticOnly && !c.classes[first].onlyReceives:
		return full
	}
	return inOrder
}

// wayBack looks nearby for a shortest way. Failing that it goes by the root of the component, so
// that the time to explain every fence stays linear.
func (c *coarseCycles) wayBack(first, then int32) []segment {
	const nearby = 2000 // edges
	from, goal := c.wayOut(then), c.wayIn(first)
	if c.near == nil {
		c.near = newTree(c.edges.nodes())
	}
	c.near.reset()
	seen := 0
	c.near.grow(c.edges, []node{from}, func(_, to node) bool {
		seen++
		return to == goal || seen > nearby
	})
	if c.near.parent[goal] != noNode {
		return c.segmentsOf(reversed(c.near.pathBack(goal)))
	}
	if c.toRoot == nil {
		c.growRootTrees()
	}
	return c.segmentsOf(append(c.toRoot.pathBack(from), reversed(c.fromRoot.pathBack(goal))[1:]...))
}

func (c *coarseCycles) growRootTrees() {
	c.toRoot, c.fromRoot = newTree(c.edges.nodes()), newTree(c.edges.nodes())
	backward := c.edges.reversed()
	for n := c.hub(0); n < c.edges.nodes(); n++ {
		c.toRoot.grow(backward, []node{n}, nil)
		c.fromRoot.grow(c.edges, []node{n}, nil)
	}
}

func (c *coarseCycles) segmentsOf(path []node) (segments []segment) {
	eventOf := func(at, way node) int32 {
		class := int32(way-c.nodes()) / 2
		return c.firstEvent[at] + int32(slices.IndexFunc(c.eventsAt(at), func(e event) bool { return e.class == class }))
	}
	for i := 1; i < len(path); i++ {
		switch from, to := path[i-1], path[i]; {
		case from >= c.nodes() && to < c.nodes():
			segments = append(segments, segment{first: eventOf(to, from)})
		case from < c.nodes() && to >= c.nodes():
			segments[len(segments)-1].then = eventOf(from, to)
		}
	}
	return segments
}

func reversed[T any](list []T) []T {
	slices.Reverse(list)
	return list
}

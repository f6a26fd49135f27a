package explicit

import (
	"slices"

	"fender/repair/internal/gcl"
)

// findCycle searches depth first for a cycle of program steps outside the legitimate states.
func (c *checker) findCycle() {
	type edge struct {
		command *gcl.Command
		to      int32
	}
	type frame struct {
		edge
		left []edge
	}
	var path []frame
	onPath, done := make([]bool, len(c.nodes)), make([]bool, len(c.nodes))
	enter := func(e edge) {
		f := frame{edge: e}
		c.steps(c.program, c.seen.state(e.to), func(command *gcl.Command, next gcl.State) bool {
			if n, _ := c.seen.find(next); !c.nodes[n].legitimate {
				f.left = append(f.left, edge{command, n})
			}
			return true
		})
		path, onPath[e.to] = append(path, f), true
	}
	for root := int32(0); root < c.seen.size() && c.going(); root++ {
		if !done[root] && !c.nodes[root].legitimate {
			enter(edge{to: root})
		}
		for len(path) > 0 && c.going() {
			top := &path[len(path)-1]
			if len(top.left) == 0 {
				path, onPath[top.to], done[top.to] = path[:len(path)-1], false, true
				continue
			}
			e := top.left[0]
			top.left = top.left[1:]
			switch {
			case onPath[e.to]:
				trace := c.traceTo(e.to)
				loop, start := len(trace)-1, slices.IndexFunc(path, func(f frame) bool { return f.to == e.to })
				for _, f := range append(path[start+1:], frame{edge: e}) {
					trace = append(trace, Step{Command: f.command, State: c.seen.state(f.to)})
				}
				c.violation = &Violation{Kind: Cycle, Trace: trace, Loop: loop}
			case !done[e.to]:
				enter(e)
			}
		}
	}
}

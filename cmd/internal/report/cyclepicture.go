package report

import (
	"cmp"
	"fmt"
	"strings"

	"fender/cmd/internal/draw"
	"fender/internal/base/source"
	"fender/internal/job/answer"
)

// A shownCycle is a repair with the critical cycle that it cuts. An open cycle has no summary.
type shownCycle answer.Described

func (c shownCycle) isOpen() bool { return c.Summary == "" }

func (c shownCycle) title() string { return cmp.Or(c.Summary, "not cut") }

func (c shownCycle) why() string {
	overtaking := c.Cycle[1].Where() + " can overtake " + c.Cycle[0].Where()
	if c.isOpen() {
		return overtaking
	}
	return "without it, " + overtaking
}

// mostCycles keeps the picture of a whole program to a size that a browser opens at once.
const mostCycles = 1000

// cyclesOf lists the first cycles of the static engine's answer, and counts the rest.
func cyclesOf(result *answer.Result) (cycles []shownCycle, omitted int) {
	for _, cycle := range result.Static.Open {
		cycles = append(cycles, shownCycle{Change: answer.Change{Cycle: cycle}})
	}
	for _, change := range result.Changes() {
		if change.Cycle != nil {
			cycles = append(cycles, shownCycle(change))
		}
	}
	shown := min(len(cycles), mostCycles)
	return cycles[:shown], len(cycles) - shown
}

// CyclePicture draws the static engine's answer: one below another, each repair beside the cycle that
// it cuts. It returns nil if there is no cycle.
func CyclePicture(result *answer.Result) *draw.Picture {
	cycles, omitted := cyclesOf(result)
	if len(cycles) == 0 {
		return nil
	}
	p := newCyclePicture(titleOf(result.File, result.Model, ""))
	if omitted > 0 {
		p.Title += fmt.Sprintf(": the first %d cycles of %d", len(cycles), len(cycles)+omitted)
	}
	for _, c := range cycles {
		p.Nodes = append(p.Nodes, captionNode(c, p.top+firstRow))
		p.add(c, 1)
	}
	return p.Picture
}

// The rows of one cycle. Those that stay empty make room for the arrows.
const (
	threadRow   = 0
	firstRow    = 1
	secondRow   = 4
	rowsOfCycle = 6
)

// A cyclePicture draws cycles as "Herding cats" does. Each thread is a column with program order going
// down, and the arrows between columns are rf, co and fr.
type cyclePicture struct {
	*draw.Picture
	top int // the first row of the next cycle
}

func newCyclePicture(title string) *cyclePicture {
	return &cyclePicture{Picture: &draw.Picture{Title: title, Lanes: true, Grid: true}}
}

// add draws a cycle below the others, from the given lane on.
func (p *cyclePicture) add(c shownCycle, lane int) {
	nodes := make([]int, len(c.Cycle))
	for i, step := range c.Cycle {
		row := secondRow
		if i == 0 || c.Cycle[i-1].Next != "po" {
			row = firstRow
			name := []draw.Line{{Text: clipped(step.Thread), Look: draw.Heading}}
			p.Nodes = append(p.Nodes, draw.Node{Row: p.top + threadRow, Lane: lane, Look: draw.Heading, Lines: name})
		}
		nodes[i] = len(p.Nodes)
		p.Nodes = append(p.Nodes, accessNode(step, p.top+row, lane))
		if step.Next != "po" {
			lane++
		}
	}
	for i, step := range c.Cycle {
		edge := draw.Edge{From: nodes[i], To: nodes[(i+1)%len(nodes)], Label: step.Next, Look: linkLooks[step.Next]}
		switch {
		case i > 0:
		case c.isOpen():
			edge.Look, edge.Label = draw.Bad, "po: not ordered"
		default:
			edge.Look, edge.Label = draw.Repair, "po: "+cmp.Or(c.Name, "repaired")
		}
		p.Edges = append(p.Edges, edge)
	}
	p.top += rowsOfCycle
}

var linkLooks = map[string]draw.Look{"rf": draw.ReadFrom, "co": draw.Coherence, "fr": draw.FromRead}

func accessNode(step answer.CycleStep, row, lane int) draw.Node {
	node := draw.Node{Row: row, Lane: lane, Hint: step.Numbered()}
	if step.Access != "" {
		node.Lines = append(node.Lines, draw.Line{Text: clipped(step.Access), Look: draw.Heading})
	}
	node.Lines = append(node.Lines, draw.Line{Text: clipped(node.Hint)})
	return node
}

func captionNode(c shownCycle, row int) draw.Node {
	node := draw.Node{Row: row, Look: draw.Repair, Hint: c.title() + ": " + c.why()}
	if c.isOpen() {
		node.Look = draw.Bad
	}
	name, where := c.title(), ""
	if rest, isNamed := strings.CutPrefix(c.Summary, c.Name+" "); isNamed {
		name, where = c.Name, rest
	}
	node.Lines = []draw.Line{{Text: clipped(name), Look: node.Look}}
	if where != "" {
		node.Lines = append(node.Lines, draw.Line{Text: clipped(where)})
	}
	return node
}

// clipped keeps one long statement from widening a whole column.
func clipped(text string) string { return source.Shorten(text, 48) }

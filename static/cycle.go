package static

import (
	"cmp"
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// A Cycle is a critical cycle. The first two steps are the delay that it was asked about.
type Cycle struct{ Steps []Step }

// A Step is one access of a cycle.
type Step struct {
	// Thread names who runs it. Two segments with one name are two threads that run the same code.
	Thread string
	// Access is R, W or RW, and then the variable if it can be only one: "W x". A label has none.
	Access string
	Text   string
	Pos    source.Pos
	Next   Edge // to the next step, or from the last to the first
}

// An Edge says why one step of a cycle comes before the next.
type Edge string

// The edges, by their usual names.
const (
	ProgramOrder Edge = "po"
	ReadFrom     Edge = "rf" // the next step reads what this one wrote
	FromRead     Edge = "fr" // the next step overwrites what this one read
	Coherence    Edge = "co" // the next step overwrites what this one wrote
	RealTime     Edge = "rt" // the next step is later: it concerns a label, or the start of an operation
)

func (p *pathFinder) cycle(d delay) Cycle {
	segments := append([]segment{segment(d)}, p.cycles.wayBack(p.events[d.first].class, p.events[d.then].class)...)
	if len(segments) == 1 { // the two compete with each other, in a second thread that runs the same code
		segments = append(segments, segment(d))
	}
	var c Cycle
	for i, s := range segments {
		if s == segment(d) || s.first != s.then {
			c.Steps = append(c.Steps, p.step(s.first, ProgramOrder))
		}
		c.Steps = append(c.Steps, p.step(s.then, p.edge(s.then, segments[(i+1)%len(segments)].first)))
	}
	return c
}

func (p *pathFinder) step(e int32, next Edge) Step {
	n := p.events[e].node
	in := p.instr(n)
	s := Step{Thread: p.names[p.frameOf[n].index], Access: p.accessOf(e), Text: in.Text, Pos: in.Pos, Next: next}
	switch {
	case in.Op == lang.Begin:
		s.Text = "the start of an operation"
	case in.Access != lang.None:
		s.Text, s.Pos = p.program.Accesses[in.Access].Text, p.program.Accesses[in.Access].Pos
	}
	return s
}

func (p *pathFinder) accessOf(e int32) (text string) {
	k := &p.classes[p.events[e].class]
	object := p.list[k.cells[0]].object
	if object < 0 {
		return ""
	}
	if k.reads {
		text += "R"
	}
	if k.writes {
		text += "W"
	}
	isElsewhere := func(c int32) bool { return p.list[c].object != object }
	if v := p.objects[object].variable; v != nil && !slices.ContainsFunc(k.cells, isElsewhere) {
		text += " " + v.Name
	}
	return text
}

func (p *pathFinder) edge(from, to int32) Edge {
	first, then := &p.classes[p.events[from].class], &p.classes[p.events[to].class]
	switch {
	case p.list[first.cells[0]].object < 0:
		return RealTime
	case first.writes && then.reads:
		return ReadFrom
	case first.reads:
		return FromRead
	}
	return Coherence
}

// compareDelays gives source order.
func (p *pathFinder) compareDelays(a, b delay) int {
	offset := func(e int32) int { return p.instr(p.events[e].node).Pos.Offset }
	return cmp.Or(offset(a.first)-offset(b.first), offset(a.then)-offset(b.then))
}

// stuckCycles returns one cycle for each pair of places in the source that has a stuck delay.
func (p *pathFinder) stuckCycles() (cycles []Cycle) {
	stuck := slices.Clone(p.stuck)
	slices.SortStableFunc(stuck, p.compareDelays)
	for _, d := range slices.CompactFunc(stuck, func(a, b delay) bool { return p.compareDelays(a, b) == 0 }) {
		cycles = append(cycles, p.cycle(d))
	}
	return cycles
}

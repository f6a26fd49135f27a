package report

import (
	"slices"
	"strings"

	"fender/cmd/internal/draw"
	"fender/internal/job/answer"
)

// TracePicture draws a result's counterexample, with a column for each thread and time going down.
func TracePicture(result *answer.Result) *draw.Picture {
	t := result.Trace
	p := &draw.Picture{Title: titleOf(result.File, result.Model, t.Client), Lanes: true}
	setup := t.SetupSteps()
	lanes := map[int]int{}
	for thread, name := range t.Threads {
		if slices.ContainsFunc(t.Steps[setup:], func(step answer.Step) bool { return step.Thread == thread }) {
			p.Nodes = append(p.Nodes, draw.Node{Lane: len(lanes), Look: draw.Heading, Lines: []draw.Line{{Text: name, Look: draw.Heading}}})
			lanes[thread] = len(lanes)
		}
	}
	add := func(node draw.Node) {
		node.Row = len(p.Nodes) - len(lanes) + 1
		if node.Row > 1 {
			p.Edges = append(p.Edges, draw.Edge{From: len(p.Nodes) - 1, To: len(p.Nodes)})
		}
		p.Nodes = append(p.Nodes, node)
	}
	if setup > 0 {
		add(draw.Node{Lane: -1, Lines: []draw.Line{{Text: answer.Count(setup, "step") + " of set-up"}}})
	}
	calls := map[int]int{}
	for _, step := range t.Steps[setup:] {
		node := stepNode(step, step.Call != calls[step.Thread])
		node.Lane, calls[step.Thread] = lanes[step.Thread], step.Call
		add(node)
	}
	add(violationNode(t))
	return p
}

func stepNode(step answer.Step, beginsCall bool) (node draw.Node) {
	if beginsCall && step.Operation != "" {
		node.Lines = append(node.Lines, draw.Line{Text: "in " + step.Operation, Look: draw.Heading})
	}
	node.Lines = append(node.Lines, draw.Line{Text: step.Numbered()})
	if step.Effect != "" {
		node.Lines = append(node.Lines, draw.Line{Text: step.Effect, Look: draw.Formula})
	}
	remark := func(text string) {
		node.Look = draw.Reordered
		node.Lines = append(node.Lines, draw.Line{Text: text, Look: draw.Reordered})
	}
	for _, passed := range step.Overtakes {
		remark("overtakes " + passed.Numbered())
	}
	for _, note := range step.Notes {
		remark(note)
	}
	return node
}

func violationNode(t *answer.Trace) draw.Node {
	node := draw.Node{Lane: -1, Look: draw.Bad, Lines: []draw.Line{{Text: t.Violation.Text, Look: draw.Bad}}}
	for _, call := range t.History {
		node.Lines = append(node.Lines, draw.Line{Text: t.Threads[call.Thread] + ": " + call.String()})
	}
	if t.History == nil {
		for _, why := range t.Why {
			node.Lines = append(node.Lines, draw.Line{Text: strings.TrimSpace(why)})
		}
	}
	return node
}

func titleOf(file, model, client string) string {
	if client != "" {
		return file + " under " + model + ", client " + client
	}
	return file + " under " + model
}

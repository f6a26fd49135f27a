package draw

import (
	"bytes"
	"fmt"
	"strings"

	"fender/internal/base/source"
)

// DOT writes the picture in the language of Graphviz.
func (p *Picture) DOT() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "digraph fender {\n  label=\"%s\";\n  labelloc=t;\n  fontname=Helvetica;\n", dotText(p.Title))
	out.WriteString("  node [shape=box, style=\"rounded,filled\", fontname=Courier, fontsize=11];\n  edge [fontname=Courier, fontsize=10];\n")
	for i, node := range p.Nodes {
		var label strings.Builder
		for _, line := range node.Lines {
			if line.Text != "" {
				label.WriteString(dotText(line.Text) + `\l`)
			}
		}
		colours := node.Look.palette()
		fmt.Fprintf(&out, "  n%d [label=\"%s\", color=%q, fillcolor=%q", i, &label, colours.outline, colours.fill)
		if p.Lanes && node.Lane >= 0 {
			fmt.Fprintf(&out, ", group=lane%d", node.Lane)
		}
		out.WriteString(dotHint(node.Hint) + "];\n")
	}
	for _, edge := range p.Edges {
		more := dotHint(edge.Hint)
		if p.goesAcross(edge) {
			more += ", constraint=false"
		}
		fmt.Fprintf(&out, "  n%d -> n%d [label=\"%s\", color=%q, penwidth=%g%s];\n",
			edge.From, edge.To, dotText(edge.Label), edge.Look.palette().outline, edge.thickness(), more)
	}
	if p.Grid {
		p.writeGrid(&out)
	}
	out.WriteString("}\n")
	return out.Bytes()
}

// writeGrid keeps Graphviz to the rows and lanes, with edges that it does not draw. It takes the nodes
// of a row from left to right, and those of a lane from top to bottom.
func (p *Picture) writeGrid(out *bytes.Buffer) {
	lastInRow, lastInLane := map[int]int{}, map[int]int{}
	joined := map[[2]int]bool{}
	for _, edge := range p.Edges {
		joined[[2]int{edge.From, edge.To}] = true
	}
	out.WriteString("  nodesep=0.9;\n  splines=line;\n  edge [style=invis];\n")
	for i, node := range p.Nodes {
		if left, ok := lastInRow[node.Row]; ok {
			fmt.Fprintf(out, "  {rank=same; n%d -> n%d}\n", left, i)
		}
		above, ok := lastInLane[node.Lane]
		if ok && !joined[[2]int{above, i}] {
			fmt.Fprintf(out, "  n%d -> n%d;\n", above, i)
		}
		lastInRow[node.Row], lastInLane[node.Lane] = i, i
	}
}

func (e Edge) thickness() float64 {
	if e.Look == Reordered || e.Look == Repair || e.Look == Bad {
		return 2.2
	}
	return 1
}

func dotHint(hint string) string {
	if hint == "" {
		return ""
	}
	return `, tooltip="` + dotText(hint) + `"`
}

// Graphviz reads entities even in a quoted string.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotText(text string) string { return dotEscapes.Replace(source.Printable(text)) }

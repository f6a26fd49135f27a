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
		fmt.Fprintf(&out, "  n%d -> n%d [label=\"%s\", color=%q, penwidth=%g%s];\n",
			edge.From, edge.To, dotText(edge.Label), edge.Look.palette().outline, edge.thickness(), dotHint(edge.Hint))
	}
	out.WriteString("}\n")
	return out.Bytes()
}

func (e Edge) thickness() float64 {
	if e.Look == Reordered {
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

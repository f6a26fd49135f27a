package draw

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
)

// SVG draws the picture. Colours are attributes, which slide programs read and a page's CSS can override.
func (p *Picture) SVG() []byte {
	boxes, whole := p.layOut()
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" xml:space="preserve" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="%d">`+"\n", whole.w, whole.h, fontSize)
	out.WriteString("<defs>")
	for _, look := range p.edgeLooks() {
		fmt.Fprintf(&out, `<marker id="head-%s" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto">`+
			`<path class="head %[1]s" d="M0 0L8 4L0 8z" fill="%s"/></marker>`, look, look.palette().outline)
	}
	out.WriteString("</defs>\n" + `<rect class="paper" width="100%" height="100%" fill="#ffffff"/>` + "\n")
	fmt.Fprintf(&out, `<text x="%.0f" y="26" text-anchor="middle" font-size="14" font-weight="bold" fill="%s">%s</text>`+"\n",
		whole.w/2, Plain.palette().ink, xmlText(p.Title))
	curves := p.route(boxes)
	for i, edge := range p.Edges {
		p.writeEdge(&out, edge, curves[i])
	}
	for i, node := range p.Nodes {
		writeNode(&out, i, node, boxes[i])
	}
	for i, edge := range p.Edges {
		if edge.Label != "" {
			writeLabel(&out, edge, curves[i])
		}
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func (p *Picture) edgeLooks() (looks []Look) {
	for _, edge := range p.Edges {
		if look := cmp.Or(edge.Look, Plain); !slices.Contains(looks, look) {
			looks = append(looks, look)
		}
	}
	return looks
}

func (p *Picture) writeEdge(out *bytes.Buffer, edge Edge, c curve) {
	dashes := ""
	if !p.goesDown(edge) && !p.goesAcross(edge) {
		dashes = ` stroke-dasharray="5 3"`
	}
	fmt.Fprintf(out, `<path class="edge %s" d="M%.0f %.0fC%.0f %.0f %.0f %.0f %.0f %.0f" fill="none" stroke="%s" stroke-width="%g"%s marker-end="url(#head-%[1]s)">%[13]s</path>`+"\n",
		cmp.Or(edge.Look, Plain), c[0].x, c[0].y, c[1].x, c[1].y, c[2].x, c[2].y, c[3].x, c[3].y,
		edge.Look.palette().outline, edge.thickness(), dashes, svgHint(edge.Hint))
}

// writeLabel puts an edge's label near its start, where edges are far apart.
func writeLabel(out *bytes.Buffer, edge Edge, c curve) {
	at, w := c.at(0.2), float64(columns(edge.Label))*charWidth
	fmt.Fprintf(out, `<g>%s<rect class="paper" x="%.0f" y="%.0f" width="%.0f" height="12" fill="#ffffff"/>`, svgHint(edge.Hint), at.x-w/2, at.y-6, w)
	fmt.Fprintf(out, `<text class="%s" x="%.0f" y="%.0f" text-anchor="middle" font-size="11" fill="%s">%s</text></g>`+"\n",
		cmp.Or(edge.Look, Plain), at.x, at.y+4, edge.Look.palette().ink, xmlText(edge.Label))
}

func writeNode(out *bytes.Buffer, index int, node Node, b box) {
	colours := node.Look.palette()
	fmt.Fprintf(out, `<g class="node %s" data-node="%d">%s<rect x="%.0f" y="%.0f" width="%.0f" height="%.0f" rx="5" fill="%s" stroke="%s"/>`,
		cmp.Or(node.Look, Plain), index, svgHint(node.Hint), b.x, b.y, b.w, b.h, colours.fill, colours.outline)
	for i, line := range node.Lines {
		weight := ""
		if line.Look == Heading || line.Look == Bad || line.Look == Repair {
			weight = ` font-weight="bold"`
		}
		fmt.Fprintf(out, `<text class="%s" x="%.0f" y="%.0f" fill="%s"%s>%s</text>`,
			cmp.Or(line.Look, Plain), b.x+padding, b.y+float64(i+1)*lineHeight+1, line.Look.palette().ink, weight, xmlText(line.Text))
	}
	out.WriteString("</g>\n")
}

func svgHint(hint string) string {
	if hint == "" {
		return ""
	}
	return "<title>" + xmlText(hint) + "</title>"
}

func xmlText(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(source.Printable(text))) // a builder does not fail
	return out.String()
}

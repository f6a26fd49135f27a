package draw

import (
	"encoding/xml"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "fender/internal/testkit/seeded"
)

func TestBoxesLieApartAndAnyTextIsWellFormed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"<a>&", "]]>", "\xff\ufffe", "漢字"}))
		p := &Picture{Title: text.Draw(t, "title"), Lanes: rapid.Bool().Draw(t, "lanes")}
		p.Grid = p.Lanes && rapid.Bool().Draw(t, "grid")
		for i := range rapid.IntRange(1, 12).Draw(t, "nodes") {
			node := Node{Row: rapid.IntRange(0, 3).Draw(t, "row"), Lane: i, Hint: text.Draw(t, "hint")}
			for _, line := range rapid.SliceOfN(text, 0, 3).Draw(t, "lines") {
				node.Lines = append(node.Lines, Line{Text: line})
			}
			end := rapid.IntRange(0, i)
			p.Nodes, p.Edges = append(p.Nodes, node), append(p.Edges, Edge{From: end.Draw(t, "from"), To: end.Draw(t, "to"), Label: text.Draw(t, "label")})
		}
		boxes, whole := p.layOut()
		for i, a := range boxes {
			if a.x < 0 || a.y < 0 || a.x+a.w > whole.w || a.y+a.h > whole.h {
				t.Fatalf("%v is outside %v", a, whole)
			}
			for _, b := range boxes[:i] {
				if a.x < b.x+b.w && b.x < a.x+a.w && a.y < b.y+b.h && b.y < a.y+a.h {
					t.Fatalf("%v covers %v", a, b)
				}
			}
		}
		if err := xml.Unmarshal(p.SVG(), new(struct{})); err != nil {
			t.Fatal(err)
		}
	})
}

func TestRowsAreSortedSoThatEdgesDoNotCross(t *testing.T) {
	p := &Picture{Nodes: []Node{{}, {}, {Row: 1}, {Row: 1}}, Edges: []Edge{{From: 0, To: 3}, {From: 1, To: 2}}}
	if b, _ := p.layOut(); (b[0].x < b[1].x) != (b[3].x < b[2].x) {
		t.Errorf("the edges cross: %v", b)
	}
}

func TestDOTQuotesText(t *testing.T) {
	p := &Picture{Nodes: []Node{{Lines: []Line{{Text: `"]; x [\N &lt; \`}}}}}
	if dot, want := string(p.DOT()), `n0 [label="\"]; x [\\N &amp;lt; \\\l",`; !strings.Contains(dot, want) {
		t.Errorf("no %s in\n%s", want, dot)
	}
}

func TestDOTHasNoGroupForTheMiddle(t *testing.T) {
	p := &Picture{Lanes: true, Nodes: []Node{{Lane: 1}, {Lane: -1}}}
	if dot := string(p.DOT()); strings.Count(dot, "group=") != 1 || !strings.Contains(dot, "group=lane1]") {
		t.Errorf("the groups are wrong in\n%s", dot)
	}
}

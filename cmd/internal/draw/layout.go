package draw

import (
	"cmp"
	"slices"

	"golang.org/x/text/width"
)

// Measures, in pixels. A character of any monospaced font is very nearly 0.6 of its size wide.
const (
	fontSize   = 12
	charWidth  = 7.25
	lineHeight = 15
	padding    = 7
	margin     = 44 // which leaves room for the edges that loop back
	titleRoom  = 48
	nodeGap    = 26
	gridGap    = 90 // between the lanes of a grid
)

type box struct{ x, y, w, h float64 }

func (b box) centre() float64 { return b.x + b.w/2 }

// columns is how many characters wide a text is.
func columns(text string) (n int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n++
		}
		n++
	}
	return n
}

// layOut places the nodes, and measures the whole picture.
func (p *Picture) layOut() (boxes []box, whole box) {
	boxes = make([]box, len(p.Nodes))
	var rows [][]int
	for i, node := range p.Nodes {
		chars := node.Room
		for _, line := range node.Lines {
			chars = max(chars, columns(line.Text))
		}
		boxes[i] = box{w: float64(chars)*charWidth + 2*padding, h: float64(len(node.Lines))*lineHeight + padding + 2}
		for len(rows) <= node.Row {
			rows = append(rows, nil)
		}
		rows[node.Row] = append(rows[node.Row], i)
	}
	rowGap := 22.0
	if p.Lanes {
		p.placeInLanes(boxes)
	} else {
		rowGap = 72
		p.placeFreely(boxes, rows)
	}
	left, right := 0.0, 0.0
	for _, b := range boxes {
		left, right = min(left, b.x), max(right, b.x+b.w)
	}
	whole.w = max(right-left, float64(columns(p.Title))*8.5) + 2*margin
	y, below := float64(titleRoom), float64(margin)
	if p.Title == "" && p.Grid {
		y, below = padding, padding
	}
	for _, row := range rows {
		tallest := 0.0
		for _, i := range row {
			boxes[i].x, boxes[i].y, tallest = boxes[i].x+(whole.w-left-right)/2, y, max(tallest, boxes[i].h)
		}
		y += tallest + rowGap
	}
	whole.h = y - rowGap + below
	return boxes, whole
}

// placeInLanes makes the nodes of a lane equally wide. A node in lane -1 is in the middle of them all.
func (p *Picture) placeInLanes(boxes []box) {
	var widths []float64
	for i, node := range p.Nodes {
		for len(widths) <= node.Lane {
			widths = append(widths, 0)
		}
		if node.Lane >= 0 {
			widths[node.Lane] = max(widths[node.Lane], boxes[i].w)
		}
	}
	gap := float64(nodeGap)
	if p.Grid {
		gap = gridGap
	}
	starts := make([]float64, len(widths)+1)
	for lane, w := range widths {
		starts[lane+1] = starts[lane] + w + gap
	}
	for i, node := range p.Nodes {
		if node.Lane < 0 {
			boxes[i].x = (starts[len(widths)] - gap - boxes[i].w) / 2
		} else {
			boxes[i].x, boxes[i].w = starts[node.Lane], widths[node.Lane]
		}
	}
}

// placeFreely centres each row, and sorts it by where its nodes' neighbours are, sweeping down and up:
// the barycentre method of Sugiyama, Tagawa and Toda (1981).
func (p *Picture) placeFreely(boxes []box, rows [][]int) {
	pack := func(row []int) {
		x := nodeGap / 2.0
		for _, i := range row {
			x -= (boxes[i].w + nodeGap) / 2
		}
		for _, i := range row {
			boxes[i].x, x = x, x+boxes[i].w+nodeGap
		}
	}
	for _, row := range rows {
		pack(row)
	}
	above, below := make([][]int, len(boxes)), make([][]int, len(boxes))
	for _, e := range p.Edges {
		if p.Nodes[e.From].Row < p.Nodes[e.To].Row {
			above[e.To], below[e.From] = append(above[e.To], e.From), append(below[e.From], e.To)
		}
	}
	pull := make([]float64, len(boxes))
	sortBy := func(row []int, neighbours [][]int) {
		for _, i := range row {
			if pull[i] = 0; neighbours[i] == nil {
				pull[i] = boxes[i].centre()
			}
			for _, n := range neighbours[i] {
				pull[i] += boxes[n].centre() / float64(len(neighbours[i]))
			}
		}
		slices.SortStableFunc(row, func(a, b int) int { return cmp.Compare(pull[a], pull[b]) })
		pack(row)
	}
	const sweeps = 6
	for range sweeps {
		for _, row := range slices.Backward(rows) {
			sortBy(row, below)
		}
		for _, row := range rows {
			sortBy(row, above)
		}
	}
}

type point struct{ x, y float64 }

// A curve is a cubic Bézier.
type curve [4]point

func (c curve) at(t float64) (p point) {
	u := 1 - t
	for i, weight := range []float64{u * u * u, 3 * u * u * t, 3 * u * t * t, t * t * t} {
		p.x, p.y = p.x+weight*c[i].x, p.y+weight*c[i].y
	}
	return p
}

// route gives each edge its curve. Those that go down are spread along their nodes' borders.
func (p *Picture) route(boxes []box) []curve {
	leaving, arriving := make([][]int, len(boxes)), make([][]int, len(boxes))
	for i, e := range p.Edges {
		if p.goesDown(e) {
			leaving[e.From], arriving[e.To] = append(leaving[e.From], i), append(arriving[e.To], i)
		}
	}
	for n := range boxes {
		slices.SortStableFunc(leaving[n], func(a, b int) int { return cmp.Compare(boxes[p.Edges[a].To].x, boxes[p.Edges[b].To].x) })
		slices.SortStableFunc(arriving[n], func(a, b int) int { return cmp.Compare(boxes[p.Edges[a].From].x, boxes[p.Edges[b].From].x) })
	}
	port := func(b box, edges []int, edge int) float64 {
		return b.x + b.w*(float64(slices.Index(edges, edge))+0.5)/float64(len(edges))
	}
	curves := make([]curve, len(p.Edges))
	for i, e := range p.Edges {
		from, to := boxes[e.From], boxes[e.To]
		switch {
		case p.goesAcross(e):
			curves[i] = across(from, to, p.Nodes[e.From].Lane > p.Nodes[e.To].Lane+1)
		case p.goesDown(e):
			a, b := point{port(from, leaving[e.From], i), from.y + from.h}, point{port(to, arriving[e.To], i), to.y}
			if p.Lanes && p.Nodes[e.From].Lane != p.Nodes[e.To].Lane && p.Nodes[e.To].Lane >= 0 { // out of the side, and down
				if a = (point{from.x, from.y + from.h/2}); to.x > from.x {
					a.x += from.w
				}
				curves[i] = curve{a, {b.x, a.y}, {b.x, a.y}, b}
				continue
			}
			bend := (b.y - a.y) * 0.4
			curves[i] = curve{a, {a.x, a.y + bend}, {b.x, b.y - bend}, b}
		case e.From != e.To && from.y == to.y:
			a, b := point{from.centre() + padding, from.y + from.h}, point{to.centre() - padding, to.y + to.h}
			curves[i] = curve{a, {a.x, a.y + margin}, {b.x, b.y + margin}, b}
		default:
			a, b := point{from.x + from.w, from.y + from.h*0.7}, point{to.x + to.w, to.y + to.h*0.3}
			curves[i] = curve{a, {a.x + nodeGap, a.y}, {b.x + nodeGap, b.y}, b}
		}
	}
	return curves
}

// across joins the facing sides of two boxes. An edge to the left ends lower than one to the right
// starts. One that passes other lanes runs in the gap below the upper box.
func across(from, to box, passesLanes bool) curve {
	a, b := point{from.x + from.w, from.y + from.h*0.4}, point{to.x, to.y + to.h*0.4}
	if to.x < from.x {
		a, b = point{from.x, from.y + from.h*0.2}, point{to.x + to.w, to.y + to.h*0.8}
	}
	if !passesLanes {
		step := point{(b.x - a.x) / 3, (b.y - a.y) / 3}
		return curve{a, {a.x + step.x, a.y + step.y}, {b.x - step.x, b.y - step.y}, b}
	}
	y := min(from.y+from.h, to.y+to.h) + margin
	return curve{a, {a.x - gridGap/3, y}, {b.x + gridGap/3, y}, b}
}

func (p *Picture) goesAcross(e Edge) bool {
	return p.Grid && p.Nodes[e.From].Lane != p.Nodes[e.To].Lane
}

func (p *Picture) goesDown(e Edge) bool {
	return p.Nodes[e.From].Row < p.Nodes[e.To].Row && !p.goesAcross(e)
}

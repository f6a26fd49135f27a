package static

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

// The layout of one panel, in pixels, and the range of its axes.
const (
	panelWidth, panelHeight = 400, 290
	plotLeft, plotWidth     = 56, 320
	plotTop, plotHeight     = 36, 200
	firstTime, decades      = 100 * time.Microsecond, 4
	topPercent              = 20
)

func plotX(at time.Duration) float64 {
	return plotLeft + plotWidth*min(max(math.Log10(float64(at)/float64(firstTime))/decades, 0), 1)
}

func plotY(percent float64) float64 { return plotTop + plotHeight*(1-min(percent/topPercent, 1)) }

// plot draws, side by side, how far above the least cost each solver was on each program over time.
func plot(panels []panel) []byte {
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">
<rect width="100%%" height="100%%" fill="white"/>
`, 2*panelWidth, panelHeight*len(panels))
	for row, p := range panels {
		for column, solver := range []struct {
			name, colour string
			courses      []course
		}{{"exact", "#0072b2", p.exact}, {"alns", "#d55e00", p.alns}} {
			fmt.Fprintf(&svg, "<g transform=\"translate(%d %d)\">\n", column*panelWidth, row*panelHeight)
			drawAxes(&svg, fmt.Sprintf("--solver %s --model %s", solver.name, p.title))
			for i, c := range solver.courses {
				if least := p.exact[i].final; least > 0 {
					drawCourse(&svg, c, least, solver.colour)
				}
			}
			svg.WriteString("</g>\n")
		}
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}

func drawAxes(svg *bytes.Buffer, title string) {
	text := func(x, y float64, attributes string, text any) {
		fmt.Fprintf(svg, "<text x=\"%.0f\" y=\"%.0f\" %s>%v</text>\n", x, y, attributes, text)
	}
	const centred, bottom = `text-anchor="middle"`, plotTop + plotHeight
	text(plotLeft, plotTop-12, `font-weight="bold"`, title)
	text(plotLeft+plotWidth/2, bottom+36, centred, "time; a dot is where a run ends")
	text(-(plotTop + plotHeight/2), 16, centred+` transform="rotate(-90)"`, "% above the least cost")
	for percent := 0.0; percent <= topPercent; percent += 5 {
		fmt.Fprintf(svg, "<path d=\"M%d %.0fh%d\" stroke=\"#ddd\"/>\n", plotLeft, plotY(percent), plotWidth)
		text(plotLeft-8, plotY(percent)+4, `text-anchor="end"`, percent)
	}
	for i, at := 0, firstTime; i <= decades; i, at = i+1, at*10 {
		fmt.Fprintf(svg, "<path d=\"M%.0f %dv%d\" stroke=\"#ddd\"/>\n", plotX(at), plotTop, plotHeight)
		text(plotX(at), bottom+18, centred, at)
	}
}

func drawCourse(svg *bytes.Buffer, c course, least int, colour string) {
	y := func(cost int) float64 { return plotY(100 * float64(cost-least) / float64(least)) }
	fmt.Fprintf(svg, `<path d="M%.0f %.0f`, plotX(c.gains[0].at), y(c.gains[0].cost))
	for _, g := range c.gains[1:] {
		fmt.Fprintf(svg, "H%.0fV%.0f", plotX(g.at), y(g.cost))
	}
	fmt.Fprintf(svg, `H%.0f" fill="none" stroke="%s" opacity=".4"/>`, plotX(c.ended), colour)
	fmt.Fprintf(svg, "<circle cx=\"%.0f\" cy=\"%.0f\" r=\"2.5\" fill=\"%s\" opacity=\".6\"/>\n", plotX(c.ended), y(c.final), colour)
}

package report

import (
	"context"
	"strings"

	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// A staticView is the page of the static engine, which has cycles to show and no runs.
type staticView struct {
	Verdict  answer.Verdict `json:"verdict"`
	Headline string         `json:"headline"`
	Cycles   []cycleView    `json:"cycles"`
	Omitted  int            `json:"omitted"` // cycles past mostCycles
}

// A cycleView is a repair beside the cycle that it cuts, or a cycle that stays open.
type cycleView struct {
	Title   string        `json:"title"`
	Why     string        `json:"why"`
	Excerpt []excerptLine `json:"excerpt"`
	SVG     string        `json:"svg"`
}

type excerptLine struct {
	Line int    `json:"line"` // 0 if it is new
	Text string `json:"text"`
}

func newStaticPage(ctx context.Context, subject *load.Subject, options job.Options) (*Page, error) {
	found, err := job.Infer(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	p, err := newPage(found)
	if err != nil {
		return nil, err
	}
	headline, _, _ := strings.Cut(answer.Text(&found.Result, false), "\n")
	p.Static = &staticView{Verdict: found.Verdict, Headline: strings.TrimPrefix(headline, found.File+": "), Cycles: []cycleView{}}
	p.Coverage = "Analysed " + answer.Count(found.Static.Events, "competing event") + "."
	if found.Static.Coarse {
		p.Coverage += " The program is large, so a cycle may pass through a thread twice."
	}
	cycles, omitted := cyclesOf(&found.Result)
	p.Static.Omitted = omitted
	for _, c := range cycles {
		picture := newCyclePicture("")
		picture.add(c, 0)
		view := cycleView{Title: c.title(), Why: c.why(), Excerpt: []excerptLine{}, SVG: string(picture.SVG())}
		for _, line := range c.Excerpt {
			view.Excerpt = append(view.Excerpt, excerptLine(line))
		}
		p.Static.Cycles = append(p.Static.Cycles, view)
	}
	return p, nil
}

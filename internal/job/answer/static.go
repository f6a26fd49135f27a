package answer

import (
	"strings"
	"unicode/utf8"
)

// Static is the part of an answer that only the static engine gives. With it, safe and fixable mean
// that the program, as it stands or once fenced, has only the runs that it has under SC.
type Static struct {
	Events  int `json:"events"`  // accesses that compete with those of other threads
	Clauses int `json:"clauses"` // that it took to settle the fences
	// Coarse says that the program was too large to keep a cycle from passing through a thread twice.
	Coarse   bool `json:"coarse"`
	RealTime bool `json:"real_time,omitempty"` // the order of operations in real time is kept too
	// Open, in an incomplete answer, has cycles that no fence cuts.
	Open []Cycle `json:"open,omitempty"`
	// Explains asks for the text to show each cycle, however many there are.
	Explains bool `json:"-"`
}

// A Cycle is a critical cycle. Its second step may overtake its first.
type Cycle []CycleStep

// A CycleStep is one access of a cycle.
type CycleStep struct {
	Thread string `json:"thread"`
	Statement
	Access string `json:"-"` // for pictures: "W x"
	// Next is the edge to the next step, or from the last to the first: po, rf, fr, co or rt.
	Next string `json:"next"`
}

var edgeWords = map[string]string{
	"po": "and then", "rf": "which is read by", "fr": "which misses", "co": "which is overwritten by", "rt": "which comes before",
}

func (p *page) cycle(c Cycle) {
	const widest = 48 // one long statement must not push all the rest aside
	threadWidth, textWidth := 0, 0
	for _, step := range c {
		threadWidth = max(threadWidth, utf8.RuneCountInString(step.Thread))
		textWidth = max(textWidth, min(utf8.RuneCountInString(step.Numbered()), widest))
	}
	for i, step := range c {
		words := edgeWords[step.Next]
		switch i {
		case 0:
			words = "is overtaken by"
		case len(c) - 1:
			words += " " + c[0].Where()
		}
		p.line(faint, "    %-*s  %-*s  %s", threadWidth, step.Thread, textWidth, step.Numbered(), words)
	}
}

// staticText is Text for the static engine, which claims something else than a search does.
func staticText(r *Result, colour bool) string {
	p := &page{colour: colour}
	switch r.Verdict {
	case Safe:
		p.line(green, "%s: behaves under %s as it does under sc, with no more fences", r.File, r.Model)
	case Fixable:
		best := r.Placements[0]
		p.line(yellow, "%s: behaves under %s as it does under sc with %s (cost %d)", r.File, r.Model, best.size(), best.Cost)
		p.line(plain, "  The static engine ignores values and properties, so the program may be correct with fewer.")
		p.staticPlacement(best, r.Static.Explains)
		p.alternatives(r)
	default:
		p.headline(r)
	}
	const mostCycles = 5
	for i, cycle := range r.Static.Open {
		p.gap()
		if i == mostCycles {
			p.line(plain, "  and %d more, which --json lists", len(r.Static.Open)-i)
			break
		}
		p.cycle(cycle)
	}
	if r.SoFar != nil {
		p.gap()
		p.line(bold, "These cut all the other cycles:")
		for _, change := range r.SoFar.changes() {
			p.line(plain, "  %s", change.Summary)
		}
	}
	if strings.Count(p.String(), "\n") > 1 {
		p.gap()
	}
	p.staticScope(r)
	p.caveat(r)
	return p.String()
}

func (p *page) staticScope(r *Result) {
	p.line(faint, "Analysed %s in %.2f s.", Count(r.Static.Events, "competing event"), r.Stats.Seconds)
	if r.Static.Coarse {
		p.line(faint, "The program is large, so coarse cycles were used, which can ask for more fences.")
	}
	if r.Verdict == Incomplete {
		return
	}
	text := "every run is one that sc has too, for any client and buffers of any size"
	if r.Verdict == Fixable {
		text = "with these changes, " + text
	}
	if r.IsRechecked() {
		text += ". The changed source was read and analysed again"
	}
	p.line(plain, "Proved: %s.", text)
	p.line(plain, "Not proved: any property of the program.")
}

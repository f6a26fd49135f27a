package answer

import "fmt"

// A Weakening is the cheapest orders that keep a correct program correct.
type Weakening struct {
	CostBefore int `json:"cost_before"`
	Cost       int `json:"cost"`
	LowerBound int `json:"lower_bound"` // no orders that keep it correct cost less
	// Changes are to be made together. Kept is each order that is left, with the failure that it prevents.
	Changes []Ordering `json:"changes"`
	Kept    []Ordering `json:"kept"`
	// Unreached is the accesses and fences that no run reached. They stay as they are.
	Unreached []Ordering `json:"unreached"`
	Rechecked bool       `json:"rechecked"` // a fresh search found the changed source safe
}

// An Ordering is the memory order of an access or a fence of the source.
type Ordering struct {
	Change
	Text string `json:"text"`
	// Was and Order are such as "acquire", or "acq_rel, acquire" for a compare-and-swap and its failure.
	// The Order of a fence that goes is "none".
	Was   string `json:"was"`
	Order string `json:"order"`
}

// NoFence is the Order of a fence that goes.
const NoFence = "none"

func (o Ordering) summary() string {
	if o.Order == NoFence {
		return "no fence on " + o.Where()
	}
	return fmt.Sprintf("%s in place of %s on %s", o.Order, o.Was, o.Where())
}

func (p *page) weakening(r *Result) {
	w := r.Weakening
	var verdict string
	switch {
	case len(w.Changes) > 0:
		verdict = fmt.Sprintf("still safe under %s with %s (cost %d, down from %d)", r.Model, Count(len(w.Changes), "weaker order"), w.Cost, w.CostBefore)
	case w.Cost > w.LowerBound:
		verdict = fmt.Sprintf("safe under %s, and no cheaper orders were found (cost %d)", r.Model, w.Cost)
	default:
		verdict = fmt.Sprintf("safe under %s, and its orders are the cheapest already (cost %d)", r.Model, w.Cost)
	}
	p.line(green, "%s: %s%s", r.File, verdict, Reach(r))
	for _, change := range r.Changes() {
		p.gap()
		p.line(bold, "%s", change.Summary)
		p.excerpt(change.Excerpt)
	}
	if len(w.Kept) > 0 {
		p.gap()
		p.line(bold, "Still needed")
	}
	for _, kept := range w.Kept {
		p.line(plain, "  %s on %s: %s", kept.Order, kept.Where(), kept.Text)
		if kept.Prevents != "" {
			p.line(faint, "    With less, %s.", kept.Prevents)
		}
		if kept.Trace != nil {
			p.gap()
			p.trace(kept.Trace, "    ")
		}
	}
	if len(w.Unreached) > 0 {
		p.gap()
		p.line(yellow, "Left alone, since no run reaches them")
	}
	for _, unreached := range w.Unreached {
		p.line(plain, "  %s on %s: %s", unreached.Order, unreached.Where(), unreached.Text)
	}
	p.gap()
	if w.Cost > w.LowerBound {
		p.line(plain, "These may not be the cheapest orders: the least cost is at least %d (see --solver-time).", w.LowerBound)
	}
	p.line(yellow, "This is only as good as the harness: other threads, calls or checks than those in this program may need the stronger orders.")
}

package answer

import (
	"fmt"
	"strings"
)

// Text lays out a result for people: the answer, then the constraints, then what was covered.
// Warnings are left to the caller.
func Text(r *Result, colour bool) string {
	if r.Static != nil {
		return staticText(r, colour)
	}
	p := &page{colour: colour}
	if r.Weakening != nil {
		p.weakening(r)
	} else {
		p.headline(r)
	}
	if len(r.Placements) > 0 {
		p.placement(r.Placements[0])
		p.alternatives(r)
	}
	if r.SoFar != nil {
		p.gap()
		p.line(bold, "It is not safe as it stands. These prevent the violations found so far, but may not be enough:")
		for _, change := range r.SoFar.changes() {
			p.line(plain, "  %s", change.Summary)
		}
	}
	p.unneeded(r)
	if r.Trace != nil {
		p.gap()
		p.trace(r.Trace, "")
	}
	if r.Verdict != Unfixable {
		p.constraints(r)
	}
	if strings.Count(p.String(), "\n") > 1 {
		p.gap()
	}
	p.scope(r)
	p.caveat(r)
	return p.String()
}

func (p *page) caveat(r *Result) {
	for line := range strings.Lines(r.Caveat) {
		p.line(plain, "%s", strings.TrimSuffix(line, "\n"))
	}
}

func (p *page) headline(r *Result) {
	switch r.Verdict {
	case Safe:
		p.line(green, "%s: safe under %s%s", r.File, r.Model, Reach(r))
	case Untriggered:
		p.line(plain, "%s: untriggered under %s in %s%s", r.File, r.Model, Count(r.Stats.Runs, "random run"), Cuts(r))
	case Violated:
		p.line(red, "%s: violated under %s", r.File, r.Model)
	case Fixable:
		best := r.Placements[0]
		p.line(yellow, "%s: fixable under %s with %s (cost %d)%s", r.File, r.Model, best.size(), best.Cost, reach(r, best.AnyBuffer))
	case Unfixable:
		p.line(red, "%s: unfixable under %s", r.File, r.Model)
	case Incomplete:
		p.line(yellow, "%s: incomplete under %s, so %s", r.File, r.Model, claim(r))
	}
	if r.Reason != "" {
		p.line(plain, "  %s", r.Reason)
	}
	if r.Hint != "" {
		p.line(plain, "  %s", r.Hint)
	}
	p.sampleCaveat(r)
}

// claim is what an incomplete answer says. Violations that were found on the way are real.
func claim(r *Result) string {
	if r.SoFar != nil {
		return "no repair is proved to be enough"
	}
	return "nothing is claimed"
}

func (p *page) unneeded(r *Result) {
	if len(r.Unneeded) == 0 {
		return
	}
	p.gap()
	p.line(bold, "Not needed under %s", r.Model)
	for _, s := range r.Unneeded {
		p.line(plain, "  %s: %s", s.Where(), s.Text)
	}
	if r.UnneededCaveat != "" {
		p.line(yellow, "  %s", r.UnneededCaveat)
	}
}

func (p *page) constraints(r *Result) {
	if r.ConstraintsOmitted != "" {
		p.gap()
		p.line(faint, "The constraints are left out: %s.", r.ConstraintsOmitted)
	}
	if len(r.Formula) == 0 {
		return
	}
	spell := func(indices []int, separator string) string {
		texts := make([]string, len(indices))
		for i, index := range indices {
			texts[i] = r.Constraints[index].Text
		}
		return strings.Join(texts, separator)
	}
	p.gap()
	if r.Verdict == Incomplete || r.Sample != nil {
		p.line(bold, "Constraints found so far, which may not be enough (a < b: b never overtakes a)")
	} else {
		p.line(bold, "Constraints, one from each line (a < b: b never overtakes a)")
	}
	for _, clause := range r.Formula {
		p.line(plain, "  %s", spell(clause, "  or  "))
	}
	if len(r.MinimalSets) == 0 {
		return
	}
	sets := "Too many minimal sets to count"
	if r.MinimalSetsTotal > 0 {
		sets = Count(r.MinimalSetsTotal, "minimal set")
	}
	if r.MinimalSetsTruncated {
		sets += fmt.Sprintf(" (--json lists %d; see --limit)", len(r.MinimalSets))
	}
	if r.MinimalSetsTotal != 1 {
		p.line(plain, "  %s; a smallest is %s", sets, spell(r.MinimalSets[0], ", "))
	}
}

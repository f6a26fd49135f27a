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
	p.line(faint, "%s", coverage(r))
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
		p.line(green, "%s: safe under %s, %s", r.File, r.Model, reach(r, !r.BufferReached || r.Buffer == Unbounded))
	case Untriggered:
		p.line(plain, "%s: untriggered under %s in %s", r.File, r.Model, Count(r.Stats.Runs, "random run"))
	case Violated:
		p.line(red, "%s: violated under %s", r.File, r.Model)
	case Fixable:
		best := r.Placements[0]
		p.line(yellow, "%s: fixable under %s with %s (cost %d), %s", r.File, r.Model, best.size(), best.Cost, reach(r, best.AnyBuffer))
	case Unfixable:
		p.line(red, "%s: unfixable under %s", r.File, r.Model)
	case Incomplete:
		p.line(yellow, "%s: incomplete under %s, so nothing is claimed", r.File, r.Model)
	}
	if r.Reason != "" {
		p.line(plain, "  %s", r.Reason)
	}
	if r.Hint != "" {
		p.line(plain, "  %s", r.Hint)
	}
	p.sampleCaveat(r)
}

func reach(r *Result, anyBuffer bool) string {
	if r.Sample != nil {
		return "going by random runs"
	}
	if anyBuffer {
		return "for buffers of any size"
	}
	return fmt.Sprintf("for buffers up to %d", r.Buffer)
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
}

func (p *page) constraints(r *Result) {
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

func coverage(r *Result) string {
	if r.Sample != nil {
		return sampleCoverage(r)
	}
	bound := "never reached"
	if r.BufferReached {
		bound = "reached"
	}
	parts := []string{fmt.Sprintf("Searched %s in %.2f s", Count(r.Stats.States, "state"), r.Stats.Seconds)}
	if r.Verdict != Safe && r.Verdict != Fixable {
		return fmt.Sprintf("%s, with buffer %v.", parts[0], r.Buffer)
	}
	switch {
	case r.Buffer != Unbounded && r.BufferReached && r.Established == Exact:
		parts = append(parts, fmt.Sprintf("buffer %d, reached only without these fences", r.Buffer))
	case r.Buffer != Unbounded:
		parts = append(parts, fmt.Sprintf("buffer %d, %s", r.Buffer, bound))
	case r.Established == Sufficient:
		parts = append(parts, "enough for every bound, but maybe not the cheapest")
	default:
		parts = append(parts, "exact for every bound")
	}
	if r.ConstraintsBuffer > 0 {
		parts = append(parts, fmt.Sprintf("constraints for buffers up to %d", r.ConstraintsBuffer))
	}
	parts = append(parts, scopeOf(r)...)
	if len(r.Placements) > 0 && r.Placements[0].Rechecked {
		parts = append(parts, "fenced source rechecked")
	}
	return strings.Join(parts, "; ") + "."
}

// scopeOf lists what was run, and what counted as a violation.
func scopeOf(r *Result) (parts []string) {
	if len(r.Clients) > 0 {
		parts = append(parts, Count(len(r.Clients), "client"))
	}
	if r.Spec != "" {
		parts = append(parts, "spec "+r.Spec)
	}
	if r.Hangs {
		parts = append(parts, "hangs included")
	} else {
		parts = append(parts, "hangs not looked for")
	}
	return parts
}

package answer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Text lays out a result for people: the answer, then the constraints, then what was covered.
// Warnings are left to the caller.
func Text(r *Result, colour bool) string {
	if r.Static != nil {
		return staticText(r, colour)
	}
	p := &page{colour: colour}
	p.headline(r)
	if len(r.Placements) > 0 {
		p.placement(r.Placements[0])
		p.alternatives(r)
	}
	if r.SoFar != nil {
		p.gap()
		p.line(bold, "It is not safe as it stands. These prevent the violations found so far, but may not be enough:")
		for _, change := range r.SoFar.changes() {
			p.line(plain, "  %s", change.summary)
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

func (pl Placement) size() string {
	var parts []string
	if len(pl.Fences) > 0 {
		parts = append(parts, Count(len(pl.Fences), "fence"))
	}
	if len(pl.Annotations) > 0 {
		parts = append(parts, Count(len(pl.Annotations), "annotation"))
	}
	return List(parts, "and")
}

// A described change is a fence or an annotation, with its summary.
type described struct {
	Change
	summary string
}

func (pl Placement) changes() []described {
	var all []described
	for _, f := range pl.Fences {
		all = append(all, described{f.Change, cmp.Or(f.Name, "fence "+strings.Join(f.Kinds, ", ")) + " " + f.where()})
	}
	for _, a := range pl.Annotations {
		all = append(all, described{a.Change, cmp.Or(a.Name, a.Order) + " on " + lineName(a.File, a.Line)})
	}
	slices.SortStableFunc(all, func(a, b described) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	return all
}

func (f Fence) where() string {
	where := "above " + lineName(f.File, f.Line)
	if f.Between != nil {
		where = fmt.Sprintf("anywhere between lines %d and %s", f.Between[0], strings.TrimPrefix(lineName(f.File, f.Between[1]), "line "))
	}
	if len(f.OrAbove) > 0 {
		var lines []string
		for _, line := range f.OrAbove {
			lines = append(lines, strconv.Itoa(line))
		}
		where += " (or above line " + List(lines, "or") + ")"
	}
	return where
}

func (p *page) placement(pl Placement) {
	for _, change := range pl.changes() {
		p.gap()
		p.line(bold, "%s", change.summary)
		for _, line := range change.Excerpt {
			if line.Line == 0 {
				p.line(green, "%5s | %s", "+", line.Text)
			} else {
				p.line(plain, "%5d | %s", line.Line, line.Text)
			}
		}
		if change.Prevents != "" {
			p.line(plain, "  Without it, %s.", change.Prevents)
		}
		p.cycle(change.Cycle)
		if change.Unproved {
			p.line(yellow, "  Not proved necessary: no run that was searched fails without it, but one with longer buffers may.")
		}
		if change.Trace != nil {
			p.gap()
			p.trace(change.Trace, "  ")
		}
	}
}

// alternatives shows each other placement by how it differs from the first.
func (p *page) alternatives(r *Result) {
	if r.Solver == "alns" {
		p.gap()
		if r.Placements[0].Cost > r.LowerBound {
			p.line(bold, "This may not be the cheapest: ALNS found it, and the least cost is at least %d (see --solver-time).", r.LowerBound)
		} else {
			p.line(plain, "ALNS found this placement, and none costs less. --solver exact lists the others.")
		}
		return
	}
	if len(r.Placements) == 1 && !r.PlacementsTruncated {
		return
	}
	p.gap()
	p.line(bold, "Other placements")
	best := r.Placements[0].changes()
	for _, other := range r.Placements[1:] {
		changes := other.changes()
		var added, dropped []string
		for _, change := range missingFrom(best, changes) {
			added = append(added, change.summary)
		}
		for _, change := range missingFrom(changes, best) {
			dropped = append(dropped, strconv.Itoa(change.Line))
		}
		replaced := "repair at line"
		if dropped = slices.Compact(dropped); len(dropped) > 1 {
			replaced = "repairs at lines"
		}
		p.line(plain, "  cost %d, in place of the %s %s: %s", other.Cost, replaced, List(dropped, "and"), strings.Join(added, "; "))
	}
	if r.PlacementsTruncated {
		p.line(plain, "  and maybe more: the list stops at %d (--limit)", len(r.Placements))
	}
}

func missingFrom(these, those []described) []described {
	return slices.DeleteFunc(slices.Clone(those), func(d described) bool {
		return slices.ContainsFunc(these, func(own described) bool { return own.summary == d.summary })
	})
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

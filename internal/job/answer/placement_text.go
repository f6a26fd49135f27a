package answer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (pl Placement) size() string {
	var parts []string
	if len(pl.Fences) > 0 {
		parts = append(parts, Count(len(pl.Fences), "fence"))
	}
	orders := len(slices.DeleteFunc(slices.Clone(pl.Annotations), func(a Annotation) bool { return a.Dependency != "" }))
	if orders > 0 {
		parts = append(parts, Count(orders, "annotation"))
	}
	if dependencies := len(pl.Annotations) - orders; dependencies == 1 {
		parts = append(parts, "1 dependency")
	} else if dependencies > 1 {
		parts = append(parts, fmt.Sprintf("%d dependencies", dependencies))
	}
	return List(parts, "and")
}

// A Described is a change of any kind, with its summary.
type Described struct {
	Change
	Summary string
}

// Changes lists those that the answer would make to the source.
func (r *Result) Changes() (all []Described) {
	if r.Weakening != nil {
		for _, o := range r.Weakening.Changes {
			all = append(all, Described{o.Change, o.summary()})
		}
	} else if len(r.Placements) > 0 {
		all = r.Placements[0].changes()
	}
	return all
}

func (pl Placement) changes() []Described {
	var all []Described
	for _, f := range pl.Fences {
		all = append(all, Described{f.Change, cmp.Or(f.Name, "fence "+strings.Join(f.Kinds, ", ")) + " " + f.where()})
	}
	for _, a := range pl.Annotations {
		all = append(all, Described{a.Change, a.summary()})
	}
	slices.SortStableFunc(all, func(a, b Described) int {
		return a.Compare(b.Change)
	})
	return all
}

func (a Annotation) summary() string {
	switch name := cmp.Or(a.Name, a.Order); {
	case a.LoadLine > 0:
		return fmt.Sprintf("%s from line %d to %s", name, a.LoadLine, a.Where())
	case a.Dependency != "":
		return name + " after " + a.Where()
	case a.Failure != "":
		return name + " on " + a.Where() + ", and " + a.Failure + " if it fails"
	default:
		return name + " on " + a.Where()
	}
}

func (f Fence) where() string {
	where := "above " + f.Where()
	if f.Column > 0 {
		where = "before " + f.Where()
	}
	if strings.HasPrefix(f.At, "after each access") {
		where = f.At + " on " + f.Where()
	}
	if f.Between != nil {
		where = fmt.Sprintf("anywhere between lines %d and %s", f.Between[0], strings.TrimPrefix(Statement{File: f.File, Line: f.Between[1]}.Where(), "line "))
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
		p.change(change)
	}
}

func (p *page) change(change Described) {
	p.gap()
	p.line(bold, "%s", change.Summary)
	p.excerpt(change.Excerpt)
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

func (p *page) excerpt(lines []ExcerptLine) {
	for _, line := range lines {
		if line.Line == 0 {
			p.line(green, "%5s | %s", "+", line.Text)
		} else {
			p.line(plain, "%5d | %s", line.Line, line.Text)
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
			added = append(added, change.Summary)
		}
		for _, change := range missingFrom(changes, best) {
			dropped = append(dropped, strings.TrimPrefix(change.Where(), "line "))
		}
		dropped = slices.Compact(dropped)
		replaced := "repair at line"
		if len(dropped) > 1 {
			replaced = "repairs at lines"
		}
		p.line(plain, "  cost %d, in place of the %s %s: %s", other.Cost, replaced, List(dropped, "and"), strings.Join(added, "; "))
	}
	if r.PlacementsTruncated {
		p.line(plain, "  and maybe more: the list stops at %d (--limit)", len(r.Placements))
	}
}

func missingFrom(these, those []Described) []Described {
	return slices.DeleteFunc(slices.Clone(those), func(d Described) bool {
		return slices.ContainsFunc(these, func(own Described) bool { return own.Summary == d.Summary })
	})
}

package answer

import (
	"cmp"
	"slices"
)

// mostUngrouped is how many changes of the static engine are listed in the order of the source.
const mostUngrouped = 10

// A variableGroup is the changes that one shared variable makes needed.
type variableGroup struct {
	variable string
	changes  []Described
}

// byVariable lists the largest group first.
func (pl Placement) byVariable() (groups []variableGroup) {
	index := map[string]int{}
	for _, change := range pl.changes() {
		if _, known := index[change.Variable]; !known {
			index[change.Variable] = len(groups)
			groups = append(groups, variableGroup{variable: change.Variable})
		}
		group := &groups[index[change.Variable]]
		group.changes = append(group.changes, change)
	}
	slices.SortStableFunc(groups, func(a, b variableGroup) int { return cmp.Compare(len(b.changes), len(a.changes)) })
	return groups
}

// staticPlacement shows a few changes one by one. For more, or on request, it counts them by variable,
// and then lists each group. Only a request gets the cycles of many.
func (p *page) staticPlacement(pl Placement, explains bool) {
	if !explains && len(pl.Fences)+len(pl.Annotations) <= mostUngrouped {
		p.placement(pl)
		return
	}
	groups := pl.byVariable()
	p.gap()
	p.line(bold, "Changes by shared variable")
	for _, group := range groups {
		p.line(plain, "%5d  %s", len(group.changes), group.variable)
	}
	for _, group := range groups {
		p.gap()
		p.line(bold, "For %s:", group.variable)
		for _, change := range group.changes {
			if explains {
				p.change(change)
			} else {
				p.line(plain, "  %s", change.Summary)
			}
		}
	}
	if !explains {
		p.gap()
		p.line(faint, "--explain shows the cycle that each change cuts.")
	}
}

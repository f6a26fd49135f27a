package answer

import (
	"strings"
	"unicode/utf8"
)

// TraceText lays out a run, for answers that are laid out elsewhere.
func TraceText(t *Trace, colour bool) string {
	p := &page{colour: colour}
	p.trace(t, "")
	return p.String()
}

// trace shows a run with one column for each thread, and time going down. A row has one step, so
// its text may run on into the columns to its right.
func (p *page) trace(t *Trace, indent string) {
	title := "A run with " + Count(t.Reorderings, "reordering")
	switch {
	case t.StaleReads > 0:
		title = "A run with " + Count(t.StaleReads, "stale read")
	case t.Reorderings == 0:
		title = "A run with no reordering"
	}
	if t.Client != "" {
		title += ", of client " + t.Client
	}
	p.line(plain, "%s%s:", indent, title)
	p.gap()
	if len(t.Steps) > 0 {
		p.steps(t, indent)
		p.gap()
	}
	p.line(red, "%sThen %s.", indent, t.Violation.Text)
	if len(t.History) > 0 {
		p.gap()
		p.history(t, indent)
	}
	if len(t.Why) > 0 {
		p.gap()
	}
	for _, line := range t.Why {
		p.line(plain, "%s%s", indent, line)
	}
}

func (p *page) steps(t *Trace, indent string) {
	setup := t.SetupSteps()
	active := map[int]bool{}
	for _, step := range t.Steps[setup:] {
		active[step.Thread] = true
	}
	width := max(16, min(44, 96/max(len(active), 1)))
	margins, header := map[int]string{}, ""
	for thread, name := range t.Threads {
		if active[thread] {
			margins[thread] = strings.Repeat(" ", width*len(margins))
			header += name + strings.Repeat(" ", max(1, width-utf8.RuneCountInString(name)))
		}
	}
	if setup > 0 {
		p.line(faint, "%s     (after %s of set-up)", indent, Count(setup, "step"))
	}
	p.line(bold, "%s     %s", indent, header)
	calls := map[int]int{}
	for i, step := range t.Steps[setup:] {
		margin := margins[step.Thread]
		if step.Call != calls[step.Thread] && step.Call != 0 {
			p.line(faint, "%s     %sin %s", indent, margin, step.Operation)
		}
		calls[step.Thread] = step.Call
		text := step.Numbered()
		if step.Effect != "" {
			text += "  [" + step.Effect + "]"
		}
		p.line(plain, "%s%3d  %s%s", indent, setup+i+1, margin, text)
		for _, passed := range step.Overtakes {
			p.line(yellow, "%s     %s  ^ overtakes %s", indent, margin, passed.Numbered())
		}
		for _, note := range step.Notes {
			p.line(yellow, "%s     %s  ^ %s", indent, margin, note)
		}
	}
}

func (p *page) history(t *Trace, indent string) {
	for thread, name := range t.Threads {
		var calls []string
		for _, call := range t.History {
			if call.Thread == thread {
				calls = append(calls, call.String())
			}
		}
		if calls != nil {
			p.line(plain, "%s  %-9s %s", indent, name, strings.Join(calls, ";  "))
		}
	}
}

// String gives the call with its result: "take() = 2".
func (c Call) String() string {
	if c.Result == "" {
		return c.Operation
	}
	return c.Operation + " = " + c.Result
}

package phrase

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/repair/internal/gcl"
)

// Text is the action as one line of the language. A removed action is given as it was.
func (a Action) Text() string {
	o := a.Original
	switch a.Status {
	case New:
		return fmt.Sprintf("action %s: %s -> %s", a.Name, a.Guard, a.Effect)
	case Strengthened:
		head, tail := gcl.Span{Start: o.Whole.Start, End: o.Guard.Start.Offset}, gcl.Span{Start: o.Whole.Start.File.At(o.Guard.End), End: o.Whole.End}
		return head.OneLine() + " " + a.strengthen(o.Guard.OneLine()) + " " + tail.OneLine()
	}
	return o.Whole.OneLine()
}

func (a Action) strengthen(guard string) string {
	return formula{guard, a.Original.LooseGuard}.operand() + " && " + a.Guard
}

// Apply writes a draft into its protocol's file, along with the constants and the tolerance that
// it was made for. All else stays as it is.
func (d *Draft) Apply(p *gcl.Protocol, tolerance gcl.Tolerance) *source.File {
	edits := slices.Clone(p.Overrides)
	for _, f := range p.Families {
		var added []string
		for _, a := range d.Actions {
			switch {
			case a.Family != f:
			case a.Status == New:
				added = append(added, a.Text()+"  # new")
			case a.Status == Removed:
				edits = append(edits, a.Original.Whole.Replace(remark(a.Original.Whole, "# removed: "+a.Text())))
			case a.Status == Strengthened:
				whole, guard := a.Original.Whole, a.Original.Guard
				edits = append(edits, guard.Replace(a.strengthen(guard.Text())),
					source.Edit{At: p.File.At(whole.End), Text: remark(whole, "  # strengthened")})
			}
		}
		if added != nil {
			edits = append(edits, insertActions(f, added))
		}
	}

	var tail string
	if d.Legitimate != "" {
		tail += "\n# The repair holds from these legitimate states.\nlegitimate " + d.Legitimate + "\n"
	}
	if p.ToleranceAt != (gcl.Span{}) {
		edits = append(edits, p.ToleranceAt.Replace(string(tolerance)))
	} else if tolerance != p.Tolerance {
		tail += "\ntolerance " + string(tolerance) + "\n"
	}
	return p.File.Apply(append(edits, source.Edit{At: p.File.At(len(p.File.Text)), Text: tail}))
}

// remark is a comment to follow a span, or nothing if it would swallow the rest of the line.
func remark(s gcl.Span, comment string) string {
	if rest, _, _ := strings.Cut(s.Start.File.Text[s.End:], "\n"); strings.TrimSpace(rest) != "" {
		return ""
	}
	return comment
}

// insertActions puts lines above a family's closing brace.
func insertActions(f *gcl.Family, lines []string) source.Edit {
	outer := f.Close.Indent()
	inner := outer + "  "
	if len(f.Actions) > 0 {
		if last := f.Actions[len(f.Actions)-1].Whole.Start; last.Before() == last.Indent() {
			inner = last.Indent()
		}
	}
	text := inner + strings.Join(lines, "\n"+inner) + "\n"
	if f.Close.Before() == outer {
		return source.Edit{At: f.Close.File.At(f.Close.Offset - len(outer)), Text: text}
	}
	return source.Edit{At: f.Close, Text: "\n" + text + outer}
}

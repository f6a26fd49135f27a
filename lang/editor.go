package lang

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fender/internal/base/source"
)

// An rlxEditor writes repairs into .rlx text. It adds whole lines wherever it can, so that a diff
// shows the fences and nothing else.
type rlxEditor struct {
	file     *source.File
	gaps     []gap // index for index with Program.Sites
	accesses map[int]*statement
	fences   map[int]*statement // by offset
}

// A gap is the text of a site.
type gap struct {
	at int // the statement, label or closing brace that the fence goes in front of

	labelled  bool // labels come just before it
	lineLabel int  // the first of them

	closes  *blockSyntax // if it is at a closing brace
	sibling int          // then, where the block's last statement starts, or None
}

func newEditor(file *source.File) *rlxEditor {
	return &rlxEditor{file: file, accesses: map[int]*statement{}, fences: map[int]*statement{}}
}

// Edits implements Editor.
func (e *rlxEditor) Edits(repairs []Repair) ([]source.Edit, error) {
	var edits, comments []source.Edit
	fences, orders := map[int][]Repair{}, map[int]Repair{}
	for _, repair := range repairs {
		switch {
		case repair.Fence.File != nil:
			edit, err := e.changeFence(repair)
			if err != nil {
				return nil, err
			}
			edits = append(edits, edit)
		case repair.Site == None:
			earlier := orders[repair.Access]
			orders[repair.Access] = Repair{
				Order: earlier.Order | repair.Order, Mode: earlier.Mode.Join(repair.Mode), Failure: earlier.Failure.Join(repair.Failure),
			}
		case repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Kinds == 0 && repair.Mode <= Relaxed:
			return nil, fmt.Errorf("%s: cannot write a fence of kinds %q at site %d", e.file.Name, repair.Kinds, repair.Site)
		default:
			fences[repair.Site] = append(fences[repair.Site], repair)
		}
	}
	for _, site := range slices.Sorted(maps.Keys(fences)) {
		edit, comment := e.writeFences(e.gaps[site], fences[site])
		if edits = append(edits, edit); comment != "" {
			end, _, _ := strings.Cut(e.file.Text[edit.At.Offset:], "\n")
			comments = append(comments, source.Edit{At: e.file.At(edit.At.Offset + len(end)), Text: comment})
		}
	}
	for _, access := range slices.Sorted(maps.Keys(orders)) {
		edit, err := e.writeOrder(access, orders[access])
		if err != nil {
			return nil, err
		}
		edits = append(edits, edit)
	}
	// A fence that is added comes before a line that is taken out at the same place.
	slices.SortStableFunc(edits, func(a, b source.Edit) int { return min(a.Length, 1) - min(b.Length, 1) })
	return append(edits, comments...), nil
}

// writeFences also returns a comment for the end of the line, if the fences are in the middle of it.
func (e *rlxEditor) writeFences(g gap, repairs []Repair) (edit source.Edit, comment string) {
	var statements, lines []string
	for _, repair := range repairs {
		statement, note := fenceStatement(repair), ""
		if repair.Name != "" && repair.Mode == Native {
			note = "  # " + source.Printable(repair.Name)
		}
		statements, lines, comment = append(statements, statement), append(lines, statement+note), comment+note
	}

	at, inline := e.file.At(g.at), strings.Join(statements, "; ")
	switch {
	case e.startsLine(g.at):
		indent := e.indentFor(g)
		text := indent + strings.Join(lines, "\n"+indent) + "\n"
		return source.Edit{At: e.file.At(g.at - len(at.Before())), Text: text}, ""
	case g.closes != nil:
		last := g.closes.last
		if inline = " " + inline; !last.is("{") && !last.is(";") && !last.is(":") {
			inline = ";" + inline
		}
		if len(g.closes.endLabels) > 0 { // the label's own site is in front of this one
			return source.Edit{At: at, Text: inline[1:] + " "}, comment
		}
		return source.Edit{At: e.file.At(last.end), Text: inline}, comment
	case g.labelled && e.startsLine(g.lineLabel):
		newLine := "\n" + source.Blank(at.Before())
		return source.Edit{At: at, Text: strings.Join(lines, newLine) + newLine}, ""
	}
	return source.Edit{At: at, Text: inline + "; "}, comment
}

func fenceStatement(repair Repair) string {
	switch {
	case repair.Mode > Relaxed:
		return "fence." + modeSuffixes[repair.Mode]
	case repair.Kinds == AllKinds:
		return "fence"
	}
	return "fence " + repair.Kinds.String()
}

// changeFence gives a fence of the source another mode or other kinds, or takes it out.
func (e *rlxEditor) changeFence(repair Repair) (source.Edit, error) {
	s := e.fences[repair.Fence.Offset]
	if s == nil {
		return source.Edit{}, repair.Fence.Errorf("this fence cannot be changed")
	}
	edit := source.Edit{At: e.file.At(s.first.start), Length: s.end - s.first.start, Text: "nop"}
	rest, _, endsLine := strings.Cut(e.file.Text[s.end:], "\n")
	switch {
	case repair.Mode > Relaxed || repair.Mode == Native && repair.Kinds != 0:
		edit.Text = fenceStatement(repair)
	case endsLine && len(s.labels) == 0 && e.startsLine(s.first.start) && strings.TrimFunc(rest, isBlank) == "":
		start := s.first.start - len(edit.At.Before())
		edit = source.Edit{At: e.file.At(start), Length: s.end + len(rest) + 1 - start}
	}
	return edit, nil
}

func (e *rlxEditor) startsLine(at int) bool {
	return strings.TrimLeftFunc(e.file.At(at).Before(), isBlank) == ""
}

func (e *rlxEditor) indentFor(g gap) string {
	own := e.file.At(g.at).Before()
	switch {
	case g.closes == nil:
		return own
	case g.sibling != None && e.startsLine(g.sibling):
		return e.file.At(g.sibling).Before()
	case strings.Contains(own, "\t"):
		return own + "\t"
	}
	return own + "  "
}

func (e *rlxEditor) writeOrder(access int, repair Repair) (source.Edit, error) {
	s := e.accesses[access]
	if s == nil || orderSuffixes[s.kind] == nil {
		return source.Edit{}, fmt.Errorf("%s: access %d cannot carry an order", e.file.Name, access)
	}
	suffix, ok := spellOrder(s.kind, repair.Order)
	if repair.Mode != Native {
		suffix, ok = spellModes(s.kind, repair.Mode, cmp.Or(repair.Failure, s.failure, s.order.Mode().For(true, false)))
	}
	if !ok {
		return source.Edit{}, e.file.At(s.first.start).Errorf("a %s cannot be %s", s.kind, cmp.Or(suffix, repair.Mode.String()))
	}
	return source.Edit{At: e.file.At(s.first.end), Length: s.wordEnd - s.first.end, Text: suffix}, nil
}

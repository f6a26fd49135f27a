package lang

import (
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
	return &rlxEditor{file: file, accesses: map[int]*statement{}}
}

// Edits implements Editor.
func (e *rlxEditor) Edits(repairs []Repair) ([]source.Edit, error) {
	fences, orders := map[int][]Repair{}, map[int]Order{}
	for _, repair := range repairs {
		switch {
		case repair.Site == None:
			orders[repair.Access] |= repair.Order
		case repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Kinds == 0:
			return nil, fmt.Errorf("%s: cannot write a fence of kinds %q at site %d", e.file.Name, repair.Kinds, repair.Site)
		default:
			fences[repair.Site] = append(fences[repair.Site], repair)
		}
	}
	var edits, comments []source.Edit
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
	return append(edits, comments...), nil
}

// writeFences also returns a comment for the end of the line, if the fences are in the middle of it.
func (e *rlxEditor) writeFences(g gap, repairs []Repair) (edit source.Edit, comment string) {
	var statements, lines []string
	for _, repair := range repairs {
		statement, note := fenceStatement(repair.Kinds), ""
		if repair.Name != "" {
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

func fenceStatement(kinds Kinds) string {
	if kinds == AllKinds {
		return "fence"
	}
	return "fence " + kinds.String()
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

func (e *rlxEditor) writeOrder(access int, order Order) (source.Edit, error) {
	s := e.accesses[access]
	if s == nil || orderSuffixes[s.kind] == nil {
		return source.Edit{}, fmt.Errorf("%s: access %d cannot carry an order", e.file.Name, access)
	}
	if s.kind != "load" { // only a load has a weak form
		order |= Strong
	}
	suffix := order.String()
	if suffix != "" {
		if orderSuffixes[s.kind][suffix] == 0 {
			return source.Edit{}, e.file.At(s.first.start).Errorf("a %s cannot be .%s", s.kind, suffix)
		}
		suffix = "." + suffix
	}
	return source.Edit{At: e.file.At(s.first.end), Length: s.wordEnd - s.first.end, Text: suffix}, nil
}

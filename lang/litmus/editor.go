package litmus

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"fender/internal/base/source"
	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// An editor writes a fence as a new row of the table, and an order as another mnemonic.
type editor struct {
	program  *lang.Program
	set      *isa.Set
	gaps     []gap           // index for index with Program.Sites
	accesses []writtenAccess // and with Program.Accesses
	hash     source.Edit
}

// A gap is the text of a site.
type gap struct {
	row    *row
	column *column
	start  int    // of the first token in the cell
	labels string // those in the cell that come before the site
}

type writtenAccess struct {
	isa.Access
	mnemonic scan.Token
}

// Edits implements lang.Editor.
func (e *editor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	added, orders := make([][]string, len(e.gaps)), map[int]lang.Order{}
	var dependencies []lang.Repair
	for _, repair := range repairs {
		switch {
		case repair.Dependency != 0:
			dependencies = append(dependencies, repair)
		case repair.Site == lang.None:
			orders[repair.Access] |= repair.Order
		default:
			// The repair may be another model's, so its name says nothing.
			weakest := slices.IndexFunc(e.set.Fences, func(f isa.Fence) bool { return repair.Kinds&^f.Kinds == 0 })
			if repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Kinds == 0 || weakest < 0 {
				return nil, fmt.Errorf("%s: cannot write a fence of kinds %q at site %d", e.program.File.Name, repair.Kinds, repair.Site)
			}
			added[repair.Site] = append(added[repair.Site], e.set.Fences[weakest].Text)
		}
	}
	if err := e.addDependencies(added, dependencies); err != nil {
		return nil, err
	}
	edits := e.writeRows(added)
	for _, access := range slices.Sorted(maps.Keys(orders)) {
		edit, err := e.writeOrder(access, orders[access])
		if err != nil {
			return nil, err
		}
		edits = append(edits, edit)
	}
	if len(edits) > 0 && e.hash.Length > 0 {
		edits = append(edits, e.hash)
	}
	return edits, nil
}

// writeRows takes the new instructions for each site. Those above one row share the new rows.
func (e *editor) writeRows(added [][]string) (edits []source.Edit) {
	for site := 0; site < len(e.gaps); {
		r := e.gaps[site].row
		columns, moved := make([][]string, len(r.bounds)-1), make([]gap, len(r.bounds)-1)
		for ; site < len(e.gaps) && e.gaps[site].row == r; site++ {
			at := e.gaps[site]
			for _, text := range added[site] {
				// The labels before a fence go up with it.
				if labels := at.labels[len(moved[at.column.index].labels):]; labels != "" {
					text, moved[at.column.index] = strings.TrimSpace(labels)+" "+text, at
				}
				columns[at.column.index] = append(columns[at.column.index], text)
			}
		}
		if rows := e.newRows(r, columns); rows != "" {
			edits = append(edits, source.Edit{At: e.program.File.At(r.bounds[0]), Text: rows})
		}
		for _, at := range moved {
			if at.labels != "" {
				edits = append(edits, source.Edit{At: e.program.File.At(at.start), Length: len(at.labels), Text: source.Blank(at.labels)})
			}
		}
	}
	return edits
}

// newRows lays out columns of instructions like the row that they go above.
func (e *editor) newRows(below *row, columns [][]string) string {
	var out strings.Builder
	height := 0
	for _, column := range columns {
		height = max(height, len(column))
	}
	for line := range height {
		for i, column := range columns {
			old := e.program.File.Text[below.bounds[i]:below.bounds[i+1]]
			old, separator := old[:len(old)-1], old[len(old)-1:]
			text := ""
			if line < len(column) {
				indent := old[:scan.Span(old, scan.IsSpace)]
				if indent == old || len(indent) > 1 {
					indent = " "
				}
				text = strings.TrimPrefix(indent, "\n") + column[line]
			}
			padding := utf8.RuneCountInString(old) - len(text)
			if padding < 0 || strings.Contains(old, "\n") {
				padding = 1
			}
			out.WriteString(text + strings.Repeat(" ", padding) + separator)
		}
		out.WriteByte('\n')
	}
	return out.String()
}

func (e *editor) writeOrder(access int, order lang.Order) (source.Edit, error) {
	if access < 0 || access >= len(e.accesses) {
		return source.Edit{}, fmt.Errorf("%s: there is no access %d", e.program.File.Name, access)
	}
	old, text := e.accesses[access].mnemonic, ""
	if spell := e.accesses[access].Spell; spell != nil {
		text = spell(order)
	}
	if text == "" {
		return source.Edit{}, e.program.File.At(old.Start).Errorf("%s has no form that is %s", old, order)
	}
	if old.Text == strings.ToUpper(old.Text) {
		text = strings.ToUpper(text)
	}
	// A longer mnemonic takes its room from the spaces that end the cell, to keep the columns.
	operands := e.program.File.Text[old.End():]
	operands = operands[:scan.Span(operands, func(r rune) bool { return r != '|' && r != ';' && r != '\n' })]
	kept := max(len(strings.TrimRight(operands, " ")), len(operands)-(len(text)-len(old.Text)))
	kept = min(kept, len(operands))
	return source.Edit{At: e.program.File.At(old.Start), Length: len(old.Text) + len(operands), Text: text + operands[:kept]}, nil
}

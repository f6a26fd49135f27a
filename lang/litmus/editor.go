package litmus

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"fender/internal/base/source"
	"fender/lang"
)

// An editor writes a fence as a new row of the table, and an order as another mnemonic.
type editor struct {
	file      *source.File
	fences    []fence
	gaps      []gap      // index for index with Program.Sites
	mnemonics []mnemonic // and with Program.Accesses
	// hash removes the header's digest of the test, which a repair would make wrong.
	hash source.Edit
}

// A gap is the text of a site.
type gap struct {
	row    *row
	thread int
	start  int    // of the first token in the cell
	labels string // those in the cell that come before the site
}

type mnemonic struct {
	token
	spell func(lang.Order) string // or nil
}

// Edits implements lang.Editor.
func (e *editor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	fences, orders := make([][]string, len(e.gaps)), map[int]lang.Order{}
	for _, repair := range repairs {
		if repair.Site == lang.None {
			orders[repair.Access] |= repair.Order
			continue
		}
		// The repair may be another model's, so its name says nothing.
		weakest := slices.IndexFunc(e.fences, func(f fence) bool { return repair.Kinds&^f.kinds == 0 })
		if repair.Site < 0 || repair.Site >= len(e.gaps) || repair.Kinds == 0 || weakest < 0 {
			return nil, fmt.Errorf("%s: cannot write a fence of kinds %q at site %d", e.file.Name, repair.Kinds, repair.Site)
		}
		fences[repair.Site] = append(fences[repair.Site], e.fences[weakest].text)
	}
	edits := e.writeFences(fences)
	for _, repair := range repairs {
		if order, ok := orders[repair.Access]; ok && repair.Site == lang.None {
			edit, err := e.writeOrder(repair.Access, order)
			if err != nil {
				return nil, err
			}
			edits = append(edits, edit)
			delete(orders, repair.Access)
		}
	}
	if len(edits) > 0 && e.hash.Length > 0 {
		edits = append(edits, e.hash)
	}
	return edits, nil
}

// writeFences takes the fences for each site. Those above one row share the new rows.
func (e *editor) writeFences(fences [][]string) (edits []source.Edit) {
	for site := 0; site < len(e.gaps); {
		r := e.gaps[site].row
		columns, moved := make([][]string, len(r.bounds)-1), make([]gap, len(r.bounds)-1)
		for ; site < len(e.gaps) && e.gaps[site].row == r; site++ {
			at := e.gaps[site]
			for _, text := range fences[site] {
				// The labels before a fence go up with it.
				if labels := at.labels[len(moved[at.thread].labels):]; labels != "" {
					text, moved[at.thread] = strings.TrimSpace(labels)+" "+text, at
				}
				columns[at.thread] = append(columns[at.thread], text)
			}
		}
		if rows := e.newRows(r, columns); rows != "" {
			edits = append(edits, source.Edit{At: e.file.At(r.bounds[0]), Text: rows})
		}
		for _, at := range moved {
			if at.labels != "" {
				edits = append(edits, source.Edit{At: e.file.At(at.start), Length: len(at.labels), Text: source.Blank(at.labels)})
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
			old := e.file.Text[below.bounds[i]:below.bounds[i+1]]
			old, separator := old[:len(old)-1], old[len(old)-1:]
			text := ""
			if line < len(column) {
				indent := old[:span(old, isSpace)]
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
	if access < 0 || access >= len(e.mnemonics) {
		return source.Edit{}, fmt.Errorf("%s: there is no access %d", e.file.Name, access)
	}
	old, text := e.mnemonics[access], ""
	if old.spell != nil {
		text = old.spell(order)
	}
	if text == "" {
		return source.Edit{}, e.file.At(old.start).Errorf("%s has no form that is %s", old.token, order)
	}
	if old.text == strings.ToUpper(old.text) {
		text = strings.ToUpper(text)
	}
	// A longer mnemonic takes its room from the spaces that end the cell, to keep the columns.
	operands := e.file.Text[old.end():]
	operands = operands[:span(operands, func(r rune) bool { return r != '|' && r != ';' && r != '\n' })]
	kept := max(len(strings.TrimRight(operands, " ")), len(operands)-(len(text)-len(old.text)))
	kept = min(kept, len(operands))
	return source.Edit{At: e.file.At(old.start), Length: len(old.text) + len(operands), Text: text + operands[:kept]}, nil
}

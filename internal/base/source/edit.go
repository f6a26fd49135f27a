package source

import (
	"cmp"
	"slices"
	"strings"
)

// An Edit replaces Length bytes at a position with Text.
type Edit struct {
	At     Pos
	Length int
	Text   string
}

// Apply returns a copy of f with those of the edits that belong to it. They must not overlap.
// Insertions at one position keep their order.
func (f *File) Apply(edits []Edit) *File {
	edits = slices.DeleteFunc(slices.Clone(edits), func(e Edit) bool { return e.At.File != f })
	slices.SortStableFunc(edits, func(a, b Edit) int {
		return cmp.Or(cmp.Compare(a.At.Offset, b.At.Offset), cmp.Compare(a.Length, b.Length))
	})

	var text strings.Builder
	var lineEnds []string
	saved := f.form.lineEnds
	keep := func(from, to int) {
		text.WriteString(f.Text[from:to])
		if saved != nil {
			lineEnds = append(lineEnds, saved[f.At(from).Line()-1:f.At(to).Line()-1]...)
		}
	}
	done := 0
	for _, e := range edits {
		keep(done, e.At.Offset)
		text.WriteString(e.Text)
		if saved != nil {
			nearest := saved[min(e.At.Line(), len(saved))-1]
			lineEnds = append(lineEnds, slices.Repeat([]string{nearest}, strings.Count(e.Text, "\n"))...)
		}
		done = e.At.Offset + e.Length
	}
	keep(done, len(f.Text))

	edited := New(f.Name, text.String())
	edited.System = f.System
	edited.form = f.form
	edited.form.lineEnds = lineEnds
	return edited
}

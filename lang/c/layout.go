package c

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fender/lang"
)

// A record is a struct or a union, laid out as the System V ABIs do.
type record struct {
	name     string // its tag, or else the first typedef of it
	isUnion  bool
	complete bool
	// isTransparent lets an argument for a union be any of its members.
	isTransparent bool
	fields        []field
	size, align   int64

	shape     *lang.Shape
	cellCount int64 // at most
	overlaps  bool  // there is a union in it
}

type field struct {
	name   string // empty for an anonymous struct or union
	t      *ctype
	offset int64
	bits   bitRange
}

// A bitRange is the part of a cell that a bit-field takes. The zero bitRange is the whole cell.
type bitRange struct{ shift, width int64 }

// A member is a field that is not placed yet.
type member struct {
	field
	attributes
	isBitField bool
}

func roundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }

// layOut places the members. packing is the largest alignment that #pragma pack allows, or 0.
func (r *record) layOut(members []member, extra attributes, packing int64) {
	var next, end int64 // in bits
	r.align, r.overlaps = max(extra.aligned, 1), r.isUnion
	for _, m := range members {
		if r.isUnion {
			next = 0
		}
		align, unit, isPacked := max(m.t.align(), m.aligned), 8*m.t.size(), extra.packed || m.packed
		if isPacked {
			align = max(m.aligned, 1)
		}
		if packing > 0 {
			align = min(align, packing)
		}
		if m.isBitField {
			if m.bits.width == 0 || next%unit+m.bits.width > unit && !isPacked && packing == 0 {
				next = roundUp(next, unit)
			}
			next = roundUp(next, max(8*m.aligned, 1))
			m.offset, m.bits.shift = next/unit*m.t.size(), next%unit
			next += m.bits.width
		} else {
			next = roundUp(next, 8*align)
			m.offset, next = next/8, next+unit
		}
		end = max(end, next)
		if m.name != "" || !m.isBitField {
			m.t = m.t.alignedTo(align)
			r.fields, r.align = append(r.fields, m.field), max(r.align, align)
			r.cellCount, r.overlaps = min(r.cellCount+m.t.cellCount(), maxTypeSize), r.overlaps || m.t.overlaps()
		}
	}
	r.size, r.complete = roundUp(end, 8*r.align)/8, true
	for i := range r.fields {
		if r.fields[i].bits.width > 0 {
			r.fitBitField(&r.fields[i])
		}
	}
}

// fitBitField gives a bit-field another cell if that of its type does not hold it, or has a part
// of another member in it. A store to the bit-field rewrites its cell, and must not touch those.
func (r *record) fitBitField(f *field) {
	first := 8*f.offset + f.bits.shift
	holds := func(c cell) bool {
		return c.size <= 8 && c.offset >= 0 && c.end() <= r.size && 8*c.offset <= first && first+f.bits.width <= 8*c.end()
	}
	isAlone := func(c cell) bool {
		return r.isUnion || !slices.ContainsFunc(r.fields, func(g field) bool {
			return g.bits.width == 0 && c.overlaps(cell{offset: g.offset, size: g.t.size()})
		})
	}
	candidates := []cell{{offset: f.offset, size: f.t.size()}}
	for size := min(f.t.size(), 8); size > 0; size /= 2 {
		candidates = append(candidates, cell{offset: first / 8 / size * size, size: size})
	}
	for size := int64(2); size <= 8; size *= 2 {
		candidates = append(candidates, cell{offset: first / 8, size: size}, cell{offset: roundUp(first+f.bits.width, 8)/8 - size, size: size})
	}
	candidates = slices.DeleteFunc(candidates, func(c cell) bool { return !holds(c) })
	if len(candidates) == 0 {
		f.t, f.offset, f.bits = &ctype{kind: opaqueKind, name: "a bit-field that lies in no one word", bytes: 1}, first/8, bitRange{}
		return
	}
	c := candidates[max(slices.IndexFunc(candidates, isAlone), 0)]
	if c.size != f.t.size() || c.offset != f.offset {
		f.t = integer(f.t.name, c.size, f.t.signed).with(f.t.qualifiers).alignedTo(1)
	}
	f.offset, f.bits.shift = c.offset, first-8*c.offset
}

// path returns the indices of the fields that lead to a member, through anonymous ones.
func (r *record) path(name string) []int {
	for i, f := range r.fields {
		if f.name == name {
			return []int{i}
		}
		if f.name == "" {
			if rest := f.t.record.path(name); rest != nil {
				return append([]int{i}, rest...)
			}
		}
	}
	return nil
}

// A cell is a part of an object that is read and written whole.
type cell struct {
	offset, size int64
	signed       bool
}

func (c cell) end() int64 { return c.offset + c.size }

func (c cell) overlaps(d cell) bool { return c.offset < d.end() && d.offset < c.end() }

func (c cell) coincides(d cell) bool { return c.offset == d.offset && c.size == d.size }

func (c cell) width() lang.Width { return widthOf(c.size, c.signed) }

// isOneCell is true of scalars, and of atomic structs.
func (t *ctype) isOneCell() bool { return fitsCell(t.size()) && (!t.isAggregate() || t.isAtomic) }

// cellCount is an upper bound on len(t.cells()) that is quick to find.
func (t *ctype) cellCount() int64 {
	switch t.kind {
	case arrayKind:
		return min(max(t.length, 0)*t.elem.cellCount(), maxTypeSize)
	case recordKind:
		return max(t.record.cellCount, 1)
	}
	return max(t.size()/8, 1)
}

func (t *ctype) overlaps() bool {
	return t.kind == recordKind && t.record.overlaps || t.kind == arrayKind && t.elem.overlaps()
}

// cells lists the type's cells by offset. Where members overlap unevenly, they are equal chunks.
func (t *ctype) cells() (cells []cell) {
	add := func(inner *ctype, offset int64) {
		for _, c := range inner.cells() {
			cells = append(cells, cell{offset + c.offset, c.size, c.signed})
		}
	}
	switch {
	case t.isOneCell():
		return []cell{{0, t.size(), t.signed}}
	case t.kind == wideKind:
		return halves
	case t.kind == arrayKind:
		for i := range t.length {
			add(t.elem, i*t.elem.size())
		}
		return cells
	case t.kind != recordKind:
		return t.chunks()
	}
	for _, f := range t.record.fields {
		add(f.t, f.offset)
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(a.offset, b.offset) })
	cells = slices.CompactFunc(cells, cell.coincides)
	for i := 1; i < len(cells); i++ {
		if cells[i].overlaps(cells[i-1]) {
			return t.chunks()
		}
	}
	return cells
}

func (t *ctype) chunks() (cells []cell) {
	step := min(t.align(), 8)
	for t.size()%step != 0 {
		step /= 2
	}
	for offset := int64(0); offset+step <= t.size(); offset += step {
		cells = append(cells, cell{offset: offset, size: step})
	}
	return cells
}

// pathTo names the cell at an offset as the source would, after the name of the object.
func (t *ctype) pathTo(offset int64) string {
	switch {
	case t.isOneCell():
	case t.kind == arrayKind && t.elem.size() > 0:
		return fmt.Sprintf("[%d]%s", offset/t.elem.size(), t.elem.pathTo(offset%t.elem.size()))
	case t.kind == recordKind:
		for _, f := range t.record.fields {
			if f.offset <= offset && offset < f.offset+f.t.size() {
				return strings.TrimSuffix("."+f.name, ".") + f.t.pathTo(offset-f.offset)
			}
		}
	}
	if offset > 0 {
		return fmt.Sprintf("+%d", offset)
	}
	return ""
}

// shape names the type's cells for traces.
func (t *ctype) shape() *lang.Shape {
	switch {
	case t.kind == arrayKind:
		return &lang.Shape{Size: t.size(), Elem: t.elem.shape()}
	case t.kind != recordKind || t.isOneCell():
		return &lang.Shape{Size: t.size()}
	case t.record.shape != nil:
		return t.record.shape
	}
	shape := &lang.Shape{Name: t.record.name, Size: t.size()}
	for _, f := range t.record.fields {
		inner := f.t.shape()
		switch last := len(shape.Fields) - 1; {
		case f.name == "":
			for _, g := range inner.Fields {
				shape.Fields = append(shape.Fields, lang.Field{Name: g.Name, Offset: f.offset + g.Offset, Shape: g.Shape})
			}
		case f.bits.shift > 0 && last >= 0 && shape.Fields[last].Offset == f.offset:
			shape.Fields[last].Name += "/" + f.name // bit-fields that share a cell
		default:
			shape.Fields = append(shape.Fields, lang.Field{Name: f.name, Offset: f.offset, Shape: inner})
		}
	}
	t.record.shape = shape
	return shape
}

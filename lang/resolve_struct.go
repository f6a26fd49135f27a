package lang

import (
	"cmp"
	"slices"
)

// maxFields bounds the field names of a program, and so the size of any struct.
const maxFields = 1024

// declareStructs lays out a scope's own structs, and the inherited ones that they do not hide.
func (r *resolver) declareStructs(own, inherited []structSyntax) {
	declared := map[string]int{}
	for _, s := range own {
		if other, taken := declared[s.name.text]; taken {
			r.redeclared(s.name, other)
		}
		declared[s.name.text] = s.name.start
		r.checkFields(s)
	}
	all := slices.Clone(own)
	for _, s := range inherited {
		if _, hidden := declared[s.name.text]; !hidden {
			all = append(all, s)
		}
	}

	r.fields, r.structs = r.fieldOffsets(all), map[string]*Shape{}
	cell := &Shape{Size: 1}
	for _, s := range all {
		shape := &Shape{Name: s.name.text}
		for _, field := range s.fields {
			offset := r.fields[field.text]
			shape.Fields = append(shape.Fields, Field{Name: field.text, Offset: offset, Shape: cell})
			shape.Size = max(shape.Size, offset+1)
		}
		slices.SortFunc(shape.Fields, func(a, b Field) int { return cmp.Compare(a.Offset, b.Offset) })
		r.structs[shape.Name] = shape
	}
}

func (r *resolver) checkFields(s structSyntax) {
	if len(s.fields) == 0 {
		r.errorf(s.name.start, "struct %s needs a field", s.name.text)
	}
	declared := map[string]int{}
	for _, field := range s.fields {
		if other, taken := declared[field.text]; taken {
			r.redeclared(field, other)
		}
		declared[field.text] = field.start
	}
}

// fieldOffsets gives each field name one offset, since a register has no type that could tell
// "p.next" which struct it means. A name keeps its declared position if all its structs agree on
// it. Any other takes the first offset that is free in all of them, which may leave gaps.
func (r *resolver) fieldOffsets(structs []structSyntax) map[string]int64 {
	var names []string
	offsets, owners := map[string]int64{}, map[string][]structSyntax{}
	for _, s := range structs {
		for position, field := range s.fields {
			if offset, seen := offsets[field.text]; !seen {
				offsets[field.text] = int64(position)
				if names = append(names, field.text); len(names) > maxFields {
					r.fatalf(field.start, "there are more than the limit of %d field names", maxFields)
				}
			} else if offset != int64(position) {
				offsets[field.text] = None
			}
			owners[field.text] = append(owners[field.text], s)
		}
	}
	for _, name := range names {
		if offsets[name] != None {
			continue
		}
		taken := map[int64]bool{}
		for _, s := range owners[name] {
			for _, field := range s.fields {
				taken[offsets[field.text]] = true
			}
		}
		var free int64
		for taken[free] {
			free++
		}
		offsets[name] = free
	}
	return offsets
}

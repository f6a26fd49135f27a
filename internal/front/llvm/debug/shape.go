package debug

import (
	"regexp"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// underlying looks through typedefs and qualifiers.
func underlying(t *ir.Node) *ir.Node {
	for i := 0; i < longestChain && t.Is("DIDerivedType") && t.Int("size") == 0 && !isPointer(t); i++ {
		t = t.Child("baseType")
	}
	return t
}

func isPointer(t *ir.Node) bool {
	return strings.HasSuffix(t.Text("tag"), "pointer_type") || strings.HasSuffix(t.Text("tag"), "reference_type")
}

// Shape describes a type. It is nil if the type has no size.
func (d *Info) Shape(t *ir.Node) *lang.Shape {
	t = underlying(t)
	shape, isKnown := d.shapes[t]
	if isKnown {
		return shape
	}
	d.shapes[t] = nil // for a type that holds itself
	switch size := t.Int("size") / 8; {
	case isPointer(t):
		shape = &lang.Shape{Size: 8}
	case size <= 0:
	case t.Text("tag") == "DW_TAG_array_type":
		shape = d.array(t, size)
	case t.Text("tag") == "DW_TAG_structure_type", t.Text("tag") == "DW_TAG_class_type", t.Text("tag") == "DW_TAG_union_type":
		shape = d.record(t, size)
	default:
		shape = &lang.Shape{Size: size}
	}
	d.shapes[t] = shape
	return shape
}

func (d *Info) array(t *ir.Node, size int64) *lang.Shape {
	elem := d.Shape(t.Child("baseType"))
	if elem == nil {
		return &lang.Shape{Size: size}
	}
	ranges := t.Child("elements").Items()
	for i := len(ranges) - 1; i > 0; i-- {
		if count := ranges[i].Int("count"); 0 < count && count <= size/elem.Size {
			elem = &lang.Shape{Size: count * elem.Size, Elem: elem}
		}
	}
	return &lang.Shape{Size: size, Elem: elem}
}

// wrapper matches the library's types that only hold a value. Users think of them as that value.
var wrapper = regexp.MustCompile(`^(_|[aA]tomic|array<|Unsafe|Cell<|ManuallyDrop<|MaybeUninit<|MaybeDangling<|NonNull<|Unique<|CachePadded<)`)

func (d *Info) record(t *ir.Node, size int64) *lang.Shape {
	name := t.Text("name")
	shape := &lang.Shape{Size: size}
	shape.Name, _, _ = strings.Cut(source.Printable(name), "<")
	for _, member := range t.Child("elements").Items() {
		tag, offset := member.Text("tag"), member.Int("offset")/8
		if tag != "DW_TAG_member" && tag != "DW_TAG_inheritance" || member.Text("flags") == "DIFlagStaticMember" {
			continue
		}
		inner := d.Shape(member.Child("baseType"))
		last := len(shape.Fields) - 1
		overlaps := slices.ContainsFunc(shape.Fields[max(last, 0):], func(f lang.Field) bool { return f.Offset == offset })
		switch {
		case inner == nil, overlaps, offset < 0, offset+inner.Size > size:
		case member.Text("name") != "":
			shape.Fields = append(shape.Fields, lang.Field{Name: fieldName(member), Offset: offset, Shape: inner})
		case len(inner.Fields) == 0 && inner.Size == size && wrapper.MatchString(name):
			return inner
		default:
			for _, f := range inner.Fields {
				shape.Fields = append(shape.Fields, lang.Field{Name: f.Name, Offset: offset + f.Offset, Shape: f.Shape})
			}
		}
	}
	if len(shape.Fields) == 1 && shape.Fields[0].Shape.Size == size && wrapper.MatchString(name) {
		return shape.Fields[0].Shape
	}
	slices.SortStableFunc(shape.Fields, func(a, b lang.Field) int { return int(a.Offset - b.Offset) })
	return shape
}

var tupleField = regexp.MustCompile(`^__(\d+)$`)

func fieldName(member *ir.Node) string {
	return tupleField.ReplaceAllString(source.Printable(member.Text("name")), "$1")
}

// Allocated guesses what an allocation is for: the first type, other than bytes, to which one of the
// functions around it returns a pointer. Frames go from the innermost outwards.
func (d *Info) Allocated(frames []*ir.Node) *lang.Shape {
	for _, location := range frames {
		types := Function(location).Child("type").Child("types").Items()
		if len(types) == 0 || !isPointer(underlying(types[0])) {
			continue
		}
		if shape := d.Shape(underlying(types[0]).Child("baseType")); shape != nil && shape.Size > 1 {
			return shape
		}
	}
	return nil
}

// CellAt returns the size of the cell that starts at an offset in a shape, or 0 if none does.
func CellAt(shape *lang.Shape, offset int64) int64 {
	if shape.Elem != nil {
		return CellAt(shape.Elem, offset%shape.Elem.Size)
	}
	for _, f := range shape.Fields {
		if f.Offset <= offset && offset < f.Offset+f.Shape.Size {
			return CellAt(f.Shape, offset-f.Offset)
		}
	}
	if len(shape.Fields) == 0 && offset == 0 {
		return shape.Size
	}
	return 0
}

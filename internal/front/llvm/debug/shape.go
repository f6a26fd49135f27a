package debug

import (
	"cmp"
	"slices"
	"strings"

	"fender/internal/base/lazy"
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

var (
	// wrapper matches the library's types that only hold a value. Users think of them as that value.
	wrapper = lazy.Regexp(`^(_|[aA]tomic|array<|Unsafe|Cell<|ManuallyDrop<|MaybeUninit<|MaybeDangling<|NonNull<|Unique<|CachePadded<)`)
	// holder matches those that keep a value beside cells of their own, and go by the value's name.
	holder = lazy.Regexp(`^(_|tuple<|ArcInner<|RcInner<|\{closure)`)
	// storage matches bytes that have room for the type's first parameter.
	storage    = lazy.Regexp(`^__aligned_(mem)?buf`)
	tupleField = lazy.Regexp(`^__(\d+)$`)
)

const anonymous = "object"

func (d *Info) record(t *ir.Node, size int64) *lang.Shape {
	name := t.Text("name")
	if params := t.Child("templateParams").Items(); storage().MatchString(name) && len(params) > 0 {
		return d.Shape(params[0].Child("type"))
	}
	shape, isHolder := &lang.Shape{Size: size}, holder().MatchString(name)
	switch {
	case name == "" && t.Text("tag") == "DW_TAG_class_type", strings.HasPrefix(name, "{closure"):
		shape.Name = "closure"
	case !isHolder:
		shape.Name, _, _ = strings.Cut(source.Printable(name), "<")
	}
	for _, member := range t.Child("elements").Items() {
		tag, offset := member.Text("tag"), member.Int("offset")/8
		if tag != "DW_TAG_member" && tag != "DW_TAG_inheritance" || member.Text("flags") == "DIFlagStaticMember" {
			continue
		}
		inner, own := d.Shape(member.Child("baseType")), member.Text("name")
		overlaps := slices.ContainsFunc(shape.Fields, func(f lang.Field) bool { return f.Offset == offset })
		isHidden := own == "" || strings.HasPrefix(own, "_M_") || isHolder && own == "data"
		switch {
		case inner == nil, overlaps, offset < 0, offset+inner.Size > size:
		case isHidden && inner.Size == size && wrapper().MatchString(name):
			return inner
		case own == "" || isHidden && len(inner.Fields) > 0:
			for _, f := range inner.Fields {
				shape.Fields = append(shape.Fields, lang.Field{Name: f.Name, Offset: offset + f.Offset, Shape: f.Shape})
			}
			if isHolder && inner.Name != anonymous {
				shape.Name = inner.Name
			}
		default:
			own = tupleField().ReplaceAllString(strings.TrimPrefix(strings.TrimPrefix(own, "_M_"), "_ref__"), "$1")
			shape.Fields = append(shape.Fields, lang.Field{Name: source.Printable(own), Offset: offset, Shape: inner})
		}
	}
	if len(shape.Fields) == 1 && shape.Fields[0].Shape.Size == size && wrapper().MatchString(name) {
		return shape.Fields[0].Shape
	}
	shape.Name = cmp.Or(shape.Name, anonymous)
	slices.SortStableFunc(shape.Fields, func(a, b lang.Field) int { return cmp.Compare(a.Offset, b.Offset) })
	return shape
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

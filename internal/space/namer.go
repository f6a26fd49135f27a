package space

import (
	"cmp"
	"fmt"
	"strconv"

	"fender/lang"
	"fender/rlx"
)

// A Namer spells addresses and values in the program's own words.
type Namer struct {
	machine *rlx.Machine
	objects map[rlx.Object]allocation
	counts  map[string]int
}

type allocation struct {
	name    string
	shape   *lang.Shape
	isLocal bool // its shape is that of the whole, and not of an element
}

// NewNamer returns a namer that knows the program's variables.
func NewNamer(machine *rlx.Machine) *Namer {
	return &Namer{machine: machine, objects: map[rlx.Object]allocation{}, counts: map[string]int{}}
}

// Allocated names a new object after its variable or its struct, and numbers it in the order of arrival.
func (n *Namer) Allocated(object rlx.Object, in *lang.Instr) {
	if _, known := n.objects[object]; known {
		return
	}
	kind := "array"
	if in.Shape != nil && in.Shape.Name != "" {
		kind = in.Shape.Name
	}
	series := "" // the heap has one series of numbers, and each local its own
	if in.Automatic {
		kind = cmp.Or(in.Text, "local")
		series = kind
	}
	n.counts[series]++
	if !in.Automatic || n.counts[series] > 1 {
		kind = fmt.Sprintf("%s#%d", kind, n.counts[series])
	}
	n.objects[object] = allocation{kind, in.Shape, in.Automatic}
}

// Cell names the cell at an address: "flag[1]", "Node#2.next".
func (n *Namer) Cell(addr int64) string { return n.name(addr, false) }

// Value spells a number, or the address that it is: "&Node#2".
func (n *Namer) Value(value int64) string {
	if proc, ok := n.machine.ProcAt(value); ok {
		return n.machine.Program.Procs[proc].Name
	}
	// A large number can look like an address. Those of variables seldom have a large offset, and
	// those on the heap are known.
	if object, _, ok := n.machine.Locate(value); ok && (object.Var != lang.None || n.objects[object].name != "") {
		return "&" + n.name(value, true)
	}
	// A pointer with a mark shifted into it. The top bit of a heap address fixes the shift.
	for shift := 1; value>>shift > 0; shift++ {
		if object, _, ok := n.machine.Locate(value >> shift); ok && n.objects[object].name != "" {
			return fmt.Sprintf("&%s<<%d|%d", n.name(value>>shift, true), shift, value&(1<<shift-1))
		}
	}
	return strconv.FormatInt(value, 10)
}

// name spells an address. If outermost is set, it stops at the largest part that starts there.
func (n *Namer) name(addr int64, outermost bool) string {
	object, offset, ok := n.machine.Locate(addr)
	if !ok {
		return fmt.Sprintf("*%d", addr)
	}
	if object.Var != lang.None {
		v := &n.machine.Program.Vars[object.Var]
		return v.Name + path(v.Shape, offset, outermost)
	}
	a, known := n.objects[object]
	switch {
	case !known:
		return "a cell on the heap"
	case a.isLocal && a.shape != nil && offset < a.shape.Size:
	case a.shape == nil:
		a.shape = &lang.Shape{Elem: &lang.Shape{Size: 1}}
	case a.shape.Elem == nil && (a.shape.Fields == nil || offset >= a.shape.Size):
		a.shape = &lang.Shape{Elem: a.shape}
	}
	return a.name + path(a.shape, offset, outermost)
}

func path(shape *lang.Shape, offset int64, outermost bool) string {
	if shape != nil && (offset != 0 || !outermost) {
		if shape.Elem != nil {
			size := max(shape.Elem.Size, 1)
			return fmt.Sprintf("[%d]", offset/size) + path(shape.Elem, offset%size, outermost)
		}
		for _, field := range shape.Fields {
			if field.Offset == offset || field.Shape != nil && field.Offset < offset && offset < field.Offset+field.Shape.Size {
				return "." + field.Name + path(field.Shape, offset-field.Offset, outermost)
			}
		}
	}
	if offset != 0 {
		return fmt.Sprintf("+%d", offset)
	}
	return ""
}

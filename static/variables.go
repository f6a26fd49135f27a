package static

import (
	"cmp"
	"fmt"
	"path/filepath"

	"fender/implement"
	"fender/internal/base/lazy"
	"fender/lang"
)

// Variable names the shared variable that makes a repair needed: that of the access which may
// overtake, unless that only takes or gives up a lock.
func (r *Result) Variable(repair implement.Repair) string {
	g, d := r.paths.eventGraph, r.delays[repair.Clause]
	e := g.events[d.then]
	if g.classes[e.class].role != either {
		e = g.events[d.first]
	}
	cells := g.classes[e.class].cells
	switch first := g.list[cells[0]]; {
	case first.object < 0:
		return "the order in time"
	case len(cells) == 1:
		return g.nameOf(first)
	}
	// The pointer may lead into several objects, so the source says more than their names would.
	in := g.instr(e.node)
	if in.Access != lang.None {
		if member := lastMember().FindStringSubmatch(g.program.Accesses[in.Access].Text); member != nil {
			return "the member " + member[1] + ", through a pointer"
		}
	}
	return "what a pointer reaches in " + g.frameOf[e.node].proc.Name
}

var lastMember = lazy.Regexp(`^[^=]*(?:->|\.)(\w+)(?:\[[^=]*\])?\)*(?:\+\+|--|\s*\S?=.*)?$`)

// nameOf names the object of a cell, and its member if that is known.
func (g *eventGraph) nameOf(c cell) string {
	switch o := &g.objects[c.object]; {
	case o.variable != nil:
		return o.variable.Name + memberOf(o.variable.Shape, c.offset)
	case o.maker != 0:
		in := g.instr(o.maker)
		name := in.Text
		if in.Shape != nil {
			name = cmp.Or(name, in.Shape.Name)
		}
		if name != "" {
			name += memberOf(in.Shape, c.offset)
		}
		if in.Pos.File == nil {
			return cmp.Or(name, "the heap")
		}
		return fmt.Sprintf("%s allocated at %s:%d", cmp.Or(name, "memory"), filepath.Base(in.Pos.File.Name), in.Pos.Line())
	}
	return "a function's address"
}

// memberOf names the outermost member at some offsets, in a struct or in each element of an array.
func memberOf(shape *lang.Shape, at progression) string {
	for shape != nil && shape.Elem != nil {
		shape = shape.Elem
	}
	if shape == nil || shape.Size == 0 || at.wild() || at.step%shape.Size != 0 {
		return ""
	}
	offset := stepping(at.first, shape.Size).first
	for _, f := range shape.Fields {
		if f.Offset <= offset && offset < f.Offset+f.Shape.Size {
			return "." + f.Name
		}
	}
	return ""
}

package static

import (
	"slices"

	"fender/lang"
)

// An object is a variable, a procedure, or all that one Alloc of one frame makes.
type object struct {
	variable *lang.Var
	maker    node // the Alloc, or 0
	// fields are the pointers that are stored in it. A number in memory may be any number.
	fields []field
	views  []*view
	// escapes is set if more than one thread may reach the object.
	escapes bool
	// isSingle is set if it stands for only one object of a run.
	isSingle bool
}

type field struct {
	offset progression
	holds  pointers
}

// A view is what a load through one pointer may find. Stores keep it up to date.
type view struct {
	field
	loads []*loadResult
}

// A loadResult sums up the views of a set of pointers. It is worked out when it is asked for.
type loadResult struct {
	views   []*view
	found   pointers
	fresh   bool
	readers []*frame
}

// memory is what the points-to analysis remembers of loads and stores, so as not to repeat them.
type memory struct {
	viewOf map[pointer]*view
	loads  map[pointers]*loadResult
	stored map[[2]pointers]bool // address and value
}

func newMemory() memory {
	return memory{map[pointer]*view{}, map[pointers]*loadResult{}, map[[2]pointers]bool{}}
}

func mayCoincide(a, b progression) bool { return span{a, 1}.overlaps(span{b, 1}) }

func (p *pointsTo) load(f *frame, address pointers) value {
	result := p.loads[address]
	if result == nil {
		result = &loadResult{}
		for _, from := range p.members[address] {
			v := p.view(from)
			result.views, v.loads = append(result.views, v), append(v.loads, result)
		}
		p.loads[address] = result
	}
	if !result.fresh {
		for _, v := range result.views {
			result.found = p.join(result.found, v.holds)
		}
		result.fresh = true
	}
	if n := len(result.readers); n == 0 || result.readers[n-1] != f {
		result.readers = append(result.readers, f)
	}
	return unknown(result.found)
}

// spoil has the readers of a view run again. Those that still read it will say so then.
func (p *pointsTo) spoil(v *view) {
	for _, result := range v.loads {
		for _, reader := range result.readers {
			p.revisit(reader)
		}
		result.fresh, result.readers = false, result.readers[:0]
	}
}

func (p *pointsTo) view(from pointer) *view {
	v := p.viewOf[from]
	if v == nil {
		v = &view{field: field{offset: from.offset}}
		o := &p.objects[from.object]
		for _, field := range o.fields {
			if mayCoincide(field.offset, from.offset) {
				v.holds = p.join(v.holds, field.holds)
			}
		}
		p.viewOf[from], o.views = v, append(o.views, v)
	}
	return v
}

func (p *pointsTo) store(address, stored pointers) {
	if stored == 0 || p.stored[[2]pointers{address, stored}] {
		return
	}
	p.stored[[2]pointers{address, stored}] = true
	for _, to := range p.members[address] {
		o := &p.objects[to.object]
		i := slices.IndexFunc(o.fields, func(f field) bool { return f.offset == to.offset })
		if i < 0 {
			i, o.fields = len(o.fields), append(o.fields, field{offset: to.offset})
		}
		if !p.grow(&o.fields[i], stored) {
			continue
		}
		for _, v := range o.views {
			if mayCoincide(v.offset, to.offset) && p.grow(&v.field, stored) {
				p.spoil(v)
			}
		}
	}
}

func (p *pointsTo) grow(f *field, more pointers) (grew bool) {
	before := f.holds
	f.holds = p.join(before, more)
	return f.holds != before
}

// findEscapes marks what can be reached from a global, or from the argument of a new thread.
func (p *pointsTo) findEscapes() {
	var reached []pointer
	for i, variable := range p.program.Vars {
		if !variable.PerThread {
			reached = append(reached, pointer{object: int32(i)})
		}
	}
	for _, f := range p.frames {
		if len(f.spawners) > 0 {
			for _, param := range p.states[f.index].regs[:f.proc.Params] {
				reached = append(reached, p.members[param.to]...)
			}
		}
	}
	for len(reached) > 0 {
		o := &p.objects[reached[len(reached)-1].object]
		reached = reached[:len(reached)-1]
		if !o.escapes {
			o.escapes = true
			for _, field := range o.fields {
				reached = append(reached, p.members[field.holds]...)
			}
		}
	}
}

package litmus

import (
	"cmp"
	"math/bits"

	"fender/lang"
)

// A test need not declare its locations, and reaches them through registers. So the size of each is
// found from the code, by following where every register and location may point.

// A locationSet has a bit for each location.
type locationSet uint64

func (p *parser) eachLocation(set locationSet, visit func(*location)) {
	for ; set != 0; set &= set - 1 {
		visit(p.locations[bits.TrailingZeros64(uint64(set))])
	}
}

// pointsTo returns the locations that a value may point into, given the same of each register.
func pointsTo(e *lang.Expr, regs []locationSet) locationSet {
	if e == nil {
		return 0
	}
	switch e.Op {
	case lang.VarAddr:
		return 1 << e.Value
	case lang.Register:
		return regs[lang.Reg(e.Value).Index()]
	case lang.Pick:
		return pointsTo(e.B, regs) | pointsTo(e.C, regs)
	case lang.Eq, lang.Ne, lang.Lt, lang.Le, lang.Gt, lang.Ge, lang.ULt, lang.ULe:
		return 0
	case lang.Xor, lang.Sub:
		if sameExpr(e.A, e.B) { // the usual way to make a dependency
			return 0
		}
	}
	return pointsTo(e.A, regs) | pointsTo(e.B, regs)
}

func sameExpr(a, b *lang.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Op == b.Op && a.Value == b.Value && sameExpr(a.A, b.A) && sameExpr(a.B, b.B) && sameExpr(a.C, b.C)
}

func (p *parser) findSizes() {
	for _, loc := range p.locations {
		for _, value := range p.program.Vars[loc.index].Init {
			loc.points |= pointsTo(value, nil)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, t := range p.threads {
			changed = t.followPointers() || changed
		}
	}
	for _, loc := range p.locations {
		p.shape(loc)
	}
}

// followPointers goes through the thread's code. It reports whether it learnt something that an
// earlier instruction, or another thread, may need.
func (t *thread) followPointers() (changed bool) {
	width := len(t.proc.Regs)
	regs, runsOn := make([]locationSet, width), true
	if t.arriving == nil {
		t.arriving, t.points = map[int][]locationSet{}, make([]locationSet, width)
	}
	for pc := range t.proc.Code {
		if !runsOn {
			clear(regs)
		}
		merge(regs, t.arriving[pc])
		in := &t.proc.Code[pc]
		runsOn = in.Op != lang.Jump && in.Op != lang.Return
		var result locationSet
		switch {
		case in.Op == lang.Assign:
			result = pointsTo(in.A, regs)
		case in.Op == lang.Return:
			merge(t.points, regs)
		case in.Op == lang.Jump, in.Op == lang.Branch:
			if t.arriving[in.Index] == nil {
				t.arriving[in.Index] = make([]locationSet, width)
			}
			changed = merge(t.arriving[in.Index], regs) && in.Index <= pc || changed
		case in.Op.IsAccess():
			written := pointsTo(in.A, regs) | pointsTo(in.B, regs)
			t.eachLocation(pointsTo(in.Place.Base, regs), func(loc *location) {
				t.noteSize(loc, in)
				changed = changed || written&^loc.points != 0
				if loc.points |= written; in.Op != lang.Store {
					result |= loc.points
				}
			})
		}
		if in.Dst != 0 {
			regs[in.Dst.Index()] = result
		}
	}
	return changed
}

func merge(into, from []locationSet) (changed bool) {
	for i, set := range from {
		changed = changed || set&^into[i] != 0
		into[i] |= set
	}
	return changed
}

func (p *parser) noteSize(loc *location, in *lang.Instr) {
	size, usual := uint8(8*in.Place.Size), loc.accessed
	if loc.elements > 0 {
		usual = loc.declared.Bits
	}
	if usual != 0 && usual != size {
		panic(in.Pos.Errorf("mixed-size accesses are not supported: this one has %d bits, and may touch %s, which has %d",
			size, loc.name, usual))
	}
	if offset := in.Place.Offset; loc.elements == 0 && size < loc.declared.Bits &&
		offset != nil && offset.Op == lang.Constant && offset.Value != 0 {
		panic(in.Pos.Errorf("mixed-size accesses are not supported: this one touches a part of %s", loc.name))
	}
	loc.accessed = size
}

func (p *parser) shape(loc *location) {
	v := &p.program.Vars[loc.index]
	size := cmp.Or(loc.accessed, loc.declared.Bits, 64)
	v.Shape = &lang.Shape{Size: int64(size / 8)}
	if loc.elements > 0 {
		v.Shape = &lang.Shape{Size: loc.elements * v.Shape.Size, Elem: v.Shape}
	}
	if initial := v.Init[0]; initial != nil && initial.Op == lang.Constant && size < loc.declared.Bits &&
		(lang.Width{Bits: size}).Cut(initial.Value) != initial.Value {
		panic(v.Pos.Errorf("mixed-size accesses are not supported: the value of %s does not fit in its accesses of %d bits", v.Name, size))
	}
}

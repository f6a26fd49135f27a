package ssa

import (
	"slices"

	"fender/lang"
)

// A local can live in registers if its address is used only for plain loads and stores, at constant
// offsets within it. It is cut into slots wherever such an access starts or ends, and each slot gets
// its phis as in Braun and others, "Simple and Efficient Construction of SSA Form" (CC 2013).

type candidate struct {
	escapes bool
	cuts    []int64
	first   int // the number of its first slot
	// isChecked gives each slot a second one, which says whether it has been set.
	isChecked bool
}

type slotIn struct {
	block *Block
	slot  int
}

type promoter struct {
	locals  map[*Value]*candidate
	atEnd   map[slotIn]*Value // as far as the block has been read
	atStart map[slotIn]*Value
	pending []slotIn // those of atStart that have no definition yet
}

// promote moves locals into registers, and reports whether there were any.
func (f *Func) promote() bool {
	p := &promoter{locals: f.findCandidates(), atEnd: map[slotIn]*Value{}, atStart: map[slotIn]*Value{}}
	if len(p.locals) == 0 {
		return false
	}
	for _, b := range f.Blocks {
		p.rewrite(b)
	}
	for len(p.pending) > 0 {
		next := p.pending[len(p.pending)-1]
		p.pending = p.pending[:len(p.pending)-1]
		p.define(next)
	}
	return true
}

func (f *Func) findCandidates() map[*Value]*candidate {
	locals := map[*Value]*candidate{}
	var order []*Value
	f.eachValue(func(v *Value) {
		if v.Op == Local && v.Args[0].Op == Const {
			locals[v] = &candidate{}
			order = append(order, v)
		}
	})
	f.eachValue(func(user *Value) {
		for i, arg := range user.Args {
			if object, offset := objectOf(arg); locals[object] != nil {
				locals[object].noteUse(user, i, offset, object)
			}
		}
	})
	for _, b := range f.Blocks {
		for _, v := range b.exits() {
			if object, _ := objectOf(v); locals[object] != nil {
				locals[object].escapes = true
			}
		}
	}
	f.keepDangling(locals)
	slots := 0
	for _, v := range order {
		c := locals[v]
		if c.escapes {
			delete(locals, v)
			continue
		}
		slices.Sort(c.cuts)
		c.cuts, c.first = slices.Compact(c.cuts), slots
		slots += 2 * len(c.cuts)
	}
	return locals
}

func (c *candidate) noteUse(user *Value, operand int, offset int64, local *Value) {
	switch {
	case operand != 0:
		c.escapes = true
	case user.Op == Release:
	case user.Op == Offset:
		c.escapes = c.escapes || user.Args[0] != local || user.Args[1].Op != Const
	case (user.Op == Load || user.Op == Store) && !user.Instr.Mode.IsAtomic() && user.Instr.Mode != lang.Native:
		place := user.Instr.Place
		isSound := 0 <= offset && offset <= local.Args[0].Int-place.Size && offset%max(place.Align, 1) == 0
		c.escapes = c.escapes || !isSound // the machine is to find the fault
		c.cuts = append(c.cuts, offset, offset+place.Size)
		c.isChecked = c.isChecked || user.Op == Load && !user.Instr.Copies
	default:
		c.escapes = true
	}
}

func (p *promoter) rewrite(b *Block) {
	values := make([]*Value, 0, len(b.Values))
	for _, v := range b.Values {
		var c *candidate
		var offset int64
		if v.Op == Load || v.Op == Store {
			var object *Value
			object, offset = objectOf(v.Args[0])
			c = p.locals[object]
		}
		builder := &Builder{Values: &values, Origin: v.Origin}
		switch {
		case p.locals[v] != nil:
			zero := Number(0)
			for slot := range 2 * len(p.locals[v].cuts) {
				p.atEnd[slotIn{b, p.locals[v].first + slot}] = zero
			}
			values = append(values, v) // its offsets still name it, until they are found to be unused
		case c == nil:
			values = append(values, v)
		case v.Op == Load:
			v.become(p.load(builder, b, c, offset, v.Instr))
		default:
			p.store(builder, b, c, offset, v)
		}
	}
	b.Values = values
}

// eachSlot visits the slots of an access, with their distance from its start and their size in bits.
func (c *candidate) eachSlot(offset, size int64, visit func(slot int, shift, bits int64)) {
	for i, _ := slices.BinarySearch(c.cuts, offset); c.cuts[i] < offset+size; i++ {
		visit(c.first+2*i, 8*(c.cuts[i]-offset), 8*(c.cuts[i+1]-c.cuts[i]))
	}
}

// A slot may hold anything in the bits above its size.
func (p *promoter) store(builder *Builder, b *Block, c *candidate, offset int64, store *Value) {
	c.eachSlot(offset, store.Instr.Place.Size, func(slot int, shift, _ int64) {
		p.atEnd[slotIn{b, slot}] = builder.With(lang.UShr, store.Args[1], shift)
		if c.isChecked {
			p.atEnd[slotIn{b, slot + 1}] = Number(1)
		}
	})
}

func (p *promoter) load(builder *Builder, b *Block, c *candidate, offset int64, in *lang.Instr) *Value {
	whole := Number(0)
	c.eachSlot(offset, in.Place.Size, func(slot int, shift, bits int64) {
		if !in.Copies {
			builder.Do(RequireSet, nil, p.read(slotIn{b, slot + 1}))
		}
		part := p.read(slotIn{b, slot})
		if shift+bits < 8*in.Place.Size {
			part = builder.With(lang.ZeroExtend, part, bits)
		}
		whole = builder.Binary(lang.Or, builder.With(lang.Shl, part, shift), whole)
	})
	return builder.Cut(whole, in.Width)
}

// read returns what a slot holds now. What it holds at the start of a block is filled in later.
func (p *promoter) read(at slotIn) *Value {
	if v := p.atEnd[at]; v != nil {
		return v
	}
	if p.atStart[at] == nil {
		p.atStart[at] = &Value{Op: Phi}
		p.pending = append(p.pending, at)
	}
	return p.atStart[at]
}

func (p *promoter) define(at slotIn) {
	phi, preds := p.atStart[at], at.block.Preds
	for _, pred := range preds {
		phi.Args = append(phi.Args, p.read(slotIn{pred, at.slot}))
	}
	switch len(preds) {
	case 0:
		phi.become(Number(0))
	case 1:
		phi.become(phi.Args[0])
	default:
		at.block.Phis = append(at.block.Phis, phi)
	}
}

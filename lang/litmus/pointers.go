package litmus

import (
	"math/bits"

	"fender/lang"
)

// A test need not declare its locations, and reaches them through registers. So how each is accessed
// is found from the code, by following what every register and location may hold.

// contents describe the values that something may hold. The zero contents are the number 0.
type contents struct {
	points  uint64 // has a bit for each location that it may point into
	nonzero bool   // it may be a number other than 0, or a pointer that is not to the start of its location
}

func (c contents) or(other contents) contents {
	return contents{c.points | other.points, c.nonzero || other.nonzero}
}

// add widens the contents, and reports whether they grew.
func (c *contents) add(other contents) bool {
	before := *c
	*c = c.or(other)
	return *c != before
}

func (p *parser) eachLocation(points uint64, visit func(*location)) {
	for ; points != 0; points &= points - 1 {
		visit(p.locations[bits.TrailingZeros64(points)])
	}
}

// contentsOf describes a value, given the same of each register.
func contentsOf(e *lang.Expr, regs []contents) contents {
	if e == nil {
		return contents{}
	}
	switch e.Op {
	case lang.Constant:
		return contents{nonzero: e.Value != 0}
	case lang.VarAddr:
		return contents{points: 1 << e.Value}
	case lang.Register:
		return regs[lang.Reg(e.Value).Index()]
	case lang.Pick, lang.Select:
		return contentsOf(e.B, regs).or(contentsOf(e.C, regs))
	case lang.SignExtend, lang.ZeroExtend:
		return contentsOf(e.A, regs)
	case lang.Eq, lang.Ne, lang.Lt, lang.Le, lang.Gt, lang.Ge, lang.ULt, lang.ULe:
		return contents{nonzero: true}
	}
	a, b := contentsOf(e.A, regs), contentsOf(e.B, regs)
	switch {
	case (e.Op == lang.Xor || e.Op == lang.Sub) && sameExpr(e.A, e.B): // the usual way to make a dependency
		return contents{}
	case (e.Op == lang.And || e.Op == lang.Mul) && (a == contents{} || b == contents{}), e.Op == lang.Shl && a == contents{}:
		return contents{}
	case e.Op == lang.Add || e.Op == lang.Or || e.Op == lang.Xor:
		return a.or(b)
	}
	return contents{a.points | b.points, true}
}

func sameExpr(a, b *lang.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Op == b.Op && a.Value == b.Value && sameExpr(a.A, b.A) && sameExpr(a.B, b.B) && sameExpr(a.C, b.C)
}

// followPointers returns what the address of each access may be.
func (p *parser) followPointers() (addresses []contents) {
	for _, loc := range p.locations {
		for _, value := range p.program.Vars[loc.index].Init {
			loc.holds.add(contentsOf(value, nil))
		}
	}
	addresses = make([]contents, len(p.program.Accesses))
	for changed := true; changed; {
		changed = false
		for _, t := range p.threads {
			changed = t.follow(addresses) || changed
		}
	}
	return addresses
}

// follow goes through the thread's code. It reports whether it learnt something that an earlier
// instruction, or another thread, may need.
func (t *thread) follow(addresses []contents) (changed bool) {
	width := len(t.Proc.Regs)
	regs, runsOn := make([]contents, width), true
	if t.arriving == nil {
		t.arriving, t.ending = map[int][]contents{}, make([]contents, width)
	}
	for pc := range t.Proc.Code {
		if !runsOn {
			clear(regs)
		}
		merge(regs, t.arriving[pc])
		in := &t.Proc.Code[pc]
		runsOn = in.Op != lang.Jump && in.Op != lang.Return
		result := contents{nonzero: in.Op == lang.Choose}
		switch {
		case in.Op == lang.Assign:
			result = contentsOf(in.A, regs)
		case in.Op == lang.Return:
			merge(t.ending, regs)
		case in.Op == lang.Jump, in.Op == lang.Branch:
			if t.arriving[in.Index] == nil {
				t.arriving[in.Index] = make([]contents, width)
			}
			grew := merge(t.arriving[in.Index], regs)
			changed = changed || grew && in.Index <= pc
		case in.Op.IsAccess():
			address, written := contentsOf(in.Place.Base, regs).or(contentsOf(in.Place.Offset, regs)), writtenBy(in, regs)
			addresses[in.Access].add(address)
			t.eachLocation(address.points, func(loc *location) {
				loc.sizes |= uint8(in.Place.Size)
				loc.displaced = loc.displaced || address.nonzero
				changed = loc.holds.add(written) || changed
				if in.Op != lang.Store {
					result.add(loc.holds)
				}
			})
		}
		if in.Dst != 0 {
			regs[in.Dst.Index()] = result
		}
		if in.High != nil && in.High.Dst != 0 {
			regs[in.High.Dst.Index()] = result
		}
	}
	return changed
}

func writtenBy(in *lang.Instr, regs []contents) contents {
	written := contentsOf(in.A, regs).or(contentsOf(in.B, regs))
	if in.High != nil {
		written = written.or(contentsOf(in.High.A, regs)).or(contentsOf(in.High.B, regs))
	}
	written.nonzero = written.nonzero || in.Op == lang.Fetch && in.Combine != lang.Second
	return written
}

func merge(into, from []contents) (grew bool) {
	for i, c := range from {
		grew = into[i].add(c) || grew
	}
	return grew
}

package litmus

import (
	"cmp"
	"math/bits"
	"slices"

	"fender/internal/front/isa"
	"fender/lang"
)

// A location is bytes. If all its accesses have one size, it is cut into cells of that size, which
// every engine can search. Otherwise each element is a cell that the accesses overlap.

func (p *parser) layOut() {
	addresses := p.followPointers()
	for _, loc := range p.locations {
		p.shape(loc)
	}
	for _, t := range p.threads {
		t.guardAccesses(addresses)
	}
}

func (loc *location) isMixed() bool {
	return bits.OnesCount8(loc.sizes) > 1 || int64(loc.sizes) > min(loc.elementSize(), 8)
}

// elementSize is in bytes. A location of no type is an int, and grows to hold its widest access.
func (loc *location) elementSize() int64 {
	declared := int64(cmp.Or(loc.declared.Bits, 32) / 8)
	switch {
	case loc.elements > 0:
		return declared
	case loc.sizes == 0 && loc.declared.Bits == 0:
		return 8
	}
	return max(declared, 1<<bits.Len8(loc.sizes)/2)
}

func (loc *location) size() int64 { return max(loc.elements, 1) * loc.elementSize() }

func (p *parser) shape(loc *location) {
	v := &p.program.Vars[loc.index]
	v.Shape = &lang.Shape{Size: loc.elementSize()}
	if loc.elements > 0 {
		v.Shape = &lang.Shape{Size: loc.size(), Elem: v.Shape}
	}
	loc.cellSize = min(loc.elementSize(), 8)
	switch {
	case loc.isMixed() && p.set == isa.Power:
		panic(v.Pos.Errorf("accesses of different sizes to %s are not supported for PPC", v.Name))
	case loc.isMixed():
		given := v.Init
		v.Init, v.InitSizes = map[int64]*lang.Expr{}, map[int64]int64{}
		for offset := int64(0); offset < loc.size(); offset += loc.cellSize {
			v.Init[offset], v.InitSizes[offset] = cmp.Or(given[offset], lang.Const(0)), loc.cellSize
		}
	case loc.sizes != 0 && int64(loc.sizes) < loc.cellSize:
		loc.cellSize = int64(loc.sizes)
		loc.splitInitialValues(v)
	}
}

func (loc *location) splitInitialValues(v *lang.Var) {
	given, cell := v.Init, lang.Width{Bits: uint8(8 * loc.cellSize)}
	v.Init = map[int64]*lang.Expr{}
	for start, value := range given {
		if value.Op != lang.Constant {
			if loc.cellSize < 4 {
				panic(v.Pos.Errorf("%s holds an address, and reading a part of one is not supported", v.Name))
			}
			v.Init[start] = value
			continue
		}
		for offset := int64(0); offset < loc.elementSize(); offset += loc.cellSize {
			if part := cell.Cut(value.Value >> (8 * offset)); part != 0 {
				v.Init[start+offset], loc.displaced = lang.Const(part), loc.displaced || offset > 0
			}
		}
	}
}

// finalValue reads an element from its cells, up to 64 bits of it. Those that are always 0 are left out.
func (loc *location) finalValue(element int64) *lang.Expr {
	cellSize := cmp.Or(loc.cellSize, min(loc.elementSize(), 8))
	cell := func(offset int64) *lang.Expr {
		e := &lang.Expr{Op: lang.Memory, A: lang.AddrOf(loc.index), Value: cellSize}
		if at := element*loc.elementSize() + offset; at != 0 || loc.elements > 0 {
			e.B = lang.Const(at)
		}
		return isa.Cut(e, lang.Width{Bits: uint8(8 * cellSize)})
	}
	value := cell(0)
	for offset := cellSize; loc.displaced && offset < min(loc.elementSize(), 8); offset += cellSize {
		value = lang.Binary(lang.Or, value, lang.Binary(lang.Shl, cell(offset), lang.Const(8*offset)))
	}
	return value
}

// guardAccesses refuses a run in which an access is not aligned, or leaves its location. A processor
// would split the first, and the test does not say what the second touches.
func (t *thread) guardAccesses(addresses []contents) {
	needsGuard := func(in lang.Instr) bool {
		return in.Op.IsAccess() && addresses[in.Access].nonzero && addresses[in.Access].points != 0
	}
	if !slices.ContainsFunc(t.Proc.Code, needsGuard) {
		return
	}
	t.Proc.Expand(func(in lang.Instr) []lang.Instr {
		if !needsGuard(in) {
			return []lang.Instr{in}
		}
		address := lang.Binary(lang.Add, in.Place.Base, cmp.Or(in.Place.Offset, lang.Const(0)))
		// An address near 0 comes from a null pointer, which is a fault of the test's program.
		fits := lang.Binary(lang.ULt, address, lang.Const(nullPage))
		t.eachLocation(addresses[in.Access].points, func(loc *location) {
			offset := lang.Binary(lang.Sub, address, lang.AddrOf(loc.index))
			isAligned := lang.Not(lang.Binary(lang.And, offset, lang.Const(in.Place.Size-1)))
			isInside := lang.Binary(lang.ULt, offset, lang.Const(max(loc.size()-in.Place.Size+1, 0)))
			fits = lang.Binary(lang.Or, fits, lang.Binary(lang.And, isAligned, isInside))
		})
		const refusal = "an access that is not aligned, or lies outside its location, is not supported"
		return []lang.Instr{{Op: lang.Assert, Pos: in.Pos, A: fits, Refuses: true, Text: refusal}, in}
	})
}

const nullPage = 1 << 12

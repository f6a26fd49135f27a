package ssa

import "fender/lang"

// largestBulk is the most bytes of a Move or a Fill that become separate accesses. The rest are
// left to the runtime's loops.
const largestBulk = 1024

// expandBulk turns moves and fills of a known size into loads and stores, which promote can follow.
func (f *Func) expandBulk() (changed bool) {
	for _, b := range f.Blocks {
		values := make([]*Value, 0, len(b.Values))
		for _, v := range b.Values {
			if (v.Op == Move || v.Op == Fill) && v.Args[2].Op == Const && uint64(v.Args[2].Int) <= largestBulk {
				expand(&Builder{Values: &values, Origin: v.Origin}, v)
				changed = true
			} else {
				values = append(values, v)
			}
		}
		b.Values = values
	}
	return changed
}

// expand reads all before it writes, so the two regions may overlap.
func expand(b *Builder, bulk *Value) {
	to, from, size := bulk.Args[0], bulk.Args[1], bulk.Args[2].Int
	const mostSmallPieces = 8
	unit := int64(8)
	if align := bulk.Int; (align == 2 || align == 4) && size/align <= mostSmallPieces {
		unit = align // likely the size of the members
	}
	type piece struct {
		offset, size int64
		value        *Value
	}
	var pieces []piece
	for offset := int64(0); offset < size; offset += unit {
		for unit > size-offset {
			unit /= 2
		}
		width := lang.Width{Bits: uint8(unit * 8 % 64)}
		var value *Value
		if bulk.Op == Fill {
			value = b.Cut(b.With(lang.Mul, from, 0x0101010101010101), width)
		} else {
			load := &lang.Instr{Op: lang.Load, Mode: lang.Plain, Copies: true, Width: width, Place: lang.Place{Size: unit}}
			value = b.Do(Load, load, b.At(from, offset))
		}
		pieces = append(pieces, piece{offset, unit, value})
	}
	for _, p := range pieces {
		store := &lang.Instr{Op: lang.Store, Mode: lang.Plain, Place: lang.Place{Size: p.size}}
		b.Do(Store, store, b.At(to, p.offset), p.value)
	}
}

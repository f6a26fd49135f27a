package static

import (
	"slices"

	"fender/lang"
)

// A taint is a set of registers whose values wait for one load.
type taint uint64

// A taintTable gives registers their bits in a taint. One that gets no bit counts as independent,
// which can only cost a fence.
type taintTable []register

type register struct {
	frame *frame
	reg   lang.Reg
}

func (t taintTable) bit(f *frame, r lang.Reg) taint {
	if i := slices.Index(t, register{f, r}); i >= 0 {
		return 1 << i
	}
	return 0
}

// assign returns the taint after a register is written.
func (t *taintTable) assign(before taint, f *frame, r lang.Reg, depends bool) taint {
	if r == 0 || !depends && before == 0 {
		return before
	}
	bit := t.bit(f, r)
	if !depends {
		return before &^ bit
	}
	if bit == 0 && len(*t) < 64 {
		bit, *t = 1<<len(*t), append(*t, register{f, r})
	}
	return before | bit
}

// forget returns the taint without the registers of a frame.
func (t taintTable) forget(before taint, f *frame) taint {
	for i, r := range t {
		if r.frame == f {
			before &^= 1 << i
		}
	}
	return before
}

// depends reports whether an expression names a tainted register.
func (t taintTable) depends(now taint, f *frame, e *lang.Expr) bool {
	switch {
	case e == nil || now == 0:
		return false
	case e.Op == lang.Register:
		return now&t.bit(f, lang.Reg(e.Value)) != 0
	case e.Op == lang.Pick: // its condition may be guessed, and it waits only for the operand that it takes
		return t.depends(now, f, e.B) && t.depends(now, f, e.C)
	}
	return t.depends(now, f, e.A) || t.depends(now, f, e.B) || t.depends(now, f, e.C)
}

// across returns the taint at the far end of a call or a return. A frame that is entered again
// loses its taint, so recursion cannot mix up two calls.
func (t *taintTable) across(before taint, g *graph, from, to node) taint {
	in, f, next := g.instr(from), g.frameOf[from], g.frameOf[to]
	if in.Op == lang.Return {
		return t.assign(t.forget(before, f), next, g.instr(to-1).Dst, t.depends(before, f, in.A))
	}
	if len(g.callees[from]) == 0 {
		return t.assign(before, f, in.Dst, false)
	}
	after := t.forget(before, next)
	for i, arg := range in.Args[:min(len(in.Args), next.proc.Params)] {
		after = t.assign(after, next, lang.RegAt(i), t.depends(before, f, arg))
	}
	return after
}

// names reports whether a register is a part of an address.
func names(place lang.Place, r lang.Reg) bool {
	return r != 0 && (uses(place.Base, r) || uses(place.Offset, r))
}

func uses(e *lang.Expr, r lang.Reg) bool {
	return e != nil && (e.Op == lang.Register && lang.Reg(e.Value) == r || uses(e.A, r) || uses(e.B, r) || uses(e.C, r))
}

// samePlace reports whether two accesses spell one cell alike.
func samePlace(a, b *lang.Instr) bool {
	return a.Op != lang.Free && b.Op != lang.Free && a.Place.Size == b.Place.Size &&
		sameExpr(a.Place.Base, b.Place.Base) && sameExpr(a.Place.Offset, b.Place.Offset)
}

func sameExpr(a, b *lang.Expr) bool {
	if a == nil || b == nil || a == b {
		return a == b
	}
	return a.Op == b.Op && a.Value == b.Value && sameExpr(a.A, b.A) && sameExpr(a.B, b.B) && sameExpr(a.C, b.C)
}

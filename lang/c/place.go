package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// A place is an object: the one at an offset in a local's registers, or from an address in memory.
type place struct {
	t            *ctype
	local        *symbol
	base, offset *lang.Expr
	bits         bitRange
	object       string // see objectNames

	fixed          *[]piece // its value, if that is known and cannot change
	isPunned       bool     // it was reached through a pointer to something of another size
	isInitializing bool
	isCopied       bool // its bytes are only moved, so they need be neither set nor aligned

	afterAccess *lang.Instr // the site between its members, if it has one
}

func memoryAt(t *ctype, base *lang.Expr) place { return place{t: t, base: base, offset: zero} }

func (l *lowerer) placeOf(s *symbol) place {
	p := memoryAt(s.t, s.base)
	if s.base == nil {
		p.local = s
	}
	return p
}

// part is the object of type t at a distance from p.
func (p place) part(t *ctype, distance *lang.Expr) place {
	return place{
		t: t, local: p.local, base: p.base, offset: binary(lang.Add, p.offset, distance),
		object: p.object, isPunned: p.isPunned, isInitializing: p.isInitializing, isCopied: p.isCopied,
	}
}

func (l *lowerer) pointedTo(at cc.Node, v value) place {
	switch {
	case v.t.kind != pointerKind:
		l.failf(at, "expected a pointer, and %s is %s", l.spell(at), v.t)
	case v.to != nil:
		return v.to.part(v.t.elem, zero)
	}
	return memoryAt(v.t.elem, v.e)
}

// inMemory is for an access that registers cannot stand in for.
func (l *lowerer) inMemory(p place) lang.Place {
	if p.local != nil {
		l.escape(p.local)
		p.base = unknownAddress
	}
	if equals(p.offset, 0) {
		p.offset = nil
	}
	isSlot := p.base.Op == lang.VarAddr && l.program.Vars[p.base.Value].PerThread
	if !isSlot {
		l.objects.of[[2]*lang.Expr{p.base, p.offset}] = p.object
	}
	return lang.Place{Base: p.base, Offset: p.offset, Size: p.t.size()}
}

// cellInMemory is inMemory for a cell of an object, which must be aligned as the object's type says.
func (l *lowerer) cellInMemory(p place, c cell) lang.Place {
	inner := p.cell(c)
	where, align := l.inMemory(inner), min(p.t.align(), c.size)
	isKnown := inner.base != nil && inner.base.Op == lang.VarAddr && isConstant(inner.offset) && inner.offset.Value%align == 0
	if align > 1 && c.offset%align == 0 && !isKnown && !p.isCopied {
		where.Align = align
	}
	return where
}

func (l *lowerer) load(at cc.Node, p place) value {
	switch t := p.t; {
	case t.kind == arrayKind:
		return addressOf(p.part(t.elem, zero))
	case t.kind == functionKind:
		return scalar(pointerTo(t), l.num(at, addressOf(p)))
	case t.kind == voidKind:
		return nothing
	case t.kind == opaqueKind && !t.isFloat():
		v := l.opaque(at, t)
		l.readPieces(at, p, t.cells())
		return v
	case t.isAtomic:
		u := l.operatorUse(at, p)
		u.text = l.loadText(at)
		return l.atomicLoad(u)
	case t.hasPieces():
		return value{t: t.unqualified(), pieces: l.readPieces(at, p, l.cellsOf(at, t))}
	}
	e := l.readPieces(at, p, p.t.cells())[0].e
	if p.bits.width == 0 {
		return scalar(p.t, e)
	}
	return p.bitFieldValue(p.bits.of(e, p.t.signed))
}

func (p place) bitFieldValue(e *lang.Expr) value {
	if p.bits.width < 32 {
		return scalar(intType, e)
	}
	return scalar(p.t, e)
}

// store converts the value, and returns what the assignment comes to.
func (l *lowerer) store(at cc.Node, p place, v value) value {
	v = l.convert(at, v, p.t)
	if p.t.kind == voidKind {
		l.failf(at, "cannot assign to void")
	}
	// The value must outlast the assignment, which may change a register that it names.
	if v.t.hasPieces() {
		v.pieces = l.snapshots(at, v.pieces)
	} else if e := l.bits(at, v); p.local != nil {
		v = scalar(v.t, l.snapshot(at, e))
	} else {
		v = scalar(v.t, l.shared(at, e))
	}
	switch {
	case p.t.isAtomic:
		u := l.operatorUse(at, p)
		u.text = l.storeText(at)
		l.atomicStore(u, v)
	case p.bits.width > 0:
		rest := p
		rest.isCopied = true
		whole := l.readPieces(at, rest, p.t.cells())
		whole[0].e = p.bits.into(whole[0].e, v.e, p.t.width())
		l.writePieces(at, p, whole)
		return p.bitFieldValue(bitRange{width: p.bits.width}.of(v.e, p.t.signed))
	default:
		l.writePieces(at, p, l.piecesOf(at, v, p.t))
	}
	return v
}

func (l *lowerer) snapshots(at cc.Node, pieces []piece) []piece {
	kept := make([]piece, len(pieces))
	for i, p := range pieces {
		kept[i] = piece{p.cell, l.snapshot(at, p.e)}
	}
	return kept
}

// mode is that of an access to the place that is not atomic.
func (p place) mode() lang.Mode {
	if p.t.isVolatile {
		return lang.Volatile
	}
	return lang.Plain
}

func (p place) cell(c cell) place { return p.part(integer("", c.size, c.signed), lang.Const(c.offset)) }

func (l *lowerer) readPieces(at cc.Node, p place, cells []cell) []piece {
	if p.fixed != nil {
		return regroup(*p.fixed, cells)
	}
	pieces, copies := make([]piece, len(cells)), p.isCopied || p.t.isAggregate()
	for i, c := range cells {
		pieces[i].cell = c
		switch inner := p.cell(c); {
		case p.local != nil:
			pieces[i].e = l.readRegisters(at, inner, copies)
		case l.fn.readsAsTerms:
			pieces[i].e = cut(&lang.Expr{Op: lang.Memory, A: inner.base, B: inner.offset}, c.width())
		default:
			r := l.newReg()
			l.notePlain(p, l.access(at, lang.Instr{Op: lang.Load, Dst: r, Place: l.cellInMemory(p, c), Width: c.width(), Copies: copies, Mode: p.mode()}))
			pieces[i].e = r.Expr()
			l.passBetweenMembers(at, p)
		}
	}
	return pieces
}

func (l *lowerer) writePieces(at cc.Node, p place, pieces []piece) {
	for _, given := range pieces {
		if inner := p.cell(given.cell); p.local != nil {
			l.writeRegisters(at, inner, given.e)
		} else {
			l.notePlain(p, l.access(at, lang.Instr{Op: lang.Store, Place: l.cellInMemory(p, given.cell), A: given.e, Mode: p.mode()}))
			l.passBetweenMembers(at, p)
		}
	}
}

func (l *lowerer) passBetweenMembers(at cc.Node, p place) {
	if p.afterAccess != nil {
		l.emit(at, *p.afterAccess)
	}
}

// notePlain keeps an access that cannot synchronise out of the warning about plain accesses.
func (l *lowerer) notePlain(p place, access int) {
	if p.isInitializing {
		l.objects.isPrivate[access] = true
	}
}

// access emits an instruction that constraints can name, and returns its Access.
func (l *lowerer) access(at cc.Node, in lang.Instr) int {
	in.Access = l.addAccess(at, in)
	l.emit(at, in)
	return in.Access
}

func (l *lowerer) addAccess(at cc.Node, in lang.Instr) int {
	if l.dry > 0 {
		return lang.None
	}
	l.program.Accesses = append(l.program.Accesses, lang.Access{
		Text: l.spell(at), Pos: l.pos(at), Order: in.Order, Mode: in.Mode, Failure: in.Failure, Before: lang.None, After: lang.None,
		Reads: in.Op != lang.Store && in.Op != lang.Free, Writes: in.Op != lang.Load && in.Op != lang.Await,
	})
	return len(l.program.Accesses) - 1
}

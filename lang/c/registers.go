package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

func (l *lowerer) readRegisters(at cc.Node, p place, copies bool) *lang.Expr {
	registers := p.local.registers
	if !copies {
		registers = l.usedRegisters(p.local)
	}
	if c, ok := fixedCell(p); ok {
		return extract(registers, c)
	}
	result := l.newReg()
	l.eachElement(at, p, registers, func(r piece) { l.set(at, result, recut(r.e, r.width(), p.t.width())) })
	return result.Expr()
}

func (l *lowerer) writeRegisters(at cc.Node, p place, e *lang.Expr) {
	c, ok := fixedCell(p)
	if !ok {
		e = l.shared(at, e)
		l.eachElement(at, p, p.local.registers, func(r piece) { l.set(at, lang.Reg(r.e.Value), recut(e, p.t.width(), r.width())) })
		return
	}
	for _, r := range p.local.registers {
		if r.overlaps(c) && r.size < c.size {
			e = l.snapshot(at, e) // it is about to be used again
		}
		if r.overlaps(c) {
			l.set(at, lang.Reg(r.e.Value), overlay(r, []piece{{c, e}}))
		}
	}
}

// fixedCell is not ok unless the offset is a constant, and registers hold every byte there.
func fixedCell(p place) (c cell, ok bool) {
	if c = (cell{p.offset.Value, p.t.size(), p.t.signed}); !isConstant(p.offset) || c.offset < 0 || c.offset > maxTypeSize {
		return c, false
	}
	var held int64
	for _, r := range p.local.registers {
		held += max(min(r.end(), c.end())-max(r.offset, c.offset), 0)
	}
	return c, held == c.size
}

// eachElement branches on the offset of p, to the code for the register that is there.
func (l *lowerer) eachElement(at cc.Node, p place, registers []piece, use func(register piece)) {
	if isConstant(p.offset) || p.isPunned || p.local.t.overlaps() {
		l.escape(p.local)
		l.emit(at, lang.Instr{Op: nothingOp})
		return
	}
	offset, done := l.shared(at, p.offset), l.newLabel()
	l.fn.indexed = append(l.fn.indexed, indexedLocal{p.local, offset})
	for _, r := range registers {
		if r.size == p.t.size() {
			l.when(at, lang.Binary(lang.Eq, offset, lang.Const(r.offset)), func() {
				use(r)
				l.jump(at, done)
			})
		}
	}
	l.emit(at, lang.Instr{Op: lang.Assert, A: zero, Text: "the index into " + p.local.name + " is in bounds"})
	l.land(done)
}

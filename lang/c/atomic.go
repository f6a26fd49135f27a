package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// An atomicUse is one atomic operation on an object.
type atomicUse struct {
	at    cc.Node
	place place
	order memoryOrder
	// orders are the arguments that give the order: one, or that of success and that of failure.
	orders []cc.ExpressionNode

	written []memoryOrder // their values, if all are constants
}

// eachOrder lowers an operation for its order. If that is a variable, as in a wrapper that a
// compiler would inline, it lowers the operation for each value and branches.
func (l *lowerer) eachOrder(u atomicUse, lower func(atomicUse)) {
	var variable *lang.Expr
	for i, arg := range u.orders {
		switch e := l.number(arg); {
		case !isConstant(e) && i == 0:
			variable = l.shared(arg, e)
		case !isConstant(e): // the order of failure adds nothing that the program can rely on
		case e.Value < 0 || e.Value > int64(seqCst):
			l.failf(arg, "%s is not a memory order", l.spell(arg))
		default:
			u.order, u.written = u.order.join(memoryOrder(e.Value)), append(u.written, memoryOrder(e.Value))
		}
	}
	if variable == nil {
		lower(u)
		return
	}
	done, least := l.newLabel(), u.order
	for o := seqCst; o > relaxed; o-- {
		l.when(u.at, lang.Binary(lang.Eq, variable, lang.Const(int64(o))), func() {
			u.order = least.join(o)
			lower(u)
			l.jump(u.at, done)
		})
	}
	u.order = least
	lower(u)
	l.land(done)
}

// perform emits an instruction as the mapping compiles it.
func (l *lowerer) perform(u atomicUse, in lang.Instr) {
	t := u.place.t
	switch {
	case t.kind == opaqueKind:
		l.opaque(u.at, t)
	case !fitsCell(t.size()) || !t.isScalar() && t.kind != recordKind || u.place.bits.width > 0:
		l.failf(u.at, "an atomic operation on %s of %d bytes is not supported: it must be 1, 2, 4 or 8", t, t.size())
	}
	if in.Place = l.inMemory(u.place); in.Op != lang.Store {
		in.Width = t.width()
	}
	l.eachOrder(u, func(u atomicUse) {
		reads, writes := in.Op != lang.Store, in.Op != lang.Load && in.Op != lang.Await
		x := l.mapping.access(reads, writes, u.order)
		if l.mapping.target == "armv8" && len(u.orders) > 0 && !writes && u.order != seqCst && x.order&lang.Strong != 0 {
			l.addCaveat(acquireCaveat)
		}
		l.fence(u.at, x.before)
		in.Order = x.order
		in.Access = l.addAccess(u.at, in)
		if in.Op == lang.Cas && !in.Blocks && l.mapping.target == "riscv" {
			l.reserveAndStore(u, in)
		} else {
			l.emit(u.at, in)
		}
		l.fence(u.at, x.after)
		l.offerStrongerOrder(u, in.Access)
	})
}

// reserveAndStore is RISC-V's compare-and-swap. One that fails stores nothing, so it releases nothing.
func (l *lowerer) reserveAndStore(u atomicUse, cas lang.Instr) {
	load := lang.Instr{Op: lang.Load, Dst: cas.Dst, Place: cas.Place, Width: cas.Width, Access: cas.Access, Exclusive: true, Order: cas.Order}
	store := lang.Instr{Op: lang.Store, A: cas.B, Place: cas.Place, Access: cas.Access, Exclusive: true, Order: cas.Order &^ lang.Acquire}
	if u.order != seqCst {
		load.Order &^= lang.Release
	}
	l.emit(u.at, load)
	l.when(u.at, lang.Binary(lang.Eq, cas.Dst.Expr(), cas.A), func() { l.emit(u.at, store) })
	l.emit(u.at, lang.Instr{Op: lang.Unpair})
}

// offerStrongerOrder lets a repair strengthen an access whose orders the editor can rewrite.
func (l *lowerer) offerStrongerOrder(u atomicUse, index int) {
	if l.dry > 0 || !l.mapping.annotates || len(u.orders) == 0 || len(u.written) < len(u.orders) {
		return
	}
	access := &l.program.Accesses[index]
	written := writtenOrder{reads: access.Reads, writes: access.Writes, orders: u.written}
	for _, arg := range u.orders {
		if written.arguments = append(written.arguments, l.span(arg)); !l.isWritten(l.span(arg)) {
			return
		}
	}
	access.CanCarry, l.editor.orders[index] = l.mapping.access(access.Reads, access.Writes, seqCst).order, written
}

// fence is a part of something else. It has no text, so the user is never told to take it out.
func (l *lowerer) fence(at cc.Node, kinds lang.Kinds) {
	if kinds != 0 {
		l.emit(at, lang.Instr{Op: lang.Fence, Kinds: kinds})
	}
}

// writtenFence is one of the user's own. If the processor has no use for it, it is for the compiler.
func (l *lowerer) writtenFence(at cc.Node, kinds lang.Kinds) {
	if l.fence(at, kinds); kinds&(l.mapping.relaxes|lang.Control) != 0 {
		l.fn.proc.Code[l.here()-1].Text = l.spell(at)
	}
}

func (l *lowerer) atomicLoad(u atomicUse) value {
	if l.fn.readsAsTerms {
		return l.unpacked(u.at, u.place.t, l.readPieces(u.at, u.place, []cell{{0, u.place.t.size(), u.place.t.signed}})[0].e)
	}
	r := l.newReg()
	l.perform(u, lang.Instr{Op: lang.Load, Dst: r})
	return l.unpacked(u.at, u.place.t, r.Expr())
}

func (l *lowerer) operandFor(u atomicUse, v value) *lang.Expr {
	return l.packed(u.at, l.convert(u.at, v, u.place.t))
}

func (l *lowerer) atomicStore(u atomicUse, v value) {
	l.perform(u, lang.Instr{Op: lang.Store, A: l.operandFor(u, v)})
}

func (l *lowerer) fetch(u atomicUse, combine lang.Operator, operand *lang.Expr) (old *lang.Expr) {
	r := l.newReg()
	l.perform(u, lang.Instr{Op: lang.Fetch, Dst: r, A: operand, Combine: combine})
	return r.Expr()
}

func (l *lowerer) exchange(u atomicUse, v value) value {
	return l.unpacked(u.at, u.place.t, l.fetch(u, lang.Second, l.operandFor(u, v)))
}

// compareAndSwap returns the old value, and whether it was replaced.
func (l *lowerer) compareAndSwap(u atomicUse, expected, desired *lang.Expr, isWeak bool) (old, succeeded *lang.Expr) {
	r, ok := l.newReg(), l.newReg()
	expected, desired = l.shared(u.at, expected), l.shared(u.at, desired)
	attempt := func() {
		l.perform(u, lang.Instr{Op: lang.Cas, Dst: r, A: expected, B: desired})
		// With the operand cut as the machine cuts it, the machine knows this for the test of success.
		l.set(u.at, ok, lang.Binary(lang.Eq, r.Expr(), cut(expected, u.place.t.width())))
	}
	if !isWeak || !l.mapping.exclusives {
		attempt()
		return r.Expr(), ok.Expr()
	}
	// A failure for no reason only reads. It is the same access, so a repair strengthens it too.
	// Without a bound, each retry loop could fill the buffer in every possible way.
	fails, done, start := l.newLabel(), l.newLabel(), l.here()
	l.jumpIf(u.at, l.choose(u.at, 0, 1), fails)
	l.fn.proc.Code[start].Mishap = true
	l.addCaveat(weakCaveat)
	attempt()
	l.jump(u.at, done)
	l.land(fails)
	l.readAsAttempt(u.at, start, r)
	l.set(u.at, ok, zero)
	l.land(done)
	return r.Expr(), ok.Expr()
}

// readAsAttempt emits the read of the compare-and-swap that was lowered from start on, with the
// fences that follow it. If the order is a variable, the last attempt is the weakest.
func (l *lowerer) readAsAttempt(at cc.Node, start int, old lang.Reg) {
	code := l.fn.proc.Code
	for pc := len(code) - 1; pc >= start; pc-- {
		if in := code[pc]; in.Dst == old {
			l.emit(at, lang.Instr{Op: lang.Load, Dst: old, Place: in.Place, Width: in.Width, Access: in.Access, Order: in.Order &^ lang.Release})
			if next := code[pc+1]; next.Op == lang.Fence {
				l.emit(at, next)
			}
			return
		}
	}
}

// compareExchange is the form that writes the old value to expected if it fails.
func (l *lowerer) compareExchange(c call, u atomicUse, expected place, desired value, isWeak bool) value {
	if expected.t.size() != u.place.t.size() {
		l.failf(c.args[1], "the expected value has %d bytes, and the object has %d", expected.t.size(), u.place.t.size())
	}
	expected.t = u.place.t.unqualified()
	old, ok := l.compareAndSwap(u, l.packed(c.at, l.load(c.args[1], expected)), l.operandFor(u, desired), isWeak)
	writeBack := func() { l.store(c.args[1], expected, l.unpacked(c.at, expected.t, old)) }
	// A branch of our own would hold back later accesses. With none, a success would seem to pass
	// on the value read, and so order what uses it. Each is harmless in one of the two cases.
	if expected.local != nil && !c.isTested {
		writeBack()
	} else {
		l.when(c.at, lang.Not(ok), writeBack)
	}
	return scalar(boolType, ok)
}

var combiners = map[string]lang.Operator{"+": lang.Add, "-": lang.Sub, "&": lang.And, "|": lang.Or, "^": lang.Xor}

// atomicModify is a compound assignment to an atomic object.
func (l *lowerer) atomicModify(at cc.Node, p place, symbol string, v value) (old, updated value) {
	u := atomicUse{at: at, place: p, order: seqCst}
	v = scalar(v.t, l.snapshot(at, l.num(at, v)))
	apply := func() value { return l.convert(at, l.arithmetic(at, symbol, old, v), p.t) }
	if combine, ok := combiners[symbol]; ok && p.t.kind != boolKind {
		operand := v.e
		if p.t.kind == pointerKind {
			operand = times(operand, l.stride(at, p.t))
		}
		old = scalar(p.t, l.fetch(u, combine, operand))
		return old, apply()
	}
	retry := l.newLabel()
	l.land(retry)
	old = l.atomicLoad(atomicUse{at: at, place: p})
	updated = apply()
	_, ok := l.compareAndSwap(u, old.e, l.num(at, updated), false)
	l.jumpIf(at, lang.Not(ok), retry)
	return old, updated
}

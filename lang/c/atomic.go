package c

import (
	"modernc.org/cc/v4"

	"fender/lang"
)

// modeOfConstant gives the meaning of C's constants. Compilers treat consume as acquire.
var modeOfConstant = [...]lang.Mode{lang.Relaxed, lang.Acquiring, lang.Acquiring, lang.Releasing, lang.AcqRel, lang.SeqCst}

// An atomicUse is one atomic operation on an object.
type atomicUse struct {
	at    cc.Node
	place place
	mode  lang.Mode // if there are no orders
	// orders are the arguments that give the mode: one, or that of success and that of failure.
	orders []cc.ExpressionNode
	text   *orderText // how a repair can write another mode, or nil
	// isBarrier says that a seq_cst update is a full barrier.
	isBarrier bool
}

// eachMode lowers something for the value of an order. If that is a variable, as in a wrapper that a
// compiler would inline, it lowers it for each value and branches.
func (l *lowerer) eachMode(at cc.Node, order *lang.Expr, lower func(lang.Mode)) {
	if isConstant(order) {
		lower(modeOfConstant[order.Value])
		return
	}
	done := l.newLabel()
	for constant := len(modeOfConstant) - 1; constant > 0; constant-- {
		l.when(at, lang.Binary(lang.Eq, order, lang.Const(int64(constant))), func() {
			lower(modeOfConstant[constant])
			l.jump(at, done)
		})
	}
	lower(lang.Relaxed)
	l.land(done)
}

func (l *lowerer) order(arg cc.ExpressionNode) *lang.Expr {
	e := l.number(arg)
	if isConstant(e) && (e.Value < 0 || e.Value >= int64(len(modeOfConstant))) {
		l.failf(arg, "%s is not a memory order", l.spell(arg))
	}
	return l.shared(arg, e)
}

// perform emits an atomic access with the modes of a use.
func (l *lowerer) perform(u atomicUse, in lang.Instr) {
	t := u.place.t
	switch {
	case t.kind == opaqueKind:
		l.opaque(u.at, t)
	case isWide(t):
	case !fitsCell(t.size()) || !t.isScalar() && t.kind != recordKind || u.place.bits.width > 0:
		l.refusef(u.at, "an atomic operation on %s of %d bytes is not supported: it must be 1, 2, 4, 8 or 16", t, t.size())
	case in.Op != lang.Store:
		in.Width = t.width()
	}
	in.Place, in.Barrier = l.inMemory(u.place), u.isBarrier
	if align := min(t.align(), t.size()); align > 1 {
		in.Place.Align = align
	}
	emit := func(mode, failure lang.Mode) {
		in.Mode = mode.For(in.Op != lang.Store, in.Op != lang.Load)
		if in.Op == lang.Cas {
			in.Failure = failure.For(true, false)
		}
		l.offerOtherModes(l.access(u.at, in), u.text)
	}
	var orders []*lang.Expr
	for _, arg := range u.orders {
		order := l.order(arg)
		if !isConstant(order) {
			u.text = nil
		}
		orders = append(orders, order)
	}
	if len(orders) == 0 {
		emit(u.mode, u.mode)
		return
	}
	l.eachMode(u.at, orders[0], func(mode lang.Mode) {
		if len(orders) == 1 {
			emit(mode, mode)
		} else {
			l.eachMode(u.at, orders[1], func(failure lang.Mode) { emit(mode, failure) })
		}
	})
}

// threadFence is a fence of the language that the user wrote.
func (l *lowerer) threadFence(c call, order *lang.Expr) {
	at, canChange := l.offerOtherFence(c)
	canChange = canChange && isConstant(order)
	l.eachMode(c.at, order, func(mode lang.Mode) {
		if mode == lang.Relaxed {
			return
		}
		pc := l.emit(c.at, lang.Instr{Op: lang.Fence, Mode: mode, Text: l.spell(c.at), Fixed: !canChange})
		if canChange {
			l.fn.proc.Code[pc].Pos = at
		}
	})
}

// writtenFence is a processor's fence that the user wrote. If the processor has no use for it, it is
// for the compiler. It then has no text, so the user is never told to take it out.
func (l *lowerer) writtenFence(at cc.Node, kinds lang.Kinds) {
	in := lang.Instr{Op: lang.Fence, Kinds: kinds}
	if kinds&(l.target.model.Relaxes|lang.Control) != 0 {
		in.Text = l.spell(at)
	}
	if kinds != 0 {
		l.emit(at, in)
	}
}

// A word is the bytes of an atomic object as numbers. Only one of 16 bytes has a high half.
type word struct{ low, high *lang.Expr }

var halves = []cell{{offset: 0, size: 8}, {offset: 8, size: 8}}

func isWide(t *ctype) bool { return t.size() == 16 && t.kind != arrayKind && t.kind != opaqueKind }

func (l *lowerer) wordOf(u atomicUse, v value) word {
	v = l.convert(u.at, v, u.place.t)
	if !isWide(u.place.t) {
		return word{low: l.packed(u.at, v)}
	}
	pieces := regroup(v.pieces, halves)
	return word{pieces[0].e, pieces[1].e}
}

func (l *lowerer) valueOf(u atomicUse, w word) value {
	if w.high == nil {
		return l.unpacked(u.at, u.place.t, w.low)
	}
	t := u.place.t.unqualified()
	return value{t: t, pieces: regroup([]piece{{halves[0], w.low}, {halves[1], w.high}}, l.cellsOf(u.at, t))}
}

// reading returns an instruction with the given operands, and the word that it reads.
func (l *lowerer) reading(u atomicUse, op lang.Op, a, b word) (lang.Instr, word) {
	in := lang.Instr{Op: op, Dst: l.newReg(), A: a.low, B: b.low}
	read := word{low: in.Dst.Expr()}
	if isWide(u.place.t) {
		in.High = &lang.High{Dst: l.newReg(), A: a.high, B: b.high}
		read.high = in.High.Dst.Expr()
	}
	return in, read
}

func (l *lowerer) atomicLoad(u atomicUse) value {
	if l.fn.readsAsTerms {
		return l.unpacked(u.at, u.place.t, l.readPieces(u.at, u.place, []cell{{0, u.place.t.size(), u.place.t.signed}})[0].e)
	}
	in, read := l.reading(u, lang.Load, word{}, word{})
	l.perform(u, in)
	return l.valueOf(u, read)
}

func (l *lowerer) atomicStore(u atomicUse, v value) {
	w := l.wordOf(u, v)
	in := lang.Instr{Op: lang.Store, A: w.low}
	if w.high != nil {
		in.High = &lang.High{A: w.high}
	}
	l.perform(u, in)
}

func (l *lowerer) fetch(u atomicUse, combine lang.Operator, operand word) (old value) {
	in, read := l.reading(u, lang.Fetch, operand, word{})
	in.Combine = combine
	l.perform(u, in)
	return l.valueOf(u, read)
}

func (l *lowerer) exchange(u atomicUse, v value) value {
	return l.fetch(u, lang.Second, l.wordOf(u, v))
}

// compareAndSwap returns the old value, and whether it was replaced.
func (l *lowerer) compareAndSwap(u atomicUse, expected, desired value, isWeak bool) (old value, succeeded *lang.Expr) {
	operands := [2]word{l.wordOf(u, expected), l.wordOf(u, desired)}
	for i := range operands {
		operands[i].low = l.shared(u.at, operands[i].low)
	}
	in, read := l.reading(u, lang.Cas, operands[0], operands[1])
	ok := l.newReg()
	if isWeak {
		in.Weak, in.Succeeded = true, ok
	}
	l.perform(u, in)
	if !isWeak {
		if in.High == nil {
			in.Width = u.place.t.width()
		}
		l.set(u.at, ok, in.FoundExpected())
	}
	return l.valueOf(u, read), ok.Expr()
}

// compareExchange is the form that writes the old value to expected if it fails.
func (l *lowerer) compareExchange(c call, u atomicUse, expected place, desired value, isWeak bool) value {
	if expected.t.size() != u.place.t.size() {
		l.failf(c.args[1], "the expected value has %d bytes, and the object has %d", expected.t.size(), u.place.t.size())
	}
	expected.t = u.place.t.unqualified()
	old, ok := l.compareAndSwap(u, l.load(c.args[1], expected), desired, isWeak)
	writeBack := func() { l.store(c.args[1], expected, old) }
	// A branch of our own would hold back later accesses. With none, a success would seem to pass
	// on the value read, and so order what uses it. Each is harmless in one of the two cases.
	if expected.local != nil && !c.isTested {
		writeBack()
	} else {
		l.when(c.at, lang.Not(ok), writeBack)
	}
	return scalar(boolType, ok)
}

// operatorUse is the access that an operator makes to an atomic object.
func (l *lowerer) operatorUse(at cc.Node, p place) atomicUse {
	if p.isInitializing {
		return atomicUse{at: at, place: p, mode: lang.Plain}
	}
	return atomicUse{at: at, place: p, mode: lang.SeqCst}
}

var combiners = map[string]lang.Operator{"+": lang.Add, "-": lang.Sub, "&": lang.And, "|": lang.Or, "^": lang.Xor}

// atomicModify is a compound assignment to an atomic object.
func (l *lowerer) atomicModify(at cc.Node, p place, symbol string, v value) (old, updated value) {
	u := l.operatorUse(at, p)
	if v.pieces != nil {
		v.pieces = l.snapshots(at, v.pieces)
	} else {
		v = scalar(v.t, l.snapshot(at, l.num(at, v)))
	}
	apply := func(old value) value { return l.convert(at, l.arithmetic(at, symbol, old, v), p.t) }
	combine, isOneStep := combiners[symbol]
	if !isOneStep || p.t.kind == boolKind || isWide(p.t) || v.pieces != nil {
		return l.updateByLoop(u, apply)
	}
	operand := v.e
	if p.t.kind == pointerKind {
		operand = times(operand, l.stride(at, p.t))
	} else {
		u.text = l.updateText(at, p.t, symbol)
	}
	old = l.fetch(u, combine, word{low: operand})
	return old, apply(old)
}

// updateByLoop makes an update that no instruction computes, by a compare-and-swap.
func (l *lowerer) updateByLoop(u atomicUse, apply func(old value) value) (old, updated value) {
	retry := l.newLabel()
	l.land(retry)
	old = l.atomicLoad(atomicUse{at: u.at, place: u.place, mode: lang.Relaxed})
	updated = apply(old)
	u.text = nil
	_, ok := l.compareAndSwap(u, old, updated, false)
	l.jumpIf(u.at, lang.Not(ok), retry)
	return old, updated
}

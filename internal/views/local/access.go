package local

import (
	"fender/lang"
	"fender/rlx"
)

// operands are those of an access.
type operands struct {
	in           *lang.Instr
	addr, a, b   value
	highA, highB int64
	size         int64
}

func (t *thread) operandsOf(in *lang.Instr) operands {
	base, offset := t.eval(in.Place.Base), t.eval(in.Place.Offset)
	a := operands{in: in, a: t.eval(in.A), b: t.eval(in.B), size: max(in.Place.Size, 1)}
	a.a.n, a.b.n = in.Width.Cut(a.a.n), in.Width.Cut(a.b.n)
	if in.High != nil {
		highA, highB := t.eval(in.High.A), t.eval(in.High.B)
		a.highA, a.a.dependency = highA.n, a.a.with(highA.dependency)
		a.highB, a.b.dependency = highB.n, a.b.with(highB.dependency)
	}
	addr, fault := t.it.CellAt(base.n, offset.n, a.size)
	a.addr = value{addr, base.with(offset.dependency)}
	switch {
	case fault != rlx.NoFault:
		t.fail(fault)
	case in.Place.Align > 1 && addr%in.Place.Align != 0:
		t.fail(rlx.Misaligned)
	}
	return a
}

// access runs an access to private memory, and stops at any other.
func (t *thread) access(in *lang.Instr) {
	if in.Duty == lang.Ends || in.Duty == lang.Joins {
		t.awaitEndOrJoin(in)
		return
	}
	a := t.operandsOf(in)
	switch {
	case t.status != running:
	case in.Op == lang.Store && in.Exclusive && t.reserved != a.addr.n:
		t.halt(Dropped)
	case in.Weak && t.isPrivate(a.addr.n): // only an op can have two outcomes
		t.share(a.addr.n)
	case t.isPrivate(a.addr.n):
		t.accessPrivately(&a)
	default:
		if in.Op == lang.Load && in.Exclusive {
			t.unreserve()
		}
		t.stopAtOp()
	}
}

func (t *thread) awaitEndOrJoin(in *lang.Instr) {
	if in.Duty == lang.Ends {
		t.status = atOp
		return
	}
	t.operandsOf(in)
	t.stopAtOp()
}

// A way is one of the ways in which an access can go, given what it reads.
type way uint8

const (
	usually    way = iota
	spuriously     // a weak compare-and-swap fails for no reason
	echoing        // the result of a compare-and-swap comes from its operand, and not from memory
)

// written returns what an access writes, if it does, when it finds old. It is not ok if it must wait.
func (a *operands) written(old Word, how way) (word Word, writes, ok bool) {
	in := a.in
	switch in.Op {
	case lang.Store:
		return Word{a.a.n, a.highA}, true, true
	case lang.Fetch:
		return Word{in.Width.Cut(in.Combine.Apply(old.Low, a.a.n)), a.highA}, true, true
	case lang.Cas:
		writes = how != spuriously && truncate(old.Low^a.a.n, in.Place.Size) == 0 && old.High == a.highA
		return Word{a.b.n, a.highB}, writes, writes || !in.Blocks
	case lang.Await:
		return Word{}, false, in.Combine.Apply(old.Low, a.a.n) != 0
	}
	return Word{}, false, true
}

// truncate keeps the low bytes of a number. A size of 0 is a whole cell.
func truncate(n, size int64) int64 {
	if size == 0 || size >= 8 {
		return n
	}
	return n & (1<<(8*size) - 1)
}

// finish gives an access its results. Read and write are the views of its two halves.
func (t *thread) finish(a *operands, old Word, how way, wrote bool, read dependency, write Mask) {
	in := a.in
	if !wrote {
		write = 0
	}
	t.didAccess(a, read, write)
	result := value{old.Low, read.with(dependency{soft: a.addr.soft})}
	if _, _, isWhole := t.halves(in); isWhole {
		result.dependency = result.with(firm(write))
	}
	compared := t.picked(result.with(a.a.dependency))
	switch {
	case in.Op == lang.Store:
		result = value{dependency: firm(write)}
	case in.Op == lang.Cas && in.ReturnsFlag:
		result = value{truth(wrote), compared}
	case how == echoing:
		result.dependency = a.a.with(compared)
	}
	t.set(in.Dst, result)
	t.set(in.Succeeded, value{truth(wrote), compared})
	if in.High != nil {
		t.set(in.High.Dst, value{old.High, result.dependency})
	}
	switch {
	case in.Exclusive && in.Op == lang.Load:
		t.reserved, t.reservation = a.addr.n, read
	case in.Exclusive:
		t.unreserve()
	}
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// waysOf lists the ways in which an access to shared memory can go. On ARM a compare-and-swap that
// succeeds may return its own operand, which is equal to what it read, and may be ready sooner.
func (t *thread) waysOf(a *operands, old Word) []way {
	if a.in.Op != lang.Cas {
		return []way{usually}
	}
	_, writes, _ := a.written(old, usually)
	model, ways := t.it.config.Model, []way{usually}
	if writes && model.SplitsUpdates && model.Splits(a.in) && !a.in.ReturnsFlag && a.in.Dst != 0 {
		ways = []way{echoing}
		if a.a.soft&^t.orderOf(a, dependency{}).ReadAfter != 0 {
			ways = append(ways, usually)
		}
	}
	if writes && a.in.Weak {
		ways = append(ways, spuriously)
	}
	return ways
}

// describe says what the thread does next.
func (t *thread) describe() Op {
	if t.status == halted && t.halted != Failed {
		return Op{Kind: t.halted}
	}
	in, id := t.current()
	op := Op{Instr: in, InstrID: id, Intervenes: t.intervenes}
	switch {
	case t.status == halted:
		op.Kind, op.Fault = Failed, t.fault
	case t.status == atLabel:
		op.Kind = Leave
	case in.Duty == lang.Ends:
		op.Kind = End
	case in.Duty == lang.Joins:
		_, offset, _ := t.it.Locate(t.operandsOf(in).addr.n)
		op.Kind, op.Addr = Join, offset/max(in.Place.Size, 1)
	case in.Op == lang.Alloc:
		op.Kind, op.Size = Alloc, t.eval(in.A).n
	case in.Op == lang.Free:
		a := t.freeOperands(in)
		op.Kind, op.Addr, op.Order = Free, a.addr.n, t.orderOf(&a, dependency{})
	case in.Op >= lang.Load && in.Op <= lang.Await:
		a := t.operandsOf(in)
		op.Kind, op.Addr, op.Size = kindOf(in.Op), a.addr.n, a.size
		op.Order = t.orderOf(&a, dependency{ReadView, ReadView | PickView})
	default:
		op.Kind = kindOf(in.Op)
	}
	return op
}

func kindOf(op lang.Op) Kind {
	switch op {
	case lang.Store:
		return Store
	case lang.Cas, lang.Fetch:
		return Update
	case lang.Fence:
		return Fence
	case lang.Spawn:
		return Spawn
	case lang.Choose:
		return Choose
	case lang.Mark:
		return Reach
	case lang.Begin:
		return Begin
	case lang.Respond:
		return Return
	}
	return Load
}

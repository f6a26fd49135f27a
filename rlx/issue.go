package rlx

import (
	"slices"

	"fender/lang"
)

// A loop over a pending value could fill these without end. Reaching either counts as a full buffer.
const (
	maxTerms        = 512
	maxExtraEntries = 64
)

// advance issues all that it can, and brings the thread to its canonical form.
func (t *thread) advance() {
	var loops loopDetector
	for shrunk := true; shrunk; shrunk = t.tidy() {
		if t.status == full || t.status == undecided {
			t.status = running
		}
		for t.status == running {
			in, _ := t.current()
			from := t.top().pc
			jumped := t.issue(in)
			if jumped && in.Index <= from {
				loops.turn(t)
			}
		}
	}
}

// issue runs one instruction, or changes the status. It reports whether it jumped.
func (t *thread) issue(in *lang.Instr) (jumped bool) {
	if (len(t.terms) > maxTerms || len(t.buffer) > 3*(t.it.Buffer+t.extraRoom)+maxExtraEntries) && t.pendingCount() > 0 {
		t.status = full
		return false
	}
	switch in.Op {
	case lang.Pass:
		t.passSite(in.Index)
	case lang.Assign:
		t.set(in.Dst, t.eval(in.A))
	case lang.Jump:
		t.top().pc = in.Index
		return true
	case lang.Branch:
		taken, ok := t.decide(in.A)
		if !ok {
			return false
		}
		if taken {
			t.top().pc = in.Index
			return true
		}
	case lang.Assume:
		holds, ok := t.decide(in.A)
		if ok && !holds {
			t.status = stopped
		}
		if !ok || !holds {
			return false
		}
	case lang.Assert:
		t.require(t.eval(in.A), faultOf(in))
	case lang.Fence:
		t.tail.fences |= in.Kinds
	case lang.Choose:
		if !in.Mishap || !t.hadMishap {
			t.awaitChoice(in)
			return false
		}
		t.set(in.Dst, known(0))
	case lang.Alloc:
		t.alloc(in)
	case lang.Invoke:
		t.invoke(in)
		return false
	case lang.Return, lang.Exit:
		t.leave(in)
		return false
	case lang.Unpair:
		t.unpair()
	case lang.Begin:
		t.call = in.Index + 1
		if t.it.History {
			t.add(entry{role: begins})
		}
		if t.it.Serial {
			t.status = paused
		}
	case lang.Respond:
		if t.it.History {
			t.add(entry{role: responds, a: t.eval(in.A)})
		}
	default:
		if slot := t.slotFreedBy(in); slot != nil {
			slot.inUse = false
			break
		}
		if in.High != nil {
			t.fail(Refused)
			return false
		}
		if t.closesIdleLap(in) {
			t.status = undecided
			return false
		}
		if !t.hasRoomFor(in) {
			t.status = full
			return false
		}
		t.issueAccess(in)
	}
	t.top().pc++
	return false
}

func (t *thread) hasRoomFor(in *lang.Instr) bool {
	if t.inOrder || in.Op == lang.Spawn {
		return t.pendingCount() == 0
	}
	return t.pendingCount() <= t.it.Buffer+t.extraRoom
}

// decide returns the truth of a condition, if it is known or has been guessed.
func (t *thread) decide(cond *lang.Expr) (holds, ok bool) {
	v := t.eval(cond)
	switch {
	case t.status != running:
		return false, false
	case v.known():
		return v.n != 0, true
	case t.hasGuessed(v):
		return true, true
	case t.it.Model.Speculates && t.hasGuessed(t.isZero(v)):
		return false, true
	}
	t.status = undecided
	return false, false
}

// require makes it a fault for cond to be 0, now or once it is known.
func (t *thread) require(cond value, kind FaultKind) {
	if cond.known() {
		if cond.n == 0 {
			t.fail(kind)
		}
		return
	}
	// An instruction that stalls is issued again, and must not leave a check each time.
	in, _ := t.current()
	if !slices.ContainsFunc(t.buffer, func(e entry) bool { return e.role == check && e.in == in && e.a == cond }) {
		t.add(entry{role: check, a: cond, fault: kind})
	}
}

func (t *thread) fail(kind FaultKind) {
	if t.status != failed {
		t.add(entry{role: failure, fault: kind})
		t.status = failed
	}
}

func (t *thread) awaitChoice(in *lang.Instr) {
	switch low, high := t.eval(in.A), t.eval(in.B); {
	case t.status != running:
	case !low.known() || !high.known():
		t.status = undecided
	case low.n > high.n:
		t.status = stopped
	case uint64(high.n-low.n) >= lang.MaxChoices:
		t.fail(TooManyChoices)
	default:
		t.status = choosing
	}
}

// choices lists the values of the choose that the thread is at.
func (t *thread) choices() []int64 {
	in, _ := t.current()
	low, high := t.eval(in.A).n, t.eval(in.B).n
	values := make([]int64, high-low+1)
	for i := range values {
		values[i] = low + int64(i)
	}
	return values
}

func (t *thread) choose(n int64) {
	in, _ := t.current()
	t.set(in.Dst, known(n))
	t.hadMishap = t.hadMishap || in.Mishap && n != 0
	t.top().pc++
	t.status = running
}

func (t *thread) alloc(in *lang.Instr) {
	size := t.eval(in.A)
	t.require(t.binary(lang.Ge, size, known(0)), NegativeSize)
	t.require(t.binary(lang.Le, size, known(lang.MaxHeapSize)), AllocTooLarge)
	if in.Automatic && in.Uninitialised && size.known() && t.status == running {
		t.set(in.Dst, t.allocLocal(in, size.n))
	} else {
		t.set(in.Dst, t.newObject(in, size))
	}
}

// newObject returns an address that the thread has not had before.
func (t *thread) newObject(in *lang.Instr, size value) value {
	if t.allocs == MaxAllocs {
		t.fail(TooManyAllocs)
		return value{}
	}
	t.allocs++
	t.noteEffect(len(t.buffer))
	if t.it.OnAlloc != nil {
		t.it.OnAlloc(Object{Owner: t.id, Var: lang.None, Serial: t.allocs}, in)
	}
	addr := HeapAddr(t.id, t.allocs, 0, in.Uninitialised)
	if in.Automatic && in.Uninitialised {
		addr = LocalAddr(t.id, t.allocs, 0)
	}
	return t.binary(carved, size, known(addr))
}

// callee returns the procedure that an Invoke or a Spawn runs, unless it changes the status.
func (t *thread) callee(in *lang.Instr) (proc int, ok bool) {
	if in.Index != lang.None {
		return in.Index, true
	}
	target := t.eval(in.A)
	if target.known() {
		proc, ok = t.it.ProcAt(target.n)
		if !ok {
			t.fail(InvalidCall)
		}
		return proc, ok
	}
	proc, ok = t.guessedCallee(target)
	if !ok && t.status == running {
		t.status = undecided
	}
	return proc, ok
}

func (t *thread) invoke(in *lang.Instr) {
	proc, ok := t.callee(in)
	if !ok {
		return
	}
	if len(t.frames) == maxCallDepth {
		t.fail(CallsTooDeep)
		return
	}
	args := t.it.args[:0]
	for _, arg := range in.Args {
		args = append(args, t.eval(arg))
	}
	t.it.args = args
	t.noteCall(proc)
	t.push(proc, args)
}

// leave returns from a call. The outermost frame stays, for the properties that read it.
func (t *thread) leave(in *lang.Instr) {
	result := t.eval(in.A)
	if t.status != running {
		return
	}
	if len(t.frames) == 1 || in.Op == lang.Exit {
		t.status = finished
		t.unpair()
		return
	}
	t.noteCall(t.top().proc)
	t.regs = t.regs[:t.top().base]
	t.frames = t.frames[:len(t.frames)-1]
	caller, _ := t.current()
	t.set(caller.Dst, result)
	t.top().pc++
}

func (t *thread) issueAccess(in *lang.Instr) {
	var e entry
	switch in.Op {
	case lang.Mark:
	case lang.Spawn:
		t.callee(in) // for the faults, here and below; the operands are read again when it performs
		for _, arg := range in.Args {
			t.eval(arg)
		}
	case lang.Free:
		e.addr = t.binary(lang.Add, t.eval(in.Place.Base), t.eval(in.Place.Offset))
	default:
		e.addr = t.compute(placed, t.eval(in.Place.Base), t.eval(in.Place.Offset), known(max(in.Place.Size, 1)))
		e.a, e.b = t.cut(t.eval(in.A), in.Width), t.cut(t.eval(in.B), in.Width)
	}
	if t.status != running {
		return
	}
	if t.stopsIssue(in) {
		t.status = waiting
	}
	if t.stopsIssue(in) || in.Exclusive {
		t.noteEffect(len(t.buffer))
	}
	if t.it.Model.Splits(in) && !t.inOrder {
		t.issueHalves(in, e)
		return
	}
	if in.Exclusive {
		e.link = t.pair(in)
	}
	e.idle = in.Op == lang.Load && t.startsLap()
	if in.Dst != 0 && in.Op != lang.Spawn {
		result := t.newTerm(term{op: loaded})
		e.result = result.term
		t.set(in.Dst, result)
	}
	t.add(e)
	if t.it.Exact > 0 && in.Op == lang.Store {
		t.supersede()
	}
}

// A loopDetector tells a local loop that repeats from one that is only long (Brent's method).
type loopDetector struct {
	turns   int
	earlier *thread
}

func (d *loopDetector) turn(t *thread) {
	const firstSnapshot, turnsBetweenLooks = 128, 1 << 10
	d.turns++
	switch then := d.earlier; {
	case then != nil && len(then.buffer) == len(t.buffer) && then.allocs == t.allocs && slices.Equal(then.slots, t.slots) &&
		slices.Equal(then.regs, t.regs) && slices.Equal(then.frames, t.frames):
		t.status = spinning
		if t.it.Exact > 0 { // the loop may store, and has more to issue once a store has performed
			t.status = undecided
		}
	case d.turns > maxLocalTurns, d.turns%turnsBetweenLooks == 0 && t.it.IsStopped != nil && t.it.IsStopped():
		t.fail(EndlessComputation)
	case d.turns >= firstSnapshot && d.turns&(d.turns-1) == 0:
		d.earlier = t.clone()
	}
}

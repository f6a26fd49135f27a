package local

import (
	"slices"

	"fender/lang"
	"fender/rlx"
)

const (
	maxCallDepth  = 200
	maxLocalTurns = 1 << 24 // of loops, between two ops
)

// run goes on until the thread stands at an op, or halts.
func (t *thread) run() {
	var loops loopDetector
	for t.status == running {
		in, _ := t.current()
		from := t.top().pc
		if jumped := t.execute(in); jumped && in.Index <= from {
			loops.turn(t)
		}
	}
}

// execute runs one instruction, or changes the status. It reports whether it jumped.
func (t *thread) execute(in *lang.Instr) (jumped bool) {
	switch in.Op {
	case lang.Pass:
		t.pass(0)
	case lang.Assign:
		t.set(in.Dst, t.eval(in.A))
	case lang.Jump:
		t.top().pc = in.Index
		return true
	case lang.Branch:
		if t.decide(in.A) != 0 && t.status == running {
			t.top().pc = in.Index
			return true
		}
	case lang.Assume:
		if t.decide(in.A) == 0 {
			t.halt(Dropped)
		}
	case lang.Assert:
		t.assert(in)
	case lang.Fence:
		t.fenceAt(in)
	case lang.Choose:
		t.awaitChoice(in)
	case lang.Alloc:
		t.alloc(in)
	case lang.Invoke:
		t.invoke(in)
		return false
	case lang.Return, lang.Exit:
		t.leave(in)
		return false
	case lang.Unpair:
		t.unreserve()
	case lang.Begin, lang.Respond:
		t.noteCall(in)
	case lang.Free:
		t.free(in)
	case lang.Spawn:
		t.awaitSpawn(in)
	case lang.Mark:
		t.status = atOp
	default:
		t.access(in)
	}
	if t.status == running {
		t.top().pc++
	}
	return false
}

// stopAtOp makes the current instruction the thread's op, unless working out its operands has failed.
func (t *thread) stopAtOp() {
	if t.status == running {
		t.status = atOp
	}
}

// decide computes a value that the way on depends on.
func (t *thread) decide(e *lang.Expr) int64 {
	v := t.eval(e)
	t.branchOn(v.dependency)
	return v.n
}

func (t *thread) assert(in *lang.Instr) {
	switch {
	case t.eval(in.A).n != 0:
	case in.Refuses:
		t.fail(rlx.Refused)
	default:
		t.failCheck(rlx.AssertionFails)
	}
}

func (t *thread) fenceAt(in *lang.Instr) {
	if t.it.isLanguage && in.Mode > lang.Relaxed {
		t.status = atOp
		return
	}
	t.pass(0)
	t.fence(in.Kinds)
}

func (t *thread) noteCall(in *lang.Instr) {
	if in.Op == lang.Begin {
		t.call = in.Index + 1
	}
	if t.it.config.Calls {
		t.status = atOp
		return
	}
	t.pass(t.eval(in.A).n)
}

func (t *thread) awaitChoice(in *lang.Instr) {
	switch low, high := t.decide(in.A), t.decide(in.B); {
	case low > high:
		t.halt(Dropped)
	case uint64(high-low) >= lang.MaxChoices:
		t.fail(rlx.TooManyChoices)
	default:
		t.stopAtOp()
	}
}

func (t *thread) awaitSpawn(in *lang.Instr) {
	t.callee(in)
	for _, arg := range in.Args {
		t.publish(t.eval(arg).n)
	}
	t.stopAtOp()
}

// callee returns the procedure that an Invoke or a Spawn runs, unless the thread fails.
func (t *thread) callee(in *lang.Instr) int {
	if in.Index != lang.None {
		return in.Index
	}
	proc, ok := t.it.ProcAt(t.decide(in.A))
	if !ok {
		t.fail(rlx.InvalidCall)
		return 0
	}
	if _, id := t.current(); in.Op == lang.Invoke && !slices.Contains(t.it.assumed.callees[id], proc) {
		t.discover(Discovery{about: callee, what: int64(proc), instr: id})
	}
	return proc
}

func (t *thread) invoke(in *lang.Instr) {
	proc := t.callee(in)
	if len(t.frames) == maxCallDepth {
		t.fail(rlx.CallsTooDeep)
	}
	args := t.it.args[:0]
	for _, arg := range in.Args {
		args = append(args, t.eval(arg))
	}
	t.it.args = args
	if t.status == running {
		t.push(proc, args)
	}
}

// leave returns from a call. The outermost frame stays, for the properties that read it.
func (t *thread) leave(in *lang.Instr) {
	result := t.eval(in.A)
	if len(t.frames) == 1 || in.Op == lang.Exit {
		t.halt(Ended)
	}
	if t.status != running {
		return
	}
	t.regs = t.regs[:t.top().base]
	t.frames = t.frames[:len(t.frames)-1]
	caller, _ := t.current()
	t.set(caller.Dst, result)
	t.top().pc++
}

// A loopDetector tells a loop that repeats from one that is only long (Brent's method).
type loopDetector struct {
	turns           int
	frames          []frame
	regs            []value
	chunks          []chunk
	allocs, changes int
}

func (d *loopDetector) turn(t *thread) {
	const firstSnapshot = 128
	d.turns++
	switch {
	case d.allocs == t.allocs && slices.Equal(d.frames, t.frames) && slices.Equal(d.regs, t.regs) && slices.Equal(d.chunks, t.chunks):
		if d.changes == t.changes {
			t.halt(Spinning)
		} else {
			t.halt(Busy)
		}
	case d.turns > maxLocalTurns:
		t.fail(rlx.EndlessComputation)
	case d.turns >= firstSnapshot && d.turns&(d.turns-1) == 0:
		d.changes = t.changes
		d.frames, d.regs, d.chunks, d.allocs = slices.Clone(t.frames), slices.Clone(t.regs), slices.Clone(t.chunks), t.allocs
	}
}

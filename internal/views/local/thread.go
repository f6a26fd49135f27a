package local

import (
	"slices"

	"fender/lang"
	"fender/rlx"
)

// A thread is a State, unpacked to be worked on.
type thread struct {
	it *Interpreter

	id      int
	status  status
	halted  Kind          // the final kind, if it is halted
	fault   rlx.FaultKind // if it has Failed
	call    int           // the client's call that it is in, counted from 1
	changes int           // to private memory, in this step
	allocs  int           // of shared objects

	joinable, intervenes, overlooks bool
	latent                          rlx.FaultKind
	latentAt                        int // the id of its instruction

	frames []frame
	regs   []value // of all frames
	privateMemory
	ordering
}

type status uint8

const (
	running status = iota
	atOp
	atLabel
	halted
)

// anonymous is the id of a thread that is assumed never to use its own.
const anonymous = -1

type frame struct {
	proc, pc int
	base     int // of its registers in thread.regs
}

// A value is a number, and the reads that it was computed from.
type value struct {
	n int64
	dependency
}

func (t *thread) top() *frame { return &t.frames[len(t.frames)-1] }

// current returns the instruction that is next to run, and its id.
func (t *thread) current() (*lang.Instr, int32) {
	f := t.top()
	id := t.it.code.first[f.proc] + int32(f.pc)
	return t.it.code.Instrs[id], id
}

func (t *thread) set(r lang.Reg, v value) {
	if r != 0 {
		t.regs[t.top().base+r.Index()] = v
	}
}

func (t *thread) push(proc int, args []value) {
	base, callee := len(t.regs), t.it.source.Procs[proc]
	t.frames = append(t.frames, frame{proc: proc, base: base})
	t.regs = slices.Grow(t.regs, len(callee.Regs))[:base+len(callee.Regs)]
	clear(t.regs[base:])
	copy(t.regs[base:base+callee.Params], args)
}

// halt stops the thread for good. The first reason stands.
func (t *thread) halt(kind Kind) {
	if t.status != halted {
		t.status, t.halted = halted, kind
	}
}

func (t *thread) fail(fault rlx.FaultKind) {
	if t.status != halted {
		t.fault = fault
		t.halt(Failed)
	}
}

// failCheck is fail, for a fault that leaves the thread a way to go on.
func (t *thread) failCheck(fault rlx.FaultKind) {
	switch _, id := t.current(); {
	case !t.overlooks && t.latent == rlx.NoFault:
		t.fail(fault)
	case t.latent == rlx.NoFault:
		t.latent, t.latentAt = fault, int(id)
	}
}

// eachLiveReg visits the registers that may be read again, outermost call first.
func (t *thread) eachLiveReg(visit func(*value)) {
	for depth, f := range t.frames {
		proc := t.it.source.Procs[f.proc]
		live, result := proc.Live(f.pc), lang.Reg(0)
		if depth < len(t.frames)-1 { // the call has read its arguments, and will write its result
			live, result = proc.Live(f.pc+1), proc.Code[f.pc].Dst
		}
		for word, bits := range live {
			for ; bits != 0; bits &= bits - 1 {
				if index := word*64 + lowest(bits); index != result.Index() {
					visit(&t.regs[f.base+index])
				}
			}
		}
	}
}

func (t *thread) results() []int64 {
	results := make([]int64, len(t.it.source.Procs[t.frames[0].proc].Regs))
	for i := range results {
		results[i] = t.regs[i].n
	}
	return results
}

// eval computes an expression of the current instruction. A nil one is 0.
func (t *thread) eval(e *lang.Expr) value {
	if e == nil {
		return value{}
	}
	return t.evalIf(e, true)
}

// evalIf computes all of e, for its dependencies, but only a part that is reached can fail.
func (t *thread) evalIf(e *lang.Expr, isReached bool) value {
	switch e.Op {
	case lang.Constant:
		return value{n: e.Value}
	case lang.Register:
		return t.regs[t.top().base+lang.Reg(e.Value).Index()]
	case lang.ThreadID:
		return value{n: int64(t.ownID())}
	case lang.VarAddr:
		owner := 0
		if t.it.source.Vars[e.Value].PerThread {
			owner = t.ownID()
		}
		return value{n: t.it.VarAddr(int(e.Value), owner)}
	case lang.ProcAddr:
		return value{n: t.it.Constant(e, 0)}
	}
	a := t.evalIf(e.A, isReached)
	switch e.Op {
	case lang.Select, lang.Pick:
		chosen, other := t.evalIf(e.B, isReached && a.n != 0), t.evalIf(e.C, isReached && a.n == 0)
		if a.n == 0 {
			chosen, other = other, chosen
		}
		if e.Op == lang.Pick {
			return value{chosen.n, chosen.with(t.picked(a.dependency))}
		}
		return value{chosen.n, chosen.with(other.dependency).with(a.dependency)}
	case lang.LogicalAnd, lang.LogicalOr:
		isReached = isReached && (a.n != 0) == (e.Op == lang.LogicalAnd)
	}
	b := t.evalIf(e.B, isReached)
	if isReached && b.n == 0 && e.Op.Divides() {
		t.failCheck(rlx.DivisionByZero)
	}
	return value{e.Op.Apply(a.n, b.n), a.with(b.dependency)}
}

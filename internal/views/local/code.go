package local

import (
	"slices"

	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// Code numbers a program's instructions, and says what kinds of them it has.
type Code struct {
	Machine *rlx.Machine
	Instrs  []*lang.Instr
	first   []int32 // by procedure

	HasSeqCst, HasSeqCstFence        bool
	HasAcquireFence, HasReleaseFence bool
	hasControl, hasStrongAcquire     bool
	hasPartialFence                  bool
	Reuses                           bool
}

// NewCode surveys a program.
func NewCode(program *lang.Program) *Code {
	c := &Code{Machine: rlx.New(program, rlx.Config{Model: &models.Model{}})}
	for _, proc := range program.Procs {
		c.first = append(c.first, int32(len(c.Instrs)))
		for pc := range proc.Code {
			c.Instrs = append(c.Instrs, &proc.Code[pc])
			c.note(&proc.Code[pc])
		}
	}
	return c
}

func (c *Code) note(in *lang.Instr) {
	c.HasSeqCst = c.HasSeqCst || in.Mode == lang.SeqCst || in.Failure == lang.SeqCst
	c.hasStrongAcquire = c.hasStrongAcquire || in.Order&strongAcquire == strongAcquire
	c.Reuses = c.Reuses || in.Reuses
	if in.Op == lang.Fence {
		c.HasSeqCstFence = c.HasSeqCstFence || in.Mode == lang.SeqCst
		c.HasAcquireFence = c.HasAcquireFence || in.Mode.Acquires()
		c.HasReleaseFence = c.HasReleaseFence || in.Mode.Releases()
		c.hasPartialFence = c.hasPartialFence || in.Kinds&lang.AllKinds != 0 && in.Kinds&lang.AllKinds != lang.AllKinds
		c.hasControl = c.hasControl || in.Kinds&lang.Control != 0
	}
}

// A Future is the instructions that a thread may yet run.
type Future struct {
	instrs        []uint64
	Spawns, Joins bool
}

// Has reports whether the instruction with an id is one of them.
func (f *Future) Has(instr int32) bool { return f.instrs[instr/64]>>(instr%64)&1 != 0 }

// FutureOf follows the code from a point. A call through a pointer goes to the procedures that are assumed.
func (p *Program) FutureOf(point *Point) *Future {
	code, procs := p.code, p.source.Procs
	future := &Future{instrs: make([]uint64, len(code.Instrs)/64+1)}
	// The innermost frame is at an instruction that has not run; the others are at their calls.
	work := slices.Clone(point.frames)
	for i := range max(len(work)-1, 0) {
		work[i].pc++
	}
	var next []int
	for len(work) > 0 {
		at := work[len(work)-1]
		work = work[:len(work)-1]
		id := code.first[at.proc] + int32(at.pc)
		if future.Has(id) {
			continue
		}
		future.instrs[id/64] |= 1 << (id % 64)
		switch in := code.Instrs[id]; {
		case in.Op == lang.Spawn:
			future.Spawns = true
		case in.Duty == lang.Joins:
			future.Joins = true
		case in.Op == lang.Invoke && in.Index != lang.None:
			work = append(work, frame{proc: in.Index})
		case in.Op == lang.Invoke:
			for _, callee := range p.assumed.callees[id] {
				work = append(work, frame{proc: callee})
			}
		}
		next = procs[at.proc].Successors(next[:0], at.pc)
		for _, pc := range next {
			work = append(work, frame{proc: at.proc, pc: pc})
		}
	}
	return future
}

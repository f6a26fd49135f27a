package rlx

import "fender/lang"

// A Detail is a thread's state, opened up for people.
type Detail struct {
	Next      *lang.Instr // the instruction that is next to issue, or nil if there is none
	Buffer    []Pending
	Registers []Register // the live ones, outermost call first
}

// A Pending is an access in a buffer.
type Pending struct {
	Instr       *lang.Instr
	Call        int // the operation that it belongs to, or None
	Writes      bool
	Addr, Value Number     // the value is that of a store
	Fences      lang.Kinds // between it and the access before
}

// A Register is a register and its value.
type Register struct {
	Proc  *lang.Proc
	Reg   lang.Reg
	Value Number
}

// A Number is a value that may still wait for a load.
type Number struct {
	N     int64
	Known bool
}

func (v value) number() Number { return Number{v.n, v.known()} }

// Describe opens up a state.
func (it *Interpreter) Describe(s State) Detail {
	t := it.load(s)
	detail := Detail{Buffer: t.describeBuffer(len(t.buffer))}
	if t.status != finished {
		detail.Next, _ = t.current()
	}
	t.eachLiveReg(func(proc *lang.Proc, index int, v *value) {
		detail.Registers = append(detail.Registers, Register{proc, lang.RegAt(index), v.number()})
	})
	return detail
}

// A StepDetail places a step among the thread's pending accesses.
type StepDetail struct {
	Call      int // the operation that it belongs to, or None
	Overtaken []Pending
	Guessed   bool  // it runs ahead of a branch that is not resolved
	Leaves    bool  // it leaves an observed label, or a pause
	Chosen    int64 // by a choose
}

// DescribeStep opens up one of the steps that View listed for s.
func (it *Interpreter) DescribeStep(s State, step *Step) StepDetail {
	t := it.load(s)
	if step.entry == lang.None {
		detail := StepDetail{Call: t.call - 1, Leaves: step.path == nil}
		if !detail.Leaves {
			detail.Chosen = step.path[0]
		}
		return detail
	}
	t.approach(step)
	detail := StepDetail{Call: int(t.buffer[step.entry].call) - 1, Overtaken: t.describeBuffer(step.entry)}
	for _, e := range t.buffer[:step.entry] {
		detail.Guessed = detail.Guessed || e.role == guess
	}
	return detail
}

// describeBuffer lists the accesses among the first n entries.
func (t *thread) describeBuffer(n int) []Pending {
	var accesses []Pending
	var fences lang.Kinds
	for i := range n {
		e := &t.buffer[i]
		fences |= e.gap.fences
		if e.role == pending && e.half != readHalf {
			accesses = append(accesses, Pending{e.in, int(e.call) - 1, e.writes(), e.addr.number(), e.a.number(), fences})
			fences = 0
		}
	}
	return accesses
}

// Results returns the registers of a thread's outermost call, by Reg.Index. Those that are dead
// or still waiting are 0.
func (it *Interpreter) Results(s State) []int64 {
	t := it.load(s)
	results := make([]int64, len(it.Program.Procs[t.frames[0].proc].Regs))
	for i := range results {
		results[i] = t.regs[i].n
	}
	return results
}

package rlx

import (
	"slices"

	"fender/lang"
)

// This file keeps speculation from running round a waiting loop. That would fill any buffer, so no
// bound would ever be enough. Take a lap from a load back to that load, which writes nothing and leaves the
// live registers as they were. Cut it out of a run, and what remains is a run to the same state
// that overtakes no more. So nothing is lost if the thread finishes such a lap before it issues
// the next. A load is idle while the lap that it began has changed nothing, and if it performs
// meanwhile, it stays in the buffer as a marker.

// findLaps marks the instructions that lie in loops.
func findLaps(program *lang.Program) (inLoop []bool) {
	for _, proc := range program.Procs {
		marks, head := make([]bool, len(proc.Code)), len(proc.Code)
		for pc, in := range slices.Backward(proc.Code) {
			if in.Op == lang.Jump || in.Op == lang.Branch {
				head = min(head, in.Index)
			}
			marks[pc] = head <= pc
		}
		inLoop = append(inLoop, marks...)
	}
	return inLoop
}

// closesIdleLap reports whether an access that is next to issue would end such a lap, with a part of
// it still pending. If only a compare-and-swap stands in the way of that, its write becomes idle:
// there is no need to guess at its failure.
func (t *thread) closesIdleLap(in *lang.Instr) bool {
	unfinished, write := false, lang.None
	for i := len(t.buffer) - 1; i >= 0 && t.it.cutsLaps; i-- {
		e := &t.buffer[i]
		unfinished = unfinished || e.isUnfinished()
		switch {
		case e.isConditional() && write == lang.None:
			write = i
		case e.role == pending && e.writes():
			return false
		case !e.idle || e.in != in || e.half == writeHalf:
		case write != lang.None:
			t.buffer[write].idle = true
			return false
		default:
			return unfinished
		}
	}
	return false
}

func (e *entry) isUnfinished() bool {
	return e.role == pending || e.role == guess && !e.a.known()
}

// marksLap reports whether entry i, a load that has performed, could still hold the thread back.
func (t *thread) marksLap(i int) bool {
	later := t.buffer[i+1:]
	return t.buffer[i].idle && t.status < finished &&
		(t.status == undecided || slices.ContainsFunc(later, func(e entry) bool { return e.isUnfinished() })) &&
		!slices.ContainsFunc(later, func(e entry) bool {
			return e.role == pending && (e.writes() && !e.isConditional() || e.in == t.buffer[i].in && e.half != writeHalf)
		})
}

// startsLap reports whether the load that is being issued begins as idle.
func (t *thread) startsLap() bool {
	in, id := t.current()
	return t.it.cutsLaps && t.it.inLoop[id] && !t.inOrder && (in.Dst == 0 || !t.isLiveAt(id, in.Dst))
}

// isLiveAt reports whether the instruction is in the running procedure, and the register is live there.
func (t *thread) isLiveAt(instr int32, r lang.Reg) bool {
	pc, ok := t.pcIn(t.top().proc, instr)
	return ok && t.it.Program.Procs[t.top().proc].Live(pc)[r.Index()/64]>>(r.Index()%64)&1 != 0
}

func (t *thread) pcIn(proc int, instr int32) (pc int, ok bool) {
	pc = int(instr - t.it.firstInstr[proc])
	return pc, pc >= 0 && pc < len(t.it.Program.Procs[proc].Code)
}

// noteChange ends the idleness of the laps that a change of a register matters to.
func (t *thread) noteChange(r lang.Reg) {
	for i := range t.buffer {
		e := &t.buffer[i]
		e.idle = e.idle && (e.half == writeHalf || !t.isLiveAt(e.instr, r))
	}
}

// noteCall does so for the laps in a procedure that is being entered or left.
func (t *thread) noteCall(proc int) {
	for i := range t.buffer {
		if e := &t.buffer[i]; e.idle && e.half != writeHalf {
			_, inside := t.pcIn(proc, e.instr)
			e.idle = !inside
		}
	}
}

// noteEffect does so for the laps that the first n entries began.
func (t *thread) noteEffect(n int) {
	for i := range n {
		e := &t.buffer[i]
		e.idle = e.idle && e.half == writeHalf
	}
}

func (e *entry) becomeMarker() {
	*e = entry{role: marker, idle: e.idle, in: e.in, instr: e.instr, call: e.call, gap: e.gap}
}

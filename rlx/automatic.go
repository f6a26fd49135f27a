package rlx

import (
	"slices"

	"fender/lang"
)

// A local variable whose address is taken is allocated when its block begins, and freed when that
// ends. With a new address each time, a loop that makes one would never come back to a state. So
// within a loop only the first is a new object that dies. The later turns share one more object,
// which stays alive and keeps its contents, as a place on a real stack does.

// A stackSlot is what a thread knows of an Alloc that it has run within a loop.
type stackSlot struct {
	instr int32
	inUse bool
	addr  int64 // of the shared object, or 0 before the second turn
}

// allocLocal returns the address of a local variable of a known size.
func (t *thread) allocLocal(in *lang.Instr, size int64) value {
	if !t.isInLoop() {
		return t.newObject(in, known(size))
	}
	_, instr := t.current()
	i := slices.IndexFunc(t.slots, func(s stackSlot) bool {
		return s.instr == instr && !s.inUse && (s.addr == 0 || heapSize(s.addr) == size)
	})
	if i < 0 {
		i = slices.IndexFunc(t.slots, func(s stackSlot) bool { return s.instr == instr })
		t.slots = append(t.slots, stackSlot{instr: instr})
		if i < 0 {
			return t.newObject(in, known(size))
		}
		i = len(t.slots) - 1
	}
	slot := &t.slots[i]
	if slot.addr == 0 {
		slot.addr = t.newObject(in, known(size)).n
	}
	slot.inUse = true
	return known(slot.addr)
}

// slotFreedBy returns the slot of the shared object that an instruction frees, or nil.
func (t *thread) slotFreedBy(in *lang.Instr) *stackSlot {
	if in.Op != lang.Free || !in.Automatic {
		return nil
	}
	addr := t.eval(in.Place.Base)
	for i, slot := range t.slots {
		if slot.inUse && known(slot.addr) == addr {
			return &t.slots[i]
		}
	}
	return nil
}

// isInLoop reports whether the current instruction, or a call that led to it, lies in a loop.
func (t *thread) isInLoop() bool {
	return slices.ContainsFunc(t.frames, func(f frame) bool { return t.it.inLoop[int(t.it.firstInstr[f.proc])+f.pc] })
}

// sharesSlots reports whether a local variable has had to share its object.
func (t *thread) sharesSlots() bool {
	return slices.ContainsFunc(t.slots, func(s stackSlot) bool { return s.addr != 0 })
}

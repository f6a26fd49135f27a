package rlx

import "fender/lang"

// An address holds all that is needed to check it, and nothing that depends on the schedule, so
// two runs that allocate in different orders still meet in one state.
//
//	variable:   owner(7) variable+1(16) offset(24)
//	heap:       1 uninitialised(1) owner(7) serial(12) size(16) offset(17)
//	local:      0 1                owner(7) serial(12) size(16) offset(17)
//	procedure:  127(7) 0(16) procedure(20) 0(4)
//
// The owner is a thread's id plus one, or 0 for a shared variable. The top ten bits stay clear,
// for programs that shift a mark into a pointer.
const (
	varOffsetBits  = 24
	varOwnerShift  = 40
	heapOffsetBits = 17
	serialShift    = 33
	heapOwnerShift = 45
	uninitialised  = 1 << 52
	onHeap         = 1 << 53
	onStack        = uninitialised
	allocated      = onHeap | onStack
	procBase       = 127 << varOwnerShift
	procShift      = 4

	// MaxAllocs is how many objects one thread may allocate.
	MaxAllocs = 1<<12 - 1
)

// An Object is a variable, or an allocation.
type Object struct {
	Owner  int // a thread's id, or None if shared
	Var    int // or None on the heap
	Serial int // counts the owner's allocations, from 1
}

// Locate returns the object that an address points into or just past, and the offset in it.
func (m *Machine) Locate(addr int64) (object Object, offset int64, ok bool) {
	if addr > 0 && addr < 2*onHeap && addr&allocated != 0 {
		object = Object{int(addr>>heapOwnerShift&127) - 1, lang.None, int(addr >> serialShift & MaxAllocs)}
		offset = addr & (1<<heapOffsetBits - 1)
		return object, offset, object.Owner >= 0 && object.Serial > 0 && offset <= heapSize(addr)
	}
	object = Object{Owner: int(addr>>varOwnerShift) - 1, Var: int(addr>>varOffsetBits&0xffff) - 1}
	offset = addr & (1<<varOffsetBits - 1)
	if addr < 0 || object.Owner >= lang.MaxThreads || object.Var < 0 || object.Var >= len(m.Program.Vars) {
		return Object{}, 0, false
	}
	v := &m.Program.Vars[object.Var]
	return object, offset, v.PerThread == (object.Owner >= 0) && offset <= v.Shape.Size
}

// HeapAddr is the address of a thread's allocation. Serials count from 1.
func HeapAddr(owner, serial int, size int64, isUninitialised bool) int64 {
	addr := onHeap | allocationBits(owner, serial, size)
	if isUninitialised {
		addr |= uninitialised
	}
	return addr
}

// LocalAddr is HeapAddr for a local variable, which starts uninitialised.
func LocalAddr(owner, serial int, size int64) int64 {
	return onStack | allocationBits(owner, serial, size)
}

// IsLocal reports whether an address that Locate accepts lies in an object of LocalAddr's.
func IsLocal(addr int64) bool { return addr&allocated == onStack }

func allocationBits(owner, serial int, size int64) int64 {
	return int64(owner+1)<<heapOwnerShift | int64(serial)<<serialShift | size<<heapOffsetBits
}

func heapSize(addr int64) int64 { return addr >> heapOffsetBits & lang.MaxHeapSize }

// objectStart is the address of the first cell of the object that a valid address lies in.
func objectStart(addr int64) int64 {
	if addr&allocated != 0 {
		return addr &^ (1<<heapOffsetBits - 1)
	}
	return addr &^ (1<<varOffsetBits - 1)
}

// LifeCell is the address of the cell, past the end of any object, that says whether the object
// at addr has been freed. It is 0 if the program cannot free that object.
func (m *Machine) LifeCell(addr int64) int64 {
	if !m.frees || addr&allocated == 0 {
		return 0
	}
	return addr | (1<<heapOffsetBits - 1)
}

// VarAddr is the address of a variable, or of a thread's copy of it.
func (m *Machine) VarAddr(index, thread int) int64 {
	addr := int64(index+1) << varOffsetBits
	if m.Program.Vars[index].PerThread {
		addr |= int64(thread+1) << varOwnerShift
	}
	return addr
}

// ProcAt returns the procedure that a function pointer names.
func (m *Machine) ProcAt(addr int64) (int, bool) {
	proc := (addr - procBase) >> procShift
	return int(proc), proc >= 0 && proc < int64(len(m.Program.Procs)) && addr == procAddr(proc)
}

func procAddr(proc int64) int64 { return procBase | proc<<procShift }

// CellAt checks that size units at base + offset lie in the object that base points into.
func (m *Machine) CellAt(base, offset, size int64) (addr int64, fault FaultKind) {
	object, start, ok := m.Locate(base)
	switch {
	case base >= 0 && base < 1<<heapOffsetBits:
		return 0, NullPointer
	case !ok:
		return 0, OutOfBounds
	}
	length := heapSize(base)
	if object.Var != lang.None {
		length = m.Program.Vars[object.Var].Shape.Size
	}
	if offset < -start || offset > length-start-size {
		return 0, OutOfBounds
	}
	return base + offset, NoFault
}

// InitialValue is what a cell holds before it is written. It is not ok if reading it is a fault.
func (m *Machine) InitialValue(addr int64) (value int64, ok bool) {
	if addr&allocated != 0 {
		return 0, addr&uninitialised == 0 || addr == m.LifeCell(addr)
	}
	object, offset, valid := m.Locate(addr)
	if !valid {
		return 0, true
	}
	initial := m.Program.Vars[object.Var].Init[offset]
	if initial == nil {
		return 0, true
	}
	return initial.Eval(func(leaf *lang.Expr) (int64, bool) { return m.Constant(leaf, object.Owner), true })
}

// SplitsInitial reports whether an access overlaps an initial value of another size.
func (m *Machine) SplitsInitial(addr, size int64) bool {
	object, offset, ok := m.Locate(addr)
	if !ok || object.Var == lang.None {
		return false
	}
	const widest = 8
	for near := offset - widest + 1; near < offset+size; near++ {
		if given, ok := m.Program.Vars[object.Var].InitSizes[near]; ok && near+given > offset && (near != offset || given != size) {
			return true
		}
	}
	return false
}

// Constant is the value of a leaf that is fixed for a thread: an address, or its id.
func (m *Machine) Constant(leaf *lang.Expr, thread int) int64 {
	switch leaf.Op {
	case lang.VarAddr:
		return m.VarAddr(int(leaf.Value), thread)
	case lang.ProcAddr:
		return procAddr(leaf.Value)
	case lang.ThreadID:
		return int64(thread)
	}
	return leaf.Value
}

// Package execution describes one run of a program as a graph: what each thread did, which write
// each read took its value from, and the order of the writes to each cell.
package execution

import "fender/lang"

// An Execution is a run up to its end, or up to a violation.
type Execution struct {
	Program *lang.Program
	Threads []string // names, by id
	// Events holds each thread's events in program order. A read follows the write that it reads,
	// unless the run has load buffering.
	Events []Event
	Cells  []Cell
	// Clash, if it is not nil, is the two events that are wrong because nothing orders the first before
	// the second: the accesses of a race, or an access and the Free of its object.
	Clash []int
}

// A Cell is a stretch of memory that every access covers whole, or not at all.
type Cell struct {
	Addr, Size int64
	Initial    int64
	Writes     []int // events, in coherence order
}

// Initial stands for the write that gave a cell its first value.
const Initial = lang.None

// An Event is one thing that a thread did. An update that succeeds is a Read and then a Write.
type Event struct {
	Kind   Kind
	Thread int
	Instr  *lang.Instr
	Call   int // the client's call that it is a part of, or None

	Addr, Size  int64 // of an access, an Alloc or a Free
	Value, High int64 // what it read, wrote, chose or returned; High is the upper half of a wide access
	// Mode is the instruction's own, but for the read of a compare-and-swap that fails.
	Mode lang.Mode

	Cells   []int // those that an access or a Free covers, as indices into Execution.Cells
	Sources []int // of a Read: for each of its Cells, the Write or Free that it reads, or Initial
	// Partner is the other half of an update or of an exclusive pair, or None. For a Join it is the
	// thread's End, and for a Spawn the new thread's Start.
	Partner int
	// After lists earlier events of the thread that the processor keeps this one behind. Order goes
	// through the events listed, so what they are behind may be left out. It is nil under a language
	// model, and does not include the coherence of one cell.
	After []int
}

// A Kind is what an event does.
type Kind uint8

// The kinds.
const (
	Read Kind = iota
	Write
	Fence
	Site // the thread passes Program.Sites[Instr.Index]
	Alloc
	Free
	Spawn // all that the thread has done comes before the Start
	Start // it has no instruction
	End   // all that the thread has done comes before any Join
	Join
	Choice
	Label  // the thread reaches an observed label
	Unmark // and leaves it
	Begin  // of a client's call
	Return
	Fault // an assertion fails, or the like
)

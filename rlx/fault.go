package rlx

import (
	"fmt"

	"fender/lang"
)

// A FaultKind is a way in which a thread fails.
type FaultKind uint8

// The faults. Those from TooManyAllocs to EndlessComputation are limits of the machine, not violations.
const (
	NoFault FaultKind = iota
	AssertionFails
	DivisionByZero
	NullPointer
	OutOfBounds
	UseAfterFree
	DoubleFree
	InvalidFree
	UninitialisedRead
	InvalidCall
	NegativeSize

	TooManyAllocs
	AllocTooLarge
	TooManyChoices
	CallsTooDeep
	EndlessComputation

	Misaligned
	DeadLocal // an access to a local variable after its block has ended
	Refused   // the run has reached something that cannot be checked, so the input is at fault
)

const (
	maxCallDepth  = 200
	maxLocalTurns = 1 << 24 // of loops, between two accesses
)

// A Fault is a failure of a thread at an instruction.
type Fault struct {
	Kind  FaultKind
	Instr *lang.Instr
}

// faultOf returns what it means for an Assert to fail.
func faultOf(assert *lang.Instr) FaultKind {
	if assert.Refuses {
		return Refused
	}
	return AssertionFails
}

// IsLimit reports whether the machine gave up, so that nothing is known of the program.
func (f Fault) IsLimit() bool { return f.Kind >= TooManyAllocs && f.Kind <= EndlessComputation }

func (f Fault) String() string {
	switch f.Kind {
	case AssertionFails:
		if f.Instr.Text != "" {
			return "`" + f.Instr.Text + "` fails"
		}
		return "an assertion fails"
	case Refused:
		if f.Instr.High != nil {
			return "an access of 16 bytes is not supported by a search with buffers"
		}
		return f.Instr.Text
	case TooManyAllocs:
		return fmt.Sprintf("the heap grows without end: one thread allocates more than %d objects", MaxAllocs)
	case AllocTooLarge:
		return fmt.Sprintf("an allocation is larger than the limit of %d", lang.MaxHeapSize)
	case TooManyChoices:
		return fmt.Sprintf("a choice has more than the limit of %d values", lang.MaxChoices)
	case CallsTooDeep:
		return fmt.Sprintf("calls nest deeper than the limit of %d", maxCallDepth)
	case EndlessComputation:
		return fmt.Sprintf("a loop turns more than %d times with no access", maxLocalTurns)
	}
	return [...]string{
		DivisionByZero:    "division by zero",
		NullPointer:       "access through a null pointer",
		OutOfBounds:       "access out of bounds",
		UseAfterFree:      "use after free",
		DoubleFree:        "double free",
		InvalidFree:       "free of something that was not allocated",
		UninitialisedRead: "read of uninitialised memory",
		InvalidCall:       "call through a pointer that is no function",
		NegativeSize:      "allocation of a negative size",
		Misaligned:        "misaligned access",
		DeadLocal:         "use of a local variable that has gone",
	}[f.Kind]
}

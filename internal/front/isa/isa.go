// Package isa lowers the instructions of x86, AArch64, RISC-V and Power to the flat program.
//
// A [Decoder] reads one instruction at a time, for a litmus test. [Assemble] puts the operands of
// a statement of inline assembly into registers, as a compiler does, and gives the text to the same
// decoder. Each instruction is lowered so that its results depend on just the registers that the
// architecture says they do, since dependencies order accesses. What is not known here is refused by
// name, and never skipped.
package isa

import "fender/lang"

// A Set is an instruction set, in one syntax.
type Set struct {
	Name   string
	Model  string // of its processors
	Target string // as models name it
	// Register looks up a name, in any letter case.
	Register func(name string) (Register, bool)
	// Fences are those that a repair may write, weakest first.
	Fences []Fence
	// Dependencies is nil if no dependency orders more than the processor does anyway.
	Dependencies *Dependencies

	// lower emits one instruction. It reports whether it knows the mnemonic, given in lower case.
	lower  func(d *Decoder, mnemonic string) bool
	inline *inlineRules
}

// A Register is a name for some of the bits of one of a thread's registers.
type Register struct {
	Name   string // of the whole register, as herd7 prints it
	Number int    // its place in a final state
	Bits   uint8
	Zero   bool  // it reads as 0, and ignores writes
	shift  uint8 // the bits below those that it names
}

// A Fence is a barrier instruction.
type Fence struct {
	Text  string
	Kinds lang.Kinds
}

// Dependencies say how to write a dependency that changes no value. Each is a format.
type Dependencies struct {
	Spare string // the name of a register, given its number
	Zero  string // sets register 1 to 0, from register 2
	Add   string // adds register 2 to register 1
	// Control branches on register 1 to the label 2, which comes next, and then holds back loads.
	Control []string
	// SetsFlags says that Control overwrites the condition flags.
	SetsFlags bool
}

package isa

import (
	"fender/internal/base/source"
	"fender/lang"
)

// maxInstructions limits what one thread of a litmus test, or one statement of assembly, is lowered to.
const maxInstructions = 1 << 14

// A Writer appends to a procedure whose registers go by name.
type Writer struct {
	Proc *lang.Proc
	Pos  source.Pos // of what is being lowered
	regs map[string]lang.Reg
}

// NewWriter starts with no registers named.
func NewWriter(proc *lang.Proc) *Writer {
	return &Writer{Proc: proc, Pos: proc.Pos, regs: map[string]lang.Reg{}}
}

// Emit appends an instruction, and returns its place.
func (w *Writer) Emit(in lang.Instr) int {
	if len(w.Proc.Code) >= maxInstructions {
		panic(w.Pos.Errorf("%s has more than the limit of %d steps", w.Proc.Name, maxInstructions))
	}
	in.Pos = w.Pos
	w.Proc.Code = append(w.Proc.Code, in)
	return len(w.Proc.Code) - 1
}

// Land makes a jump lead to the next instruction.
func (w *Writer) Land(jump int) { w.Proc.Code[jump].Index = len(w.Proc.Code) }

// Either emits a free choice between two pieces of code. The choice, 0 or 1, goes to a register.
func (w *Writer) Either(choice lang.Reg, first, second func()) {
	w.Emit(lang.Instr{Op: lang.Choose, Dst: choice, A: lang.Const(0), B: lang.Const(1)})
	toSecond := w.Emit(lang.Instr{Op: lang.Branch, A: choice.Expr()})
	first()
	toEnd := w.Emit(lang.Instr{Op: lang.Jump})
	w.Land(toSecond)
	second()
	w.Land(toEnd)
}

// Reg returns the register of a name. The first use of a name makes one.
func (w *Writer) Reg(name string) lang.Reg {
	if w.regs[name] == 0 {
		w.regs[name] = w.Proc.NewReg(name)
	}
	return w.regs[name]
}

// Uses reports whether there is a register of the name yet.
func (w *Writer) Uses(name string) bool { return w.regs[name] != 0 }

// Assign sets a register.
func (w *Writer) Assign(r lang.Reg, value *lang.Expr) {
	w.Emit(lang.Instr{Op: lang.Assign, Dst: r, A: value})
}

// Write sets a register, and clears the bits above those that it names.
func (w *Writer) Write(r Register, value *lang.Expr) {
	if !r.Zero {
		w.Assign(w.Reg(r.Name), unsigned(value, r.Bits))
	}
}

// whole reads all 64 bits of a register.
func (w *Writer) whole(r Register) *lang.Expr {
	if r.Zero {
		return lang.Const(0)
	}
	return w.Reg(r.Name).Expr()
}

func (w *Writer) read(r Register) *lang.Expr { return field(w.whole(r), r.shift, r.Bits) }

// Registers that are dead between instructions.
const (
	scratchName     = ""
	highScratchName = "scratch.high"
)

func (w *Writer) scratch() lang.Reg { return w.Reg(scratchName) }

func (w *Writer) highScratch() lang.Reg { return w.Reg(highScratchName) }

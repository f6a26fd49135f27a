package isa

import "fender/lang"

// A Fragment is a lowered Statement. Its registers are those of Proc, and are still to be given places in the caller's.
type Fragment struct {
	Set *Set
	// Proc holds the code. A jump to len(Proc.Code) leaves it, and one to i+1 beyond that goes to Labels[i].
	// The Access of an instruction is an index into Accesses.
	Proc     *lang.Proc
	Accesses []lang.Access
	Bindings []Binding // index for index with the operands
}

// A Binding says how an operand gets into a Fragment, and out of it.
type Binding struct {
	// Address, if set, must be given the address of the operand.
	Address lang.Reg
	// Inputs must be given its value, and Outputs have the new one. There are two for 16 bytes, the lower half first.
	Inputs  []lang.Reg
	Outputs []*lang.Expr
}

// Relocate gives the fragment's registers places in a procedure, after those that it has.
func (f *Fragment) Relocate(into *lang.Proc) {
	shift := lang.Reg(len(into.Regs))
	into.Regs = append(into.Regs, make([]string, len(f.Proc.Regs))...)
	moveReg := func(r *lang.Reg) {
		if *r != 0 {
			*r += shift
		}
	}
	moved := map[*lang.Expr]bool{} // expressions share their parts
	moveLeaf := func(e *lang.Expr) {
		if e.Op == lang.Register && !moved[e] {
			moved[e] = true
			e.Value += int64(shift)
		}
	}
	for pc := range f.Proc.Code {
		in := &f.Proc.Code[pc]
		in.Walk(moveLeaf)
		moveReg(&in.Dst)
		if in.High != nil {
			moveReg(&in.High.Dst)
		}
	}
	for i := range f.Bindings {
		binding := &f.Bindings[i]
		moveReg(&binding.Address)
		for j := range binding.Inputs {
			moveReg(&binding.Inputs[j])
		}
		for _, output := range binding.Outputs {
			output.Walk(moveLeaf)
		}
	}
}

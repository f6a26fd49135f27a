package implement

import (
	"cmp"
	"slices"

	"fender/avoid"
	"fender/lang"
)

// A false dependency makes an access wait for an earlier load, and changes no value. A compiler would
// remove one, so only an editor of machine code offers them.

// dependencyCost is that of musketeer, where a lightweight fence costs 2 and a full one 3.
const dependencyCost = 1

// waits is the one effect at the slot of a dependency.
const waits effects = 1

// dependencyFact is what an atom of the form Depends or HoldsBack asks for.
func dependencyFact(atom avoid.Atom) fact {
	if atom.Form == avoid.HoldsBack {
		return fact{slot{place: atDependency, source: atom.A, index: atom.A}, waits}
	}
	return fact{slot{place: atDependency, source: atom.A, index: atom.B}, waits}
}

// offerDependencies offers a branch and a control fence at a slot from a load to itself. At any other
// it offers a data dependency first, which holds back less than one of address does.
func (p *problem) offerDependencies(at slot, add func(lang.Repair, effects, int)) {
	editor, ok := p.prog.Editor.(lang.Depender)
	if !ok {
		return
	}
	offer := func(kind lang.Dependency, name string, cost int) {
		repair := lang.Repair{Site: lang.None, Dependency: kind, Source: int(at.source), Access: int(at.index), Name: name}
		if editor.CanDepend(kind, repair.Source, repair.Access) {
			add(repair, waits, cost)
		}
	}
	if at.source != at.index {
		offer(lang.DataDependency, "data dependency", dependencyCost)
		offer(lang.AddressDependency, "address dependency", dependencyCost)
		return
	}
	for _, fence := range p.model.Fences {
		if fence.Kinds == lang.Control {
			offer(lang.ControlFence, "branch and "+fence.Name, fence.Cost)
		}
	}
}

// dependencyUse gives a tie to the repair that takes the fewest instructions to write.
func dependencyUse(at slot) use {
	if at.source == at.index {
		return use{calls: 1, distaste: 2}
	}
	return use{calls: 1, distaste: 1}
}

// addDependency makes a repair in a program whose procedures are copies already.
func addDependency(prog *lang.Program, repair lang.Repair) {
	isSource := func(in lang.Instr) bool { return in.Op == lang.Load && in.Access == repair.Source }
	for _, proc := range prog.Procs {
		if !slices.ContainsFunc(proc.Code, isSource) {
			continue
		}
		proc.Regs = slices.Clip(proc.Regs)
		zero := proc.NewReg("")
		proc.Expand(func(in lang.Instr) []lang.Instr {
			switch {
			case isSource(in) && repair.Dependency == lang.ControlFence:
				return []lang.Instr{
					in,
					{Op: lang.Assume, Pos: in.Pos, A: lang.Binary(lang.Or, in.Dst.Expr(), lang.Const(1))},
					{Op: lang.Fence, Pos: in.Pos, Kinds: lang.Control, Text: repair.Name},
				}
			case isSource(in):
				return []lang.Instr{in, {Op: lang.Assign, Pos: in.Pos, Dst: zero, A: lang.Binary(lang.Xor, in.Dst.Expr(), in.Dst.Expr())}}
			case !in.Op.IsAccess() || in.Access != repair.Access:
			case repair.Dependency == lang.DataDependency:
				in.A = lang.Binary(lang.Add, in.A, zero.Expr())
			default:
				in.Place.Offset = lang.Binary(lang.Add, cmp.Or(in.Place.Offset, lang.Const(0)), zero.Expr())
			}
			return []lang.Instr{in}
		})
	}
	prog.Finish()
}

package static

import (
	"fender/avoid"
	"fender/lang"
)

// dependencyOf returns the atom that a repair with a dependency makes true.
func dependencyOf(repair lang.Repair) avoid.Atom {
	if repair.Dependency == lang.ControlFence {
		return avoid.Atom{Form: avoid.HoldsBack, A: int32(repair.Source)}
	}
	return avoid.Atom{Form: avoid.Depends, A: int32(repair.Source), B: int32(repair.Access)}
}

// dependenciesFor lists the false dependencies that would meet the need of a delay, and reports
// whether the repairs have one of them.
func (p *pathFinder) dependenciesFor(a, b event, now hold, needs need) (clause avoid.Clause, met bool) {
	first, then := p.instr(a.node), p.instr(b.node)
	if !p.mayDepend || needs > inOrder || first.Op != lang.Load || first.Access == lang.None {
		return nil, false
	}
	clause = avoid.Clause{{Form: avoid.HoldsBack, A: int32(first.Access)}}
	if now&latest != 0 && then.Access != lang.None && then.Access != first.Access {
		clause = append(clause, avoid.Atom{Form: avoid.Depends, A: int32(first.Access), B: int32(then.Access)})
	}
	for _, atom := range clause {
		met = met || p.dependencies[atom]
	}
	return clause, met
}

// addsZero reports whether a node only adds 0 to a register, as a false dependency does.
func (p *pathFinder) addsZero(n node) bool {
	in := p.instr(n)
	return in.Op == lang.Assign && in.A.Op == lang.Add && sameExpr(in.A.A, in.Dst.Expr()) && p.eval(p.frameOf[n], in.A.B) == exactly(0)
}

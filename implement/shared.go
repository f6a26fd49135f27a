package implement

import (
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// OrderLeaders returns, for each access, the first one whose order is the same text, as the uses of a
// macro or the copies of an inlined function are. They can only change together.
func OrderLeaders(prog *lang.Program) []int {
	leaders, firsts := make([]int, len(prog.Accesses)), map[source.Pos]int{}
	for i := range prog.Accesses {
		at := orderPos(prog, i)
		if _, ok := firsts[at]; !ok || at.File == nil {
			firsts[at] = i
		}
		leaders[i] = firsts[at]
	}
	return leaders
}

// orderPos returns where the editor would change the order of an access. It has no file if it cannot.
func orderPos(prog *lang.Program, access int) source.Pos {
	if !prog.Accesses[access].CanChangeMode || prog.Editor == nil {
		return source.Pos{}
	}
	other := lang.Repair{Site: lang.None, Access: access, Mode: lang.SeqCst}
	if prog.Accesses[access].Mode == lang.SeqCst {
		other.Mode = lang.Relaxed
	}
	edits, err := prog.Editor.Edits([]lang.Repair{other})
	if err != nil || len(edits) == 0 {
		return source.Pos{}
	}
	return edits[len(edits)-1].At // an added #include comes first
}

// withSharers adds, for each annotation of a processor, the other accesses that the same edit changes.
// They divide its cost among them.
func (p *problem) withSharers(repairs []Repair) []Repair {
	for i, repair := range repairs {
		if repair.Access == lang.None || repair.Mode != lang.Native {
			continue
		}
		calls := int(p.useOf(slot{place: atAccess, index: int32(repair.Access)}).calls)
		for access, leader := range p.leaders() {
			if leader == repair.Access && access != leader {
				sharer := repair
				sharer.Access, sharer.Cost = access, min(repair.Cost/calls, repairs[i].Cost-1)
				repairs[i].Cost -= sharer.Cost
				repairs = append(repairs, sharer)
			}
		}
	}
	return repairs
}

// withoutIntrusive drops the runners-up that split a statement or edit a macro, if the best does not.
func (p *problem) withoutIntrusive(placements []Placement) []Placement {
	intrudes := func(placement Placement) bool {
		return slices.ContainsFunc(placement.Repairs, func(r Repair) bool { return r.Site != lang.None && p.prog.Sites[r.Site].Intrusive })
	}
	if len(placements) == 0 || intrudes(placements[0]) {
		return placements
	}
	return slices.DeleteFunc(placements, intrudes)
}

package implement

import (
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// OrderLeaders returns, for each access, the first one whose order is the same text, as the uses of a
// macro or the copies of an inlined function are. They can only change together.
func OrderLeaders(program *lang.Program) []int {
	leaders, firsts := make([]int, len(program.Accesses)), map[source.Pos]int{}
	for i, access := range program.Accesses {
		leaders[i] = i
		if !access.CanChangeMode || program.Editor == nil {
			continue
		}
		other := lang.Repair{Site: lang.None, Access: i, Mode: lang.SeqCst}
		if access.Mode == lang.SeqCst {
			other.Mode = lang.Relaxed
		}
		edits, err := program.Editor.Edits([]lang.Repair{other})
		if err != nil || len(edits) == 0 {
			continue
		}
		at := edits[len(edits)-1].At // an added #include comes first
		if _, ok := firsts[at]; !ok {
			firsts[at] = i
		}
		leaders[i] = firsts[at]
	}
	return leaders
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

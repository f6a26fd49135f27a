package learn

import (
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/source"
	"fender/lang"
)

// A modeStripper makes atomic accesses and fences relaxed.
type modeStripper struct {
	*modeTerms
	stripped []item
}

func (s *modeStripper) items() (items []item) {
	for i, access := range s.programs[0].Accesses {
		if !access.CanChangeMode || !access.Mode.IsAtomic() || s.matches[0].accesses[i] != i {
			continue
		}
		written := lang.Repair{Site: lang.None, Access: i, Mode: access.Mode.For(access.Reads, access.Writes), Failure: access.Failure}
		bare := written
		bare.Mode, bare.Failure = lang.Relaxed, min(access.Failure, lang.Relaxed)
		items = append(items, item{written, bare, access.Pos})
	}
	for _, fence := range s.matches[0].firstFences {
		written := lang.Repair{Site: lang.None, Access: lang.None, Fence: fence.Pos, Mode: fence.Mode}
		items = append(items, item{written, dropping(fence.Pos), fence.Pos})
	}
	return items
}

func dropping(fence source.Pos) lang.Repair {
	return lang.Repair{Site: lang.None, Access: lang.None, Fence: fence, Mode: lang.Relaxed}
}

// reached asks for every access that shares the item's order.
func (s *modeStripper) reached(it item, target int, r reach) bool {
	if it.written.Access == lang.None {
		return r.hasFence(it.pos)
	}
	sharers := s.matches[target].translate([]lang.Repair{it.written})
	return len(sharers) > 0 && !slices.ContainsFunc(sharers, func(sharer lang.Repair) bool { return !r.hasAccess(sharer.Access) })
}

func (s *modeStripper) strip(items []item) terms {
	s.stripped = items
	var bare []lang.Repair
	for _, it := range items {
		bare = append(bare, it.bare)
	}
	stripped := *s.modeTerms
	stripped.programs = nil
	for t := range s.programs {
		stripped.programs = append(stripped.programs, s.repaired(t, bare))
	}
	return &stripped
}

func (s *modeStripper) asRepair(written lang.Repair) lang.Repair { return written }
func (s *modeStripper) asChange(repair lang.Repair) lang.Repair  { return repair }
func (s *modeStripper) cost(written lang.Repair) int             { return implement.ModeCost(written) }

func (s *modeStripper) restores(atom avoid.Atom) bool {
	return atom.Form != avoid.FencedWithMode && slices.ContainsFunc(s.stripped, func(it item) bool {
		if atom.Form == avoid.FenceHasMode {
			return it.written.Fence == s.matches[0].firstFences[atom.A].Pos
		}
		return it.written.Access == int(atom.A)
	})
}

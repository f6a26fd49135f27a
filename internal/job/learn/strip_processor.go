package learn

import (
	"math/bits"
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/lang"
	"fender/models"
)

// A processorStripper takes away a processor's annotations, and leaves a site in place of each fence.
type processorStripper struct {
	*processorTerms
	stripped []item
	sites    map[spot]int // of the fences
}

const sides = lang.Acquire | lang.Release

func (s *processorStripper) items() (items []item) {
	for i, access := range s.programs[0].Accesses {
		if access.Order&sides != 0 && access.Order&sides&^access.CanCarry == 0 {
			written := lang.Repair{Site: lang.None, Access: i, Order: access.Order}
			bare := written
			bare.Order &= lang.Unobserved
			items = append(items, item{written, bare, access.Pos})
		}
	}
	_, fences := implement.Reopen(s.programs[0])
	for _, fence := range fences {
		written := lang.Repair{Site: lang.None, Access: lang.None, Fence: fence.Pos, Kinds: fence.Kinds & s.model.Relaxes}
		items = append(items, item{written, dropping(fence.Pos), fence.Pos})
	}
	return items
}

func (s *processorStripper) reached(it item, _ int, r reach) bool {
	if it.written.Access == lang.None {
		return r.hasFence(it.pos)
	}
	return r.hasAccess(it.written.Access)
}

func (s *processorStripper) strip(items []item) terms {
	s.stripped = items
	stripped := &processorTerms{model: s.withWrittenForms()}
	for _, program := range s.programs {
		program, s.sites = markFences(program)
		for _, proc := range program.Procs {
			proc.Expand(s.withoutFences)
		}
		var bare []lang.Repair
		for _, it := range items {
			if it.bare.Access != lang.None {
				bare = append(bare, it.bare)
			}
		}
		program = implement.Apply(program, bare)
		for site := range program.Sites { // so that a fence comes back where it was
			program.Sites[site].Leader = site
		}
		stripped.programs = append(stripped.programs, program)
	}
	return stripped
}

func (s *processorStripper) withoutFences(in lang.Instr) []lang.Instr {
	isHere := func(it item) bool { return spotOf(it.written.Fence, "") == spotOf(in.Pos, "") }
	if in.Op == lang.Fence && in.Pos.File != nil && slices.ContainsFunc(s.stripped, isHere) {
		return nil
	}
	return []lang.Instr{in}
}

// withWrittenForms returns a model that offers what the source has, besides its own repairs.
func (s *processorStripper) withWrittenForms() *models.Model {
	model := *s.model
	model.Fences, model.Annotations = slices.Clone(model.Fences), slices.Clone(model.Annotations)
	for _, it := range s.stripped {
		written := it.written
		switch {
		case written.Access != lang.None:
			access := s.programs[0].Accesses[written.Access]
			model.Annotations = append(model.Annotations, models.Annotation{
				Reads: access.Reads, Writes: access.Writes, Order: written.Order &^ lang.Unobserved, Cost: s.cost(written),
			})
		case len(model.Fences) > 0 && s.programs[0].NamesModes:
			model.Fences = append(model.Fences, models.Fence{Kinds: written.Kinds, Cost: s.cost(written)})
		}
	}
	return &model
}

// cost is that of the model's cheapest repair that does as much. If it has no annotation that does,
// an acquire and a release cost 1 each.
func (s *processorStripper) cost(written lang.Repair) int {
	if written.Access == lang.None {
		menu := implement.NewMenu(&lang.Program{Sites: make([]lang.Site, 1)}, s.model, 0)
		return menu.Items[menu.AddFence(0, written.Kinds)].Cost
	}
	access := s.programs[0].Accesses[written.Access]
	var costs []int
	for _, a := range s.model.Annotations {
		if a.Reads == access.Reads && a.Writes == access.Writes && written.Order&^lang.Unobserved&^a.Order == 0 {
			costs = append(costs, a.Cost)
		}
	}
	if costs == nil {
		return bits.OnesCount8(uint8(written.Order & sides))
	}
	return slices.Min(costs)
}

func (s *processorStripper) asRepair(written lang.Repair) lang.Repair {
	if written.Access != lang.None {
		return written
	}
	return lang.Repair{Site: s.sites[spotOf(written.Fence, "")], Access: lang.None, Kinds: written.Kinds}
}

func (s *processorStripper) asChange(repair lang.Repair) lang.Repair {
	for _, it := range s.stripped {
		if repair.Site != lang.None && s.asRepair(it.written).Site == repair.Site {
			repair.Site, repair.Fence = lang.None, it.written.Fence
		}
	}
	return repair
}

func (s *processorStripper) restores(atom avoid.Atom) bool {
	return slices.ContainsFunc(s.stripped, func(it item) bool {
		if atom.Form == avoid.Fenced {
			return s.asRepair(it.written).Site == int(atom.A)
		}
		return it.written.Access == int(atom.A)
	})
}

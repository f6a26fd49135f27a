package implement

import (
	"cmp"
	"math/bits"

	"fender/internal/cover"
	"fender/lang"
)

// A slot is a place for repairs.
type slot struct {
	place place
	index int32
	// source is the load of a dependency.
	source int32
	// inModes says that its repairs are in the language's terms, and not a processor's.
	inModes bool
}

type place uint8

const (
	atSite place = iota // one that leads its run
	atAccess
	atFence      // of the source, by its index in WrittenFences
	atDependency // of the access on the source
)

// Effects are what holds at a slot. In a processor's terms they are lang.Kinds at a site, and
// these at an access. modes.go has those of the language.
type effects uint8

const (
	acquires effects = 1 << iota
	releases
	acquiresStrongly
	releasesStrongly
)

func effectsOf(order lang.Order) (e effects) {
	if order&lang.Acquire != 0 && order&lang.Unobserved == 0 {
		e |= acquires
	}
	if order&lang.Release != 0 {
		e |= releases
	}
	if order&lang.Strong != 0 {
		e |= e * acquiresStrongly
	}
	return e
}

// An offer is a repair that the model and the source allow at a slot.
type offer struct {
	lang.Repair
	gives  effects
	weight int
}

// offers lists the repairs at a slot that give some of the wanted effects.
func (p *problem) offers(at slot, wanted effects) (offers []offer) {
	add := func(repair lang.Repair, gives effects, weight int) {
		if gives&wanted != 0 && p.mayWrite(repair) {
			offers = append(offers, offer{repair, gives, weight})
		}
	}
	index := int(at.index)
	switch {
	case at.inModes:
		p.offerModes(at, add)
	case at.place == atDependency:
		p.offerDependencies(at, add)
	case at.place == atAccess:
		access := p.prog.Accesses[index]
		const sides = lang.Acquire | lang.Release
		for _, a := range p.model.Annotations {
			fits := a.Reads == access.Reads && a.Writes == access.Writes
			if fits && access.CanCarry&sides != 0 && a.Order&sides&^(access.CanCarry|access.Order) == 0 {
				repair := lang.Repair{Site: lang.None, Access: index, Order: access.Order | a.Order, Name: a.Name}
				repair.Name = p.annotationName(repair)
				add(repair, effectsOf(repair.Order)&^effectsOf(access.Order), a.Cost)
			}
		}
	case len(p.model.Fences) > 0:
		for _, fence := range p.model.Fences {
			kinds := fence.Kinds & (p.model.Relaxes | lang.Control)
			add(lang.Repair{Site: index, Kinds: kinds, Name: fence.Name, Access: lang.None}, effects(kinds), fence.Cost)
		}
	default:
		useful := lang.Kinds(wanted) & p.model.Relaxes
		for kinds := useful; kinds != 0; kinds = (kinds - 1) & useful {
			add(lang.Repair{Site: index, Kinds: kinds, Access: lang.None}, effects(kinds), p.model.FenceCost(kinds))
		}
	}
	return offers
}

// annotationName prefers the instruction that has the whole new order to one that adds a part.
func (p *problem) annotationName(repair lang.Repair) string {
	access := p.prog.Accesses[repair.Access]
	for _, a := range p.model.Annotations {
		if a.Reads == access.Reads && a.Writes == access.Writes && a.Order == repair.Order {
			return a.Name
		}
	}
	return repair.Name
}

// depth counts the loops around a slot. An access in a loop's condition has only one site inside.
func (p *problem) depth(at slot) (depth int) {
	switch at.place {
	case atSite:
		return p.prog.Sites[at.index].Depth
	case atFence:
		return p.fences()[at.index].depth
	case atAccess, atDependency:
	}
	access := p.prog.Accesses[at.index]
	for _, site := range []int{access.Before, access.After} {
		if site != lang.None {
			depth = max(depth, p.prog.Sites[site].Depth)
		}
	}
	return depth
}

// inDegrees counts the edges of control flow into each site.
func inDegrees(prog *lang.Program) []int32 {
	degrees := make([]int32, len(prog.Sites))
	var next []int
	for _, proc := range prog.Procs {
		for pc := range proc.Code {
			next = proc.Successors(next[:0], pc)
			for _, to := range next {
				if in := &proc.Code[to]; in.Op == lang.Pass {
					degrees[in.Index]++
				}
			}
		}
	}
	return degrees
}

// position rises in source order. A site comes before the access that it stands above.
func (p *problem) position(at slot) int {
	switch at.place {
	case atAccess, atDependency:
		return 2*p.prog.Accesses[at.index].Pos.Offset + 1
	case atFence:
		return 2*p.fences()[at.index].Pos.Offset + 1
	case atSite:
	}
	return 2 * p.prog.Sites[at.index].Pos.Offset
}

func (p *problem) compareSlots(a, b slot) int {
	return cmp.Or(p.position(a)-p.position(b), cmp.Compare(a.place, b.place), int(a.index-b.index), int(a.source-b.source))
}

// cost prices an offer, and packs the tie-breaks into one term, each far above the sum of the next.
func (p *problem) cost(o offer, at slot) cover.Cost {
	use, depth := p.useOf(at), p.depth(at)
	price := int64(o.weight) * int64(use.calls)
	switch p.options.Cost {
	case Weight:
	case Count:
		price = 1
	case Runtime:
		for range min(depth, 6) {
			price *= 10
		}
	}
	ties := int64(use.distaste+p.surprise(o.Repair))<<48 + 1<<41 + int64(depth)<<29 + int64(o.weight)<<11 + int64(bits.OnesCount8(uint8(o.gives)))
	return cover.Cost{price, ties, int64(p.position(at))}
}

package static

import (
	"fender/avoid"
	"fender/lang"
	"fender/models"
)

// gainableOrders lists, by access, the orders that a repair could add.
func gainableOrders(program *lang.Program, model *models.Model) []lang.Order {
	orders := make([]lang.Order, len(program.Accesses))
	for i, access := range program.Accesses {
		for _, a := range model.Annotations {
			fits := a.Reads == access.Reads && a.Writes == access.Writes && access.CanCarry&bothSides != 0
			if fits && a.Order&bothSides&^(access.CanCarry|access.Order) == 0 {
				orders[i] |= a.Order
			}
		}
	}
	return orders
}

// annotationsFor lists the stronger orders that would meet the need of a delay, and reports whether
// the repairs have one of them.
func (p *pathFinder) annotationsFor(a, b event, needs need) (clause avoid.Clause, met bool) {
	if len(p.model.Annotations) == 0 || needs > inOrder {
		return nil, false
	}
	type wish struct {
		event
		order lang.Order
	}
	// An atom asks for orders on one event or two. It is of use only if a repair is what gives them.
	offer := func(atom avoid.Atom, wishes ...wish) {
		written, repaired := true, true
		for _, w := range wishes {
			in := p.instr(w.node)
			if (in.Order|p.gains[in.Access])&w.order != w.order || w.order&lang.Acquire != 0 && in.Order&lang.Unobserved != 0 {
				return
			}
			has := p.program.Accesses[in.Access].Order
			written, repaired = written && has&w.order == w.order, repaired && (has|p.orders[in.Access])&w.order == w.order
		}
		if !written {
			clause, met = append(clause, atom), met || repaired
		}
	}
	first, then := int32(p.instr(a.node).Access), int32(p.instr(b.node).Access)
	if a.reads {
		offer(avoid.Atom{Form: avoid.Acquires, A: first}, wish{a, lang.Acquire})
	} else if a.half && p.model.SplitsUpdates && !p.model.StaticOnly && !p.instr(a.node).AsPair {
		offer(avoid.Atom{Form: avoid.FullyOrders, A: first}, wish{a, bothSides})
	}
	if b.writes {
		offer(avoid.Atom{Form: avoid.Releases, A: then}, wish{b, lang.Release})
	}
	if a.writes && b.reads {
		offer(avoid.Atom{Form: avoid.ReleaseAcquire, A: first, B: then}, wish{a, strongRelease}, wish{b, strongAcquire})
	}
	return clause, met
}

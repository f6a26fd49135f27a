package implement

import (
	"slices"

	"fender/avoid"
	"fender/lang"
	"fender/models"
)

// A Menu is the repairs that a person may pick from. It says which of them make an atom true, so
// that a formula can judge any pick without this package.
type Menu struct {
	// Items has each repair that the model and the source allow. Where a fence may have any kinds,
	// each kind is an item. Where the language has fences of its own, those are the items.
	Items []Repair

	prog   *lang.Program
	model  *models.Model
	givers map[fact][]int // indices into Items
}

// NewMenu lists the repairs at the sites below sites, and at all accesses.
func NewMenu(prog *lang.Program, model *models.Model, sites int) *Menu {
	m := &Menu{prog: prog, model: model, givers: map[fact][]int{}}
	p := newProblem(prog, model, Options{})
	lister, isListed := prog.Editor.(lang.FenceLister)
	for site := range sites {
		if isListed {
			m.addListed(lister, site)
			continue
		}
		for _, o := range slices.Backward(p.offers(slot{place: atSite, index: int32(site)}, effects(lang.AllKinds))) {
			if len(model.Fences) > 0 || len(o.Kinds.Each()) == 1 {
				m.add(o, m.slotOfSite(site))
			}
		}
	}
	for access := range prog.Accesses {
		at := slot{place: atAccess, index: int32(access)}
		offers := p.offers(at, ^effects(0))
		if prog.Accesses[access].Mode != lang.Native {
			m.addModes(at, offers)
			continue
		}
		for _, o := range offers {
			if !slices.ContainsFunc(m.Items, func(item Repair) bool { return item.Repair == o.Repair }) {
				m.add(o, at)
			}
		}
	}
	return m
}

func (m *Menu) addListed(lister lang.FenceLister, site int) {
	_, forms := lister.Fences()
	for _, form := range forms {
		if form.Orders&m.model.Relaxes != 0 {
			repair := lang.Repair{Site: site, Kinds: form.Promises, Name: form.Name, Access: lang.None}
			m.add(offer{repair, effects(form.Orders), m.costOf(form.Orders)}, m.slotOfSite(site))
		}
	}
}

// addModes lists the stronger memory orders of an access that are no more than one of the model's
// annotations. Each gives what its translation does, which may be less than the annotation.
func (m *Menu) addModes(at slot, annotations []offer) {
	access := m.prog.Accesses[at.index]
	for mode := access.Mode + 1; mode <= lang.SeqCst; mode++ {
		translation := m.model.Mapping().Access(access.Reads, access.Writes, mode)
		isValid := mode.For(access.Reads, access.Writes) == mode && mode.Join(access.Mode) == mode
		gives := effectsOf(translation.Order) &^ effectsOf(access.Order)
		covering := slices.DeleteFunc(slices.Clone(annotations), func(o offer) bool { return gives&^o.gives != 0 })
		if !isValid || gives == 0 || len(covering) == 0 || translation.Before|translation.After != 0 {
			continue
		}
		repair := lang.Repair{Site: lang.None, Access: int(at.index), Order: translation.Order, Mode: mode}
		if access.Failure != lang.Native {
			repair.Failure = access.Failure.Join(mode.For(true, false))
		}
		m.add(offer{repair, gives, slices.MinFunc(covering, func(a, b offer) int { return a.weight - b.weight }).weight}, at)
	}
}

// AddFence adds an item that the model need not offer, and returns its index.
func (m *Menu) AddFence(site int, kinds lang.Kinds) int {
	m.add(offer{lang.Repair{Site: site, Kinds: kinds, Access: lang.None}, effects(kinds), m.costOf(kinds)}, m.slotOfSite(site))
	return len(m.Items) - 1
}

// costOf is the cost of the model's cheapest fence that orders as much.
func (m *Menu) costOf(kinds lang.Kinds) int {
	useful := kinds & m.model.Relaxes
	var costs []int
	for _, fence := range m.model.Fences {
		if useful&^fence.Kinds == 0 {
			costs = append(costs, fence.Cost)
		}
	}
	if costs == nil || useful == 0 {
		return m.model.FenceCost(useful)
	}
	return slices.Min(costs)
}

func (m *Menu) slotOfSite(site int) slot {
	return slot{place: atSite, index: int32(m.prog.Sites[site].Leader)}
}

func (m *Menu) add(o offer, at slot) {
	for effect := effects(1); effect != 0; effect <<= 1 {
		if f := (fact{at, effect}); o.gives&effect != 0 {
			m.givers[f] = append(m.givers[f], len(m.Items))
		}
	}
	m.Items = append(m.Items, Repair{Repair: o.Repair, Cost: o.weight})
}

// Needs returns lists of items. The atom is true exactly when one of each list is picked. It must
// be in a processor's terms, and not an Ordered atom.
func (m *Menu) Needs(atom avoid.Atom) [][]int {
	needs := [][]int{}
	for _, f := range appendFacts(nil, m.prog, atom) {
		needs = append(needs, append([]int{}, m.givers[f]...))
	}
	return needs
}

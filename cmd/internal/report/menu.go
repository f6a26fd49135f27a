package report

import (
	"cmp"
	"slices"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
)

// A Menu is what a reader of the page can switch on and off.
type Menu struct {
	Slots   []Slot   `json:"slots"`
	Choices []Choice `json:"choices"`
	// Combines says that the choices at a site are kinds of one fence, which costs as much as the dearest.
	Combines bool `json:"combines"`
	// Statement stands in front of the choices at a site, unless they are whole instructions.
	Statement string `json:"statement"`

	items *implement.Menu // index for index with Choices
	own   []int           // the choices that the source has
}

// A Slot is a place in the source with some choices.
type Slot struct {
	// Kind is "site", for new fences; "access", for a stronger order; or "own", for a fence of the source.
	Kind    string `json:"kind"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line"`
	Indent  string `json:"indent"` // white space as wide as what is before it on its line
	Where   string `json:"where"`
	Choices []int  `json:"choices"`
	Full    []int  `json:"full"` // the choices that order the most
	// Exclusive says that one choice at most is on. Otherwise they add up.
	Exclusive bool `json:"exclusive,omitempty"`

	Pos source.Pos `json:"-"`
}

// A Choice is a fence, one kind of a fence, or an order.
type Choice struct {
	Slot  int    `json:"slot"`
	Label string `json:"label"`
	Cost  int    `json:"cost"`

	Repair lang.Repair `json:"-"`
}

// newMenu lists the choices of a program whose last sites stand for its own fences.
func newMenu(subject *load.Subject, own []lang.Instr) *Menu {
	program := subject.Program
	sites := len(program.Sites) - len(own)
	m := &Menu{
		Slots: []Slot{}, Choices: []Choice{},
		items: implement.NewMenu(program, subject.Model, sites), own: []int{},
	}
	lister, isListed := program.Editor.(lang.FenceLister)
	if isListed {
		m.Statement, _ = lister.Fences()
	} else if len(subject.Model.Fences) == 0 {
		m.Statement, m.Combines = "fence", true
	}
	for i, fence := range own {
		m.own = append(m.own, m.items.AddFence(sites+i, fence.Kinds))
	}
	sitesOn, accessesOn := map[answer.Statement]int{}, map[answer.Statement]int{} // by line
	for _, access := range program.Accesses {
		accessesOn[trace.At(program, access.Pos, "")]++
	}
	for _, site := range program.Sites[:sites] {
		sitesOn[trace.At(program, site.Pos, "")]++
	}
	for i, item := range m.items.Items {
		label := cmp.Or(item.Name, item.Kinds.String())
		var slot Slot
		switch {
		case item.Site == lang.None:
			slot = newSlot(program, "access", "on", program.Accesses[item.Access].Pos)
			label = orderName(item.Repair)
			if access := program.Accesses[item.Access]; accessesOn[trace.At(program, slot.Pos, "")] > 1 {
				slot.Where += " (" + cmp.Or(access.Name, access.Text) + ")"
			}
		case item.Site >= sites:
			slot, label = newSlot(program, "own", "on", program.Sites[item.Site].Pos), own[item.Site-sites].Text
		default:
			slot = newSlot(program, "site", "above", program.Sites[item.Site].Pos)
			if sitesOn[trace.At(program, slot.Pos, "")] > 1 {
				slot.Where += " (" + program.Sites[item.Site].At + ")"
			}
		}
		if i == 0 || item.Site != m.items.Items[i-1].Site || item.Access != m.items.Items[i-1].Access {
			slot.Exclusive = isListed || item.Site == lang.None
			m.Slots = append(m.Slots, slot)
		}
		m.Choices = append(m.Choices, Choice{len(m.Slots) - 1, label, item.Cost, item.Repair})
		last := &m.Slots[len(m.Slots)-1]
		last.Choices = append(last.Choices, i)
	}
	for i := range m.Slots {
		m.Slots[i].Full = m.fullest(m.Slots[i].Choices)
	}
	return m
}

// inModes gives a repair the memory order that the source will have, if its language has such orders.
func inModes(subject *load.Subject, repair lang.Repair) lang.Repair {
	if repair.Access != lang.None && subject.Program.Accesses[repair.Access].Mode == lang.Native {
		return repair
	}
	written, _ := mapping.InModes(repair, subject.Program.Accesses, subject.Model)
	return written
}

func orderName(repair lang.Repair) string {
	switch {
	case repair.Mode == lang.Native:
		return cmp.Or(repair.Name, repair.Order.String())
	case repair.Failure > lang.Relaxed && repair.Failure != repair.Mode.For(true, false):
		return repair.Mode.String() + ", " + repair.Failure.String()
	}
	return repair.Mode.String()
}

func newSlot(program *lang.Program, kind, preposition string, pos source.Pos) Slot {
	at := trace.At(program, pos, "")
	slot := Slot{Kind: kind, File: at.File, Line: at.Line, Where: preposition + " " + at.Where(), Pos: pos}
	if pos.File != nil {
		slot.Indent = source.Blank(pos.Before())
	}
	return slot
}

func (m *Menu) fullest(choices []int) []int {
	if m.Combines {
		return choices
	}
	kinds := func(choice int) int { return len(m.Choices[choice].Repair.Kinds.Each()) }
	return []int{slices.MaxFunc(choices, func(a, b int) int { return cmp.Or(kinds(a)-kinds(b), m.Choices[b].Cost-m.Choices[a].Cost) })}
}

// choicesOf gives the choices that make up some repairs.
func (m *Menu) choicesOf(subject *load.Subject, repairs []lang.Repair) (choices []int) {
	kinds := map[int]lang.Kinds{} // by site
	for _, repair := range repairs {
		kinds[repair.Site] |= repair.Kinds
	}
	for _, slot := range m.Slots {
		for _, choice := range slot.Choices {
			part := m.Choices[choice].Repair
			isOn := slices.ContainsFunc(repairs, func(r lang.Repair) bool {
				if r.Access != lang.None && part.Mode != lang.Native {
					return r.Access == part.Access && part.Mode == m.nearestMode(slot, inModes(subject, r).Mode)
				}
				return r.Site == part.Site && r.Kinds == part.Kinds && r.Access == part.Access && r.Order == part.Order
			})
			wanted := kinds[part.Site]
			if wanted != 0 && m.Combines {
				isOn = wanted&part.Kinds != 0
			} else if wanted != 0 && slot.Exclusive {
				isOn = wanted&lang.AllKinds&^part.Kinds == 0
			}
			if isOn {
				choices = append(choices, choice)
			}
			if isOn && slot.Exclusive {
				break
			}
		}
	}
	return choices
}

// nearestMode is the strongest memory order at a slot that is no stronger than the one asked for.
// A stronger one is missing only if the model translates it with a fence.
func (m *Menu) nearestMode(slot Slot, asked lang.Mode) (nearest lang.Mode) {
	for _, choice := range slot.Choices {
		if mode := m.Choices[choice].Repair.Mode; asked.Join(mode) == asked {
			nearest = max(nearest, mode)
		}
	}
	return nearest
}

func statementOf(program *lang.Program, access int) answer.Statement {
	return trace.At(program, program.Accesses[access].Pos, program.Accesses[access].Text)
}

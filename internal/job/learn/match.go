package learn

import (
	"slices"

	"fender/implement"
	"fender/internal/base/source"
	"fender/lang"
)

// A match says, of each site, access and fence of one target's program, which one of the first
// target's it is, or None. They are matched by their places in the source.
type match struct {
	sites, accesses []int
	fences          map[source.Pos]int
	firstFences     []lang.Instr // those of the first target
}

// A spot names something in the source, whichever time the file was read.
type spot struct {
	file   string
	offset int
	text   string
}

func spotOf(pos source.Pos, text string) spot {
	if pos.File == nil {
		return spot{text: text}
	}
	return spot{pos.File.Name, pos.Offset, text}
}

func matchAll(programs []*lang.Program) (matches []match) {
	first := programs[0]
	firstFences, leaders := implement.WrittenFences(first), implement.OrderLeaders(first)
	for _, program := range programs {
		m := match{
			sites:    pair(program.Sites, first.Sites, func(s lang.Site) spot { return spotOf(s.Pos, s.At) }),
			accesses: pair(program.Accesses, first.Accesses, func(a lang.Access) spot { return spotOf(a.Pos, a.Text) }),
			fences:   map[source.Pos]int{}, firstFences: firstFences,
		}
		for i, access := range m.accesses {
			if access != lang.None {
				m.accesses[i] = leaders[access]
			}
		}
		fences := implement.WrittenFences(program)
		for i, index := range pair(fences, firstFences, func(in lang.Instr) spot { return spotOf(in.Pos, "") }) {
			m.fences[fences[i].Pos] = index
		}
		matches = append(matches, m)
	}
	return matches
}

// pair returns, for each of some, the index of its like in first, or None. Those at one spot pair off in order.
func pair[T any](some, first []T, spotOf func(T) spot) []int {
	unpaired := map[spot][]int{}
	for i, item := range first {
		unpaired[spotOf(item)] = append(unpaired[spotOf(item)], i)
	}
	indices := slices.Repeat([]int{lang.None}, len(some))
	for i, item := range some {
		if rest := unpaired[spotOf(item)]; len(rest) > 0 {
			indices[i] = rest[0]
			unpaired[spotOf(item)] = rest[1:]
		}
	}
	return indices
}

func (m match) fenceAt(pos source.Pos) int {
	if index, ok := m.fences[pos]; ok {
		return index
	}
	return lang.None
}

// translate restates repairs of the first target's program for this one.
func (m match) translate(repairs []lang.Repair) (translated []lang.Repair) {
	for _, repair := range repairs {
		own := repair
		switch {
		case repair.Site != lang.None:
			own.Site = slices.Index(m.sites, repair.Site)
			if own.Site != lang.None {
				translated = append(translated, own)
			}
		case repair.Access != lang.None:
			for i, access := range m.accesses {
				if access == repair.Access {
					own.Access = i
					translated = append(translated, own)
				}
			}
		default:
			for pos, index := range m.fences { // at most one, so their order does not matter
				if index != lang.None && m.firstFences[index].Pos == repair.Fence {
					own.Fence = pos
					translated = append(translated, own)
				}
			}
		}
	}
	return translated
}
